// The output side of Channel. The buffer holds bytes that are already encoded
// and translated for the driver.
#include <algorithm>
#include <cstdio>

#include "interp/io/channels/channel.h"
#include "interp/value/chars.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// A long text goes through the buffer in pieces of this size.
constexpr size_t kPieceSize = 64 << 10;

}  // namespace

IoStatus Channel::Write(const Value& text, bool add_newline) {
  if (is_binary()) {
    return WriteText(BytesOf(text).narrow(), /*is_encoded=*/true, add_newline);
  }
  return WriteText(Text(text), /*is_encoded=*/false, add_newline);
}

IoStatus Channel::WriteBytes(std::string_view bytes) {
  return WriteText(bytes, /*is_encoded=*/true, /*add_newline=*/false);
}

IoStatus Channel::BeginWrite() {
  if (is_closed_) return {EBADF};
  if (!late_failure_.ok()) return std::exchange(late_failure_, {});
  // In a file, writing starts where the script stopped reading, so the
  // read-ahead must be undone.
  if (buffered_input() > 0 && driver_->can_seek()) return Seek(0, SEEK_CUR);
  return {};
}

IoStatus Channel::WriteText(std::string_view text, bool is_encoded,
                            bool add_newline) {
  TCL_TRY_IO(BeginWrite());
  const bool flushes = buffering == Buffering::kNone ||
                       (buffering == Buffering::kLine &&
                        (add_newline || text.find('\n') != text.npos));
  while (text.size() > kPieceSize) {
    const std::string_view piece =
        is_encoded ? text.substr(0, kPieceSize) : FirstBytes(text, kPieceSize);
    Buffer(piece, is_encoded);
    text.remove_prefix(piece.size());
    TCL_TRY_IO(Drain(/*all=*/false));
    Poll();
  }
  Buffer(text, is_encoded);
  if (add_newline) Buffer("\n", is_encoded || encoding_->keeps_ascii());
  if (!flushes && buffered_output() < buffer_size) return {};
  return Drain(/*all=*/flushes);
}

void Channel::Buffer(std::string_view text, bool is_encoded) {
  const auto append = [&](std::string_view piece) {
    if (is_encoded) {
      output_.append(piece);
    } else {
      encoding_->Encode(piece, &output_state_, &output_);
    }
  };
  if (output.line_end == LineEnd::kCr || output.line_end == LineEnd::kCrLf) {
    for (size_t end = 0; (end = text.find('\n')) != text.npos;) {
      append(text.substr(0, end));
      append(output.line_end == LineEnd::kCr ? "\r" : "\r\n");
      text.remove_prefix(end + 1);
    }
  }
  append(text);
}

IoStatus Channel::Flush() {
  if (!late_failure_.ok()) return std::exchange(late_failure_, {});
  return Drain(/*all=*/true);
}

IoStatus Channel::Drain(bool all) {
  while (!is_flushing_later_ && buffered_output() >= (all ? 1 : buffer_size)) {
    const Ref<ChannelDriver> driver = driver_;
    std::string_view bytes = std::string_view(output_).substr(output_start_);
    if (!all) bytes.remove_suffix(bytes.size() % buffer_size);
    String copy;  // A handler may change the buffer.
    if (driver->runs_scripts()) {
      Poll();
      bytes = copy = bytes.substr(0, buffer_size);
    }
    IoStatus status;
    {
      // If a stop unwinds through Write, all the bytes count as written, so
      // that none is written twice.
      size_t done = bytes.size();
      const Finally advance([&] { DropOutput(done); });
      status = driver->Write(&bytes);
      done -= bytes.size();
    }
    if (status.would_block()) {
      FlushLater(true);
    } else if (!status.ok()) {
      DropOutput(buffered_output());
      return status;
    }
  }
  return {};
}

void Channel::DropOutput(size_t size) noexcept {
  output_start_ += std::min(size, buffered_output());
  if (output_start_ >= buffered_output()) {
    output_.erase(0, std::exchange(output_start_, 0));
  }
}

void Channel::FlushLater(bool later) {
  is_flushing_later_ = later;
  UpdateWatch();
}

IoStatus Channel::FlushBlocking() {
  if (buffered_output() == 0) return {};
  const bool was_blocking = is_blocking_;
  if (!was_blocking) TCL_TRY_IO(SetBlocking(true));
  is_flushing_later_ = false;
  IoStatus status = Flush();
  UpdateWatch();
  if (!was_blocking) TCL_TRY_IO(SetBlocking(false));
  return status;
}

}  // namespace tcl
