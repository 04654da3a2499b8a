// One RPC call as the service sees it, independent of the transport. A
// transport derives its calls from these classes.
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

// The remaining work on a call. The transport runs it while other calls can be
// read. A continuation may be empty, and may run Tcl code for one short slice.
using Continuation = std::function<void()>;

inline absl::Status ShuttingDown() {
  return absl::UnavailableError("the server is shutting down");
}

// Cancel and OnCancel are thread-safe. The other methods belong to whichever
// thread is working on the call: one thread at a time, and none after Finish.
class Call {
 public:
  using Message = google::protobuf::Message;

  explicit Call(const google::protobuf::MethodDescriptor* method);
  virtual ~Call() = default;

  const google::protobuf::MethodDescriptor& method() const { return *method_; }
  size_t request_bytes() const { return request_bytes_; }
  // The authenticated caller's name. It is empty if the daemon has no
  // authentication.
  const std::string& caller() const { return caller_; }

  // `Type` must be the method's own request or response type.
  template <typename Type>
  const Type& request() const {
    return static_cast<const Type&>(*request_);
  }
  template <typename Type>
  Type* response() {
    return static_cast<Type*>(response_.get());
  }

  // Sets the session id for the log line of a stream, which has no single
  // request to take it from.
  void set_session(std::string id) { session_ = std::move(id); }

  // Logs the call, and sends the response or else the error. Finish must be
  // called exactly once for every call, even for one that was cancelled. An
  // error is marked as a refusal if its code is one that the daemon uses only
  // for a call that has had no effect, unless it is marked as uncertain.
  void Finish(const absl::Status& status);

  // Sets the handler that Finish runs before it sends the response.
  void OnFinish(std::function<void()> handler) {
    on_finish_ = std::move(handler);
  }

  // Sets the handler that runs, with no lock held, when the client cancels the
  // call. If the call is already cancelled, the handler runs at once. It may
  // also run after Finish.
  void OnCancel(std::function<void()> handler) ABSL_LOCKS_EXCLUDED(mutex_);

 protected:
  // Records the call's arrival time.
  void Arrive() { arrival_ = Clock::now(); }
  // Returns a new, empty message of the method's request type.
  std::unique_ptr<Message> NewRequest() const;
  // Creates a unary call's request and response, and returns the request. A
  // stream has neither.
  Message* MakeMessages();
  size_t* mutable_request_bytes() { return &request_bytes_; }
  std::string* mutable_caller() { return &caller_; }
  void Cancel() ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  // Sends the call's outcome. `response` is null if the call has failed, or is
  // a stream.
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

// A call with many messages. Its methods are thread-safe, never call the
// listener before they return, and must not be called after Finish.
class StreamingCall : public Call {
 public:
  // Receives a stream's events. Its methods may be called from any thread, and
  // concurrently.
  class Listener {
   public:
    virtual ~Listener() = default;

    // The stream is ready for Read and Write.
    virtual void OnStart() = 0;
    // Each Read ends with one of these two calls. In OnReadEnd, `status` is OK
    // if the client has no more to send. Otherwise it says what is wrong with a
    // message.
    virtual Continuation OnMessage(std::unique_ptr<Message> message,
                                   size_t bytes) = 0;
    virtual void OnReadEnd(const absl::Status& status) = 0;
    // A Write has ended, successfully or not.
    virtual void OnWritten() = 0;
    // The client has gone. The listener must still call Finish.
    virtual void OnCancel() = 0;
    // The server is shutting down, so the listener should begin no new work.
    virtual void OnDrain() {}
  };

  using Call::Call;

  // At most one Read and one Write may be in progress. Finish must not be
  // called until the Write has ended.
  virtual void Read() = 0;
  virtual void Write(const Message& message) = 0;
  // Cancels the call, in order to end a Write that the client is not reading.
  virtual void Abort() = 0;
};

}  // namespace tcleval

#endif  // SERVER_RPC_CORE_CALL_H_
