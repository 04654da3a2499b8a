// The state that the gRPC calls of one server share. This header is private to
// server/grpc.
#ifndef SERVER_GRPC_TRANSPORT_H_
#define SERVER_GRPC_TRANSPORT_H_

#include <google/protobuf/descriptor.h>
#include <grpcpp/completion_queue.h>
#include <grpcpp/impl/service_type.h>

#include <atomic>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>

#include "server/base/options.h"
#include "server/rpc/core/call.h"

#if defined(__SANITIZE_THREAD__)
#include <sanitizer/tsan_interface.h>
#endif

namespace tcleval {

class Keyring;
class Service;

// A request larger than this is parsed and freed after its reader has stepped
// down as leader, so that it delays no other call. Other calls may then pass
// it, as they already may on the network.
inline constexpr size_t kLargeRequest = size_t{256} << 10;

// The handler for the end of one asynchronous gRPC operation. Handlers run one
// at a time, in the reader thread that is the leader.
class CompletionTag {
 public:
  using Function = std::function<Continuation(bool ok)>;

  explicit CompletionTag(Function function) : function_(std::move(function)) {}

  // Returns the tag to pass to gRPC. gRPC guarantees that this call happens
  // before the matching Run. ThreadSanitizer must be told so, since it cannot
  // see into the library.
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
    // The function is copied, because a call's last handler destroys the call,
    // and this object with it.
    return Function(static_cast<CompletionTag*>(tag)->function_)(ok);
  }

 private:
  const Function function_;
};

// Declares a service to gRPC as generated code would, except that each request
// is delivered as raw bytes. One class can then serve all unary calls, and
// another all streaming calls.
class RawService final : public grpc::Service {
 public:
  explicit RawService(const google::protobuf::ServiceDescriptor& service);

  using grpc::Service::RequestAsyncBidiStreaming;
  using grpc::Service::RequestAsyncUnary;

 private:
  std::deque<std::string> paths_;  // gRPC keeps pointers to these strings.
};

bool IsStreaming(const google::protobuf::MethodDescriptor& method);

struct Transport {
  Transport(Service* served, const Keyring* keys,
            const CallLimits& call_limits);

  // Whether `method` belongs to the health or reflection service. These need no
  // credentials, and a daemon that is draining does not wait for them.
  static bool IsPublic(const google::protobuf::MethodDescriptor& method);
  RawService& MethodsOf(const google::protobuf::MethodDescriptor& method);
  CallLimits LimitsOf(const google::protobuf::MethodDescriptor& method) const;

  Service* const service;
  const Keyring* const keyring;
  const CallLimits limits;
  RawService eval_methods;
  RawService health_methods;
  RawService reflection_methods;
  std::unique_ptr<grpc::ServerCompletionQueue> queue;
  std::atomic<bool> draining = false;
  // The number of calls that have arrived and not ended, not counting public
  // streams.
  std::atomic<size_t> in_progress = 0;
  // The number of calls for which the queue will still deliver a completion,
  // including those that are requested but have not arrived.
  std::atomic<size_t> outstanding = 0;
  // The listeners of all open streams. Only completion handlers use this set,
  // so it needs no lock.
  std::set<StreamingCall::Listener*> listeners;
  // The number of open streams of each public method. The same holds for it.
  std::map<const google::protobuf::MethodDescriptor*, size_t> public_streams;
};

// Each asks gRPC for the next call of `method`, and renews the request when
// that call arrives.
void RequestUnaryCall(Transport* transport,
                      const google::protobuf::MethodDescriptor* method);
void RequestStreamingCall(Transport* transport,
                          const google::protobuf::MethodDescriptor* method);

}  // namespace tcleval

#endif  // SERVER_GRPC_TRANSPORT_H_
