// One call, as the service sees it. The transport derives from it.
#ifndef SERVER_RPC_CORE_CALL_H_
#define SERVER_RPC_CORE_CALL_H_

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>

#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "common/mutex.h"
#include "server/base/options.h"

namespace tcleval {

// The rest of the work on a call, which the transport runs while it reads other
// calls. It may be empty, and may run Tcl code for one short slice.
using Continuation = std::function<void()>;

inline absl::Status ShuttingDown() {
  return absl::UnavailableError("the server is shutting down");
}

// Cancel and OnCancel are thread-safe. The rest is for whoever is working on
// the call: one thread at a time, and nobody after Finish.
class Call {
 public:
  using Message = google::protobuf::Message;

  explicit Call(const google::protobuf::MethodDescriptor* method);
  virtual ~Call() = default;

  const google::protobuf::MethodDescriptor& method() const { return *method_; }
  size_t request_bytes() const { return request_bytes_; }
  // Who made the call. Empty if the daemon has no authentication.
  const std::string& caller() const { return caller_; }

  // `Type` must be the method's own.
  template <typename Type>
  const Type& request() const {
    return static_cast<const Type&>(*request_);
  }
  template <typename Type>
  Type* response() {
    return static_cast<Type*>(response_.get());
  }

  // Names the session for the log, where the request does not.
  void set_session(std::string id) { session_ = std::move(id); }

  // Logs the call, and sends the response or else the error. Every call gets
  // exactly one, even if it was cancelled.
  void Finish(const absl::Status& status);

  // Has `handler` run in Finish, before the answer leaves.
  void OnFinish(std::function<void()> handler) {
    on_finish_ = std::move(handler);
  }

  // Has `handler` run, with no lock held, when the client gives up: at once if
  // it already has. That may be after Finish.
  void OnCancel(std::function<void()> handler) ABSL_LOCKS_EXCLUDED(mutex_);

 protected:
  // Notes that a request of `bytes` has come.
  void Arrive(size_t bytes);
  // A new, empty message of the method's request type.
  std::unique_ptr<Message> NewRequest() const;
  // Makes the request and the response, which a stream does without.
  Message* MakeMessages();
  std::string* mutable_caller() { return &caller_; }
  void Cancel() ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  // `response` is null if the call has failed, or is a stream.
  virtual void Send(const Message* response, const absl::Status& status) = 0;
  virtual std::string Peer() const = 0;

  void WriteLog(absl::StatusCode code, Duration duration);

  const google::protobuf::MethodDescriptor* const method_;
  std::unique_ptr<Message> request_;
  std::unique_ptr<Message> response_;
  std::string session_;
  size_t request_bytes_ = 0;
  std::string caller_;
  TimePoint arrival_;
  std::function<void()> on_finish_;

  Mutex mutex_;
  bool cancelled_ ABSL_GUARDED_BY(mutex_) = false;
  std::function<void()> on_cancel_ ABSL_GUARDED_BY(mutex_);
};

// A call with many messages. Its methods are thread-safe, call nothing back
// before they return, and must not follow Finish.
class StreamingCall : public Call {
 public:
  // Hears what becomes of a stream. Calls may come from any thread, at once.
  class Listener {
   public:
    virtual ~Listener() = default;

    // The stream is ready for Read and Write.
    virtual void OnStart() = 0;
    // Each Read is answered by one of these two. At the end, `status` is OK if
    // the client has no more to send, or else tells what is wrong with a
    // message.
    virtual Continuation OnMessage(std::unique_ptr<Message> message,
                                   size_t bytes) = 0;
    virtual void OnReadEnd(const absl::Status& status) = 0;
    // A Write has ended, with success or not.
    virtual void OnWritten() = 0;
    // The client has gone. The listener must still call Finish.
    virtual void OnCancel() = 0;
    // The server is shutting down, and wants no new work begun.
    virtual void OnDrain() {}
  };

  using Call::Call;

  // One Read and one Write may be under way. Finish must wait for the Write.
  virtual void Read() = 0;
  virtual void Write(const Message& message) = 0;
  // Ends a Write that the client does not take, by cancelling the call.
  virtual void Abort() = 0;
};

}  // namespace tcleval

#endif  // SERVER_RPC_CORE_CALL_H_
