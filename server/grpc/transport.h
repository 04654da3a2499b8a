// What the gRPC calls of one server share. Only the grpc_ files use it.
#ifndef SERVER_GRPC_TRANSPORT_H_
#define SERVER_GRPC_TRANSPORT_H_

#include <google/protobuf/descriptor.h>
#include <grpcpp/completion_queue.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/support/byte_buffer.h>

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <set>
#include <string>

#include "absl/status/status.h"
#include "server/base/options.h"
#include "server/rpc/core/call.h"

#if defined(__SANITIZE_THREAD__)
#include <sanitizer/tsan_interface.h>
#endif

namespace tcleval {

class Keyring;
class Service;

// A larger request is parsed and freed without the baton, so that it delays no
// other call. Those may then overtake it, as they may on the wire.
inline constexpr size_t kLargeRequest = size_t{256} << 10;

// What to do when an operation ends. Completions run one at a time, in the
// reader that holds the baton.
class CompletionTag {
 public:
  using Function = std::function<Continuation(bool ok)>;

  explicit CompletionTag(Function function) : function_(std::move(function)) {}

  // For the completion queue. gRPC orders what comes before this with Run,
  // which ThreadSanitizer must be told, since it does not see into the library.
  void* tag() {
#if defined(__SANITIZE_THREAD__)
    __tsan_release(this);
#endif
    return this;
  }

  static Continuation Run(void* tag, bool ok) {
#if defined(__SANITIZE_THREAD__)
    __tsan_acquire(tag);
#endif
    // A copy, since a call's last completion destroys the call.
    return Function(static_cast<CompletionTag*>(tag)->function_)(ok);
  }

 private:
  const Function function_;
};

// A service as generated code would declare it, except that it hands over each
// request as bytes, so that one class serves all unary calls, and one all
// streams.
class RawService final : public grpc::Service {
 public:
  explicit RawService(const google::protobuf::ServiceDescriptor& service);

  using grpc::Service::RequestAsyncBidiStreaming;
  using grpc::Service::RequestAsyncUnary;

 private:
  std::deque<std::string> paths_;  // gRPC keeps pointers to them.
};

bool IsStreaming(const google::protobuf::MethodDescriptor& method);

struct Transport {
  Transport(Service* served, const Keyring* keys,
            const CallLimits& call_limits);

  bool IsHealth(const google::protobuf::MethodDescriptor& method) const;
  RawService& MethodsOf(const google::protobuf::MethodDescriptor& method) {
    return IsHealth(method) ? health_methods : eval_methods;
  }
  // Bounds `payload`, and then parses it into `request`.
  absl::Status Parse(grpc::ByteBuffer* payload, Call::Message* request) const;

  Service* const service;
  const Keyring* const keyring;
  const CallLimits limits;
  RawService eval_methods;
  RawService health_methods;
  std::unique_ptr<grpc::ServerCompletionQueue> queue;
  std::atomic<bool> draining = false;
  // Calls that have arrived and not ended, but for health watches.
  std::atomic<size_t> in_progress = 0;
  // Calls that the queue will still mention, awaited ones included.
  std::atomic<size_t> outstanding = 0;
  std::set<StreamingCall::Listener*> listeners;  // Only completions use it.
};

// Each asks gRPC for the next call of `method`, and asks again when that comes.
void RequestUnaryCall(Transport* transport,
                      const google::protobuf::MethodDescriptor* method);
void RequestStreamingCall(Transport* transport,
                          const google::protobuf::MethodDescriptor* method);

}  // namespace tcleval

#endif  // SERVER_GRPC_TRANSPORT_H_
