// The input side of Channel. The buffer holds raw bytes, which are decoded only
// when a script reads them, because the encoding may change at any byte.
#include <algorithm>
#include <cstring>

#include "interp/io/channels/channel.h"
#include "interp/value/chars.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// The request size for a long read. It replaces -buffersize only if no script
// can observe the calls to the driver.
constexpr size_t kBulkSize = 64 << 10;

// Returns whether the eight bytes at `bytes` are all ASCII and greater than CR,
// so that none is a line end. Tests them in parallel as one word.
bool IsPlainWord(const char* bytes) {
  constexpr uint64_t kEachByte = 0x0101010101010101;
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return ((word | (word - kEachByte * ('\r' + 1))) & kEachByte * 0x80) == 0;
}

// Returns the size of the UTF-8 character at the start of `bytes`, if it has
// two or three bytes and can be copied without decoding. Returns 0 if in doubt.
size_t PlainCharSize(std::string_view bytes) {
  const auto lead = static_cast<uint8_t>(bytes[0]);
  if (bytes.size() < 3 || !IsContinuationByte(bytes[1])) return 0;
  if (lead < 0xE0) return lead >= 0xC2 ? 2 : 0;
  const bool is_plain = lead > 0xE0 && lead < 0xF0 && lead != 0xED;
  return is_plain && IsContinuationByte(bytes[2]) ? 3 : 0;
}

}  // namespace

// The state of one read operation, which decodes bytes and translates line ends
// until its goal is met.
class Channel::Reader {
 public:
  enum Goal { kLine, kCount, kSome };
  enum Halt { kSatisfied, kNeedsInput, kEofChar };

  Reader(Goal wanted, size_t count, const Encoding& encoding,
         Translation translation)
      : goal(wanted),
        room_(count),
        encoding_(encoding),
        translation_(translation),
        is_binary_(&encoding == &BinaryEncoding()),
        is_utf8_(&encoding == &Utf8Encoding()) {}

  // Decodes `buffer` from `cursor`, advances `cursor`, and returns why it
  // halted.
  Halt Consume(std::string_view buffer, bool at_end) {
    while (room_ > 0) {
      if (encoding_.keeps_ascii() && !cursor.skips_lf) {
        TakePlainRun(buffer.substr(cursor.offset, room_));
        if (room_ == 0) break;
      }
      Cursor next = cursor;
      char32_t c = 0;
      if (!Peek(buffer, at_end, &next, &c)) {
        cursor = next;
        return kNeedsInput;
      }
      if (c != 0 && c == static_cast<char32_t>(translation_.eof_char)) {
        return kEofChar;
      }
      const bool is_skipped = std::exchange(next.skips_lf, false) && c == '\n';
      bool ends_line = c == '\n' && (translation_.line_end == LineEnd::kAuto ||
                                     translation_.line_end == LineEnd::kLf);
      if (c == '\r' && !PassCr(buffer, at_end, &next, &ends_line)) {
        return kNeedsInput;
      }
      cursor = next;
      if (is_skipped) continue;
      if (ends_line && goal == kLine) break;
      Take(ends_line ? '\n' : c);
    }
    return kSatisfied;
  }

  size_t room() const { return room_; }
  bool has_text() const { return !text_.empty() || head_; }
  void DropText() {
    text_.clear();
    head_ = {};
  }

  // A long text grows inside its Value, which spares copying it at the end.
  void SpillIfLong() {
    if (text_.size() >= kBulkSize) Spill();
  }
  Value TakeText() {
    Spill();
    return std::move(head_);
  }

  const Goal goal;
  Cursor cursor;

 private:
  void Spill() {
    if (!head_) {
      head_ = is_binary_ ? BinaryValue(text_) : Value(text_);
    } else if (!is_binary_ || (head_.has_string() && IsAscii(text_))) {
      head_.Append(text_);
    } else {
      head_.Append(BinaryValue(text_));
    }
    text_.clear();
  }

  // The fast path: copies the leading bytes that need neither decoding nor
  // translation.
  void TakePlainRun(std::string_view bytes) {
    const int cr = translation_.line_end == LineEnd::kLf ? -1 : '\r';
    const int lf = goal == kLine ? '\n' : -1;
    const int eof = translation_.eof_char == 0 ? -1 : translation_.eof_char;
    const int last = is_binary_ ? 0xFF : 0x7F;
    size_t size = is_binary_ && (cr & lf & eof) == -1 ? bytes.size() : 0;
    size_t continuations = 0;
    while (size < bytes.size()) {
      const int byte = static_cast<uint8_t>(bytes[size]);
      if (byte > last) {
        const size_t width = is_utf8_ ? PlainCharSize(bytes.substr(size)) : 0;
        if (width == 0) break;
        size += width;
        continuations += width - 1;
      } else if (eof == -1 && size + 8 <= bytes.size() &&
                 IsPlainWord(&bytes[size])) {
        size += 8;
      } else if (byte == cr || byte == lf || byte == eof) {
        break;
      } else {
        ++size;
      }
    }
    if (size == 0) return;
    text_.append(bytes.data(), size);
    cursor.offset += size;
    room_ -= size - continuations;
  }

  void Take(char32_t c) {
    if (is_binary_) {
      text_.push_back(static_cast<char>(c));
    } else {
      AppendChar(c, &text_);
    }
    --room_;
  }

