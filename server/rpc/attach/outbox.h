// The queue of messages to be written to an attached client.
#ifndef SERVER_RPC_ATTACH_OUTBOX_H_
#define SERVER_RPC_ATTACH_OUTBOX_H_

#include <cstddef>
#include <deque>
#include <string_view>

#include "interp/host.h"
#include "server/rpc/core/call.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

// Not thread-safe. The outbox never refuses a message. For backpressure, the
// sender must wait while is_full() is true.
class Outbox {
 public:
  explicit Outbox(StreamingCall* stream) : stream_(stream) {}

  // Writes `message` at once, or queues it if a write is in progress.
  void Send(v1::AttachResponse message);
  // Sends a script's output. If it has to be queued, it is appended to the
  // previous queued output where possible.
  void SendOutput(tcl::Stream to, std::string_view bytes);

  // Starts the next write. Call this when a write has ended.
  void OnWritten();
  // Discards the queued messages, and every message that is sent later.
  void Close();

  bool is_full() const { return bytes_ >= kCapacity; }
  bool is_writing() const { return is_writing_; }

 private:
  static constexpr size_t kCapacity = size_t{256} << 10;

  struct Entry {
    v1::AttachResponse message;
    size_t bytes;
  };

  StreamingCall* const stream_;
  std::deque<Entry> waiting_;
  size_t bytes_ = 0;
  bool is_writing_ = false;
  bool is_closed_ = false;
};

}  // namespace tcleval

#endif  // SERVER_RPC_ATTACH_OUTBOX_H_
