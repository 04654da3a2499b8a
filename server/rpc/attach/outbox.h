// The messages that wait to be written to an attached client.
#ifndef SERVER_RPC_ATTACH_OUTBOX_H_
#define SERVER_RPC_ATTACH_OUTBOX_H_

#include <cstddef>
#include <deque>
#include <string_view>

#include "interp/host.h"
#include "server/rpc/core/call.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

// Not thread-safe. It takes whatever it is given; whoever fills it waits while
// it is full.
class Outbox {
 public:
  explicit Outbox(StreamingCall* stream) : stream_(stream) {}

  // Each writes at once, unless a write is under way.
  void Send(v1::AttachResponse message);
  // Output that has to wait is joined to what waits before it.
  void SendOutput(tcl::Stream to, std::string_view bytes);

  // Call it when a write has ended.
  void OnWritten();
  // Drops what waits, and all that comes later.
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