  // Decodes the next character into `*c` and advances `at` past it. Returns
  // false if `buffer` holds no complete character.
  bool Peek(std::string_view buffer, bool at_end, Cursor* at,
            char32_t* c) const {
    while (at->offset < buffer.size()) {
      const Encoding::Decoded decoded =
          encoding_.DecodeChar(buffer.substr(at->offset), at_end, &at->state);
      if (decoded.size == 0) break;
      at->offset += decoded.size;
      *c = decoded.c;
      if (*c != Encoding::kNoCharacter) return true;
    }
    return false;
  }

  // Decides whether the CR before `at` ends a line, and skips the LF of a CRLF.
  // Returns false if that cannot be decided without more input.
  bool PassCr(std::string_view buffer, bool at_end, Cursor* at,
              bool* ends_line) const {
    const LineEnd line_end = translation_.line_end;
    *ends_line = line_end == LineEnd::kAuto || line_end == LineEnd::kCr;
    if (line_end == LineEnd::kLf || line_end == LineEnd::kCr) return true;
    Cursor after = *at;
    char32_t c = 0;
    if (!Peek(buffer, at_end, &after, &c)) {
      at->skips_lf = line_end == LineEnd::kAuto;
      return at->skips_lf || at_end;
    }
    if (c == '\n') {
      *at = after;
      *ends_line = true;
    }
    return true;
  }

  size_t room_;  // How many more characters may be read.
  const Encoding& encoding_;
  const Translation translation_;
  const bool is_binary_;
  const bool is_utf8_;
  Value head_;   // The start of the text, if it is long.
  String text_;  // The rest of the text; raw bytes if the encoding is binary.
};

IoStatus Channel::ReadLine(Value* line) {
  Reader reader(Reader::kLine, kAll, *encoding_, input);
  return Read(reader, line);
}

IoStatus Channel::ReadChars(size_t count, Value* text) {
  Reader reader(Reader::kCount, count, *encoding_, input);
  return Read(reader, text);
}

IoStatus Channel::ReadSome(size_t count, const Encoding& encoding,
                           Value* text) {
  Reader reader(Reader::kSome, count, encoding, input);
  return Read(reader, text);
}

IoStatus Channel::BeginRead() {
  if (is_closed_) return {EBADF};
  if (!late_failure_.ok()) return std::exchange(late_failure_, {});
  at_eof_ = at_eof_char_;
  is_blocked_ = needs_more_input_ = false;
  // In a file, reading and writing share one position.
  return buffered_output() > 0 && driver_->can_seek() ? Flush() : IoStatus();
}

IoStatus Channel::Read(Reader& reader, Value* text) {
  TCL_TRY_IO(BeginRead());
  // A line stays in the buffer until it is whole.
  const bool is_line = reader.goal == Reader::kLine;
  Reader::Halt halt = Reader::kEofChar;
  reader.cursor = cursor_;
  while (!at_eof_char_) {
    halt = reader.Consume(input_, at_eof_);
    if (halt == Reader::kEofChar) at_eof_ = at_eof_char_ = true;
    if (!is_line || halt == Reader::kSatisfied || at_eof_) {
      cursor_ = reader.cursor;
      ++input_version_;
    }
    if (halt != Reader::kNeedsInput || at_eof_ || is_blocked_) break;
    if (reader.goal == Reader::kSome && reader.has_text()) break;

    Poll();
    reader.SpillIfLong();
    const bool is_bulk = !is_line && reader.room() >= kBulkSize &&
                         !driver_->runs_scripts() &&
                         driver_->below() == nullptr;
    const size_t seen = reader.cursor.offset - cursor_.offset;
    const uint32_t version = input_version_;
    TCL_TRY_IO(Fill(is_bulk ? kBulkSize : buffer_size));
    if (is_closed_ && !is_line && buffered_input() > 0) return {EINVAL};
    if (version == input_version_) {
      reader.cursor.offset = cursor_.offset + seen;
    } else {
      // A handler has used the input meanwhile.
      reader.cursor = cursor_;
      if (is_line) reader.DropText();
    }
  }
  if (halt == Reader::kSatisfied) is_blocked_ = false;
  needs_more_input_ = is_blocked_;
  const bool has_line =
      halt == Reader::kSatisfied || (at_eof_ && reader.has_text());
  *text = is_line && !has_line ? Value() : reader.TakeText();
  return {};
}

IoStatus Channel::Fill(size_t limit) {
  if (cursor_.offset >= buffered_input()) {
    input_.erase(0, std::exchange(cursor_.offset, 0));
  }
  const Ref<ChannelDriver> driver = driver_;
  IoStatus status;
  size_t size = 0;
  if (driver->runs_scripts()) {
    String bytes;
    status = driver->Read(limit, &bytes);
    // If a handler popped the transformation during this read, its output is
    // discarded.
    if (!is_closed_ && driver->is_popped()) return status;
    input_.append(bytes);
    size = bytes.size();
  } else {
    const size_t old_size = input_.size();
    status = driver->Read(limit, &input_);
    size = input_.size() - old_size;
  }
  // In non-blocking mode, a short read is taken to mean that no more input is
  // available yet.
  is_blocked_ =
      status.would_block() || (!is_blocking_ && size > 0 && size < limit);
  at_eof_ = is_closed_ || (status.ok() && size == 0);
  return status.would_block() ? IoStatus() : status;
}

void Channel::DropInput() {
  input_.clear();
  cursor_ = {};
  ++input_version_;
  ClearEndOfInput();
}

void Channel::ClearEndOfInput() {
  at_eof_ = at_eof_char_ = is_blocked_ = needs_more_input_ = false;
}

}  // namespace tcl
