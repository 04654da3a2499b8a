// Maps each method of a protobuf service to its handler.
//
// The transport builds a call's messages from the service's descriptor, and a
// handler casts them to the types that it expects. The table checks, once at
// start-up, that the two agree for every method.
#ifndef SERVER_RPC_ROUTE_TABLE_H_
#define SERVER_RPC_ROUTE_TABLE_H_

#include <google/protobuf/descriptor.h>

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "server/rpc/core/call.h"

namespace tcleval {

enum class RpcKind {
  kUnary,
  kClientStreaming,
  kServerStreaming,
  kBidiStreaming
};

// One method's handler, and the signature that the handler was written for.
struct Route {
  // Accepts a call, with the contract of Service::Accept.
  using UnaryHandler =
      std::function<Continuation(const std::shared_ptr<Call>&)>;
  // Returns the listener that will serve a call.
  using StreamHandler = std::function<std::shared_ptr<StreamingCall::Listener>(
      const std::shared_ptr<StreamingCall>&)>;

  template <typename Request, typename Response>
  static Route Unary(std::string method, UnaryHandler handler) {
    return {.method = std::move(method),
            .kind = RpcKind::kUnary,
            .request_type = Request::descriptor(),
            .response_type = Response::descriptor(),
            .unary_handler = std::move(handler)};
  }

  template <typename Request, typename Response>
  static Route Streaming(std::string method, RpcKind kind,
                         StreamHandler handler) {
    return {.method = std::move(method),
            .kind = kind,
            .request_type = Request::descriptor(),
            .response_type = Response::descriptor(),
            .stream_handler = std::move(handler)};
  }

  std::string method;
  RpcKind kind = RpcKind::kUnary;
  const google::protobuf::Descriptor* request_type = nullptr;
  const google::protobuf::Descriptor* response_type = nullptr;
  // The handler that matches `kind` is set, and the other is empty.
  UnaryHandler unary_handler;
  StreamHandler stream_handler;
};

// Thread-safe once Init has returned.
class RouteTable {
 public:
  // Fails with INTERNAL unless each method of `service` has exactly one route,
  // with the method's signature and a handler, and each route has a method. The
  // message names the first method at fault, and says how to fix it.
  absl::Status Init(const google::protobuf::ServiceDescriptor& service,
                    std::vector<Route> routes);

  // `method` must belong to the service with which Init succeeded.
  const Route& Find(const google::protobuf::MethodDescriptor& method) const {
    return routes_[method.index()];
  }

 private:
  std::vector<Route> routes_;  // Indexed as the service's methods are.
};

}  // namespace tcleval

#endif  // SERVER_RPC_ROUTE_TABLE_H_
