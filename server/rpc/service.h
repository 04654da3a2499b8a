// EvalService, independent of any transport. It routes each call to its
// session, or answers the call directly.
#ifndef SERVER_RPC_SERVICE_H_
#define SERVER_RPC_SERVICE_H_

#include <memory>

#include "absl/status/status.h"
#include "server/base/metrics.h"
#include "server/base/options.h"
#include "server/rpc/core/call.h"

namespace tcleval {

// Thread-safe. Every call must have finished before the service is destroyed.
class Service {
 public:
  // Creates a service and starts its worker threads. Fails, naming the method,
  // if the routes do not match `contract`. Only tests pass another contract.
  static absl::Status Create(
      ServiceOptions options, std::unique_ptr<Service>* service,
      const google::protobuf::ServiceDescriptor& contract = descriptor());
  ~Service();

  static const google::protobuf::ServiceDescriptor& descriptor();

  // Admits a unary call and adds it to its session's queue. This step is quick,
  // so the transport can accept calls one at a time and thereby fix their
  // order. The transport must then run the returned continuation, unless it is
  // empty, and may accept other calls meanwhile.
  [[nodiscard]] Continuation Accept(const std::shared_ptr<Call>& call);
  // Admits a streaming call, and sets `listener` to its handler. On failure,
  // the transport must finish the call.
  absl::Status AcceptStream(const std::shared_ptr<StreamingCall>& stream,
                            std::shared_ptr<StreamingCall::Listener>* listener);

  ServiceLoad load();

 private:
  class Impl;

  explicit Service(ServiceOptions options);

  std::unique_ptr<Impl> impl_;
};

}  // namespace tcleval

#endif  // SERVER_RPC_SERVICE_H_
