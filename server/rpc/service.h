// EvalService, apart from any transport: it sends each call to its session, or
// answers it directly.
#ifndef SERVER_RPC_SERVICE_H_
#define SERVER_RPC_SERVICE_H_

#include <memory>

#include "absl/status/status.h"
#include "server/base/metrics.h"
#include "server/base/options.h"
#include "server/rpc/core/call.h"

namespace tcleval {

// Thread-safe. Every call must have finished before it is destroyed.
class Service {
 public:
  // Creates a service and starts its worker threads. Fails, naming the method,
  // if the routes do not match `contract`. Only tests pass another contract.
  static absl::Status Create(
      ServiceOptions options, std::unique_ptr<Service>* service,
      const google::protobuf::ServiceDescriptor& contract = descriptor());
  ~Service();

  static const google::protobuf::ServiceDescriptor& descriptor();

  // Gives `call` its place in its session's line, which is quick, so that the
  // transport can accept calls one at a time and fix their order. It then runs
  // the continuation, unless that is empty, while it accepts others.
  [[nodiscard]] Continuation Accept(const std::shared_ptr<Call>& call);
  // Finds who will serve `stream`. On failure, the transport finishes it.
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
