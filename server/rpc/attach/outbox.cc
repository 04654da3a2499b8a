#include "server/rpc/attach/outbox.h"

#include <utility>

namespace tcleval {
namespace {

// The most output in one message. It is far below the 4 MiB that gRPC clients
// accept by default.
constexpr size_t kLargestOutput = size_t{64} << 10;

std::string* PartOf(v1::AttachResponse& message, tcl::Stream stream) {
  v1::Output* output = message.mutable_output();
  return stream == tcl::Stream::kOut ? output->mutable_out()
                                     : output->mutable_err();
}

}  // namespace

void Outbox::Send(v1::AttachResponse message) {
  if (is_closed_) return;
  if (!std::exchange(is_writing_, true)) return stream_->Write(message);
  const size_t bytes = sizeof(Entry) + message.ByteSizeLong();
  waiting_.push_back({std::move(message), bytes});
  bytes_ += bytes;
}

void Outbox::SendOutput(tcl::Stream to, std::string_view bytes) {
  if (!waiting_.empty() && waiting_.back().message.has_output()) {
    Entry& last = waiting_.back();
    std::string* part = PartOf(last.message, to);
    if (!part->empty() && part->size() + bytes.size() <= kLargestOutput) {
      part->append(bytes);
      last.bytes += bytes.size();
      bytes_ += bytes.size();
      return;
    }
  }
  for (size_t start = 0; start < bytes.size(); start += kLargestOutput) {
    v1::AttachResponse message;
    PartOf(message, to)->assign(bytes.substr(start, kLargestOutput));
    Send(std::move(message));
  }
}

void Outbox::OnWritten() {
  is_writing_ = !waiting_.empty();
  if (!is_writing_) return;
  stream_->Write(waiting_.front().message);
  bytes_ -= waiting_.front().bytes;
  waiting_.pop_front();
}

void Outbox::Close() {
  is_closed_ = true;
  waiting_.clear();
  bytes_ = 0;
}

}  // namespace tcleval
