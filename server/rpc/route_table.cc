#include "server/rpc/route_table.h"

#include "absl/strings/str_cat.h"

namespace tcleval {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::MethodDescriptor;

constexpr char kWhere[] = "Service::Impl::Routes, in server/rpc/service.cc";

// Spells a signature as a .proto file does: "(stream A) returns (B)".
std::string Signature(bool client_streams, const Descriptor& request,
                      bool server_streams, const Descriptor& response) {
  return absl::StrCat("(", client_streams ? "stream " : "", request.full_name(),
                      ") returns (", server_streams ? "stream " : "",
                      response.full_name(), ")");
}

std::string SignatureOf(const MethodDescriptor& method) {
  return Signature(method.client_streaming(), *method.input_type(),
                   method.server_streaming(), *method.output_type());
}

std::string SignatureOf(const Route& route) {
  const bool both = route.kind == RpcKind::kBidiStreaming;
  return Signature(
      both || route.kind == RpcKind::kClientStreaming, *route.request_type,
      both || route.kind == RpcKind::kServerStreaming, *route.response_type);
}

bool HasHandler(const Route& route) {
  return route.kind == RpcKind::kUnary ? route.unary_handler != nullptr
                                       : route.stream_handler != nullptr;
}

absl::Status RouteError(const std::string& method, const std::string& fault,
                        const char* remedy) {
  return absl::InternalError(
      absl::StrCat("RPC ", method, " ", fault, "; ", remedy, " ", kWhere));
}

}  // namespace

absl::Status RouteTable::Init(
    const google::protobuf::ServiceDescriptor& service,
    std::vector<Route> routes) {
  std::vector<Route> by_index(service.method_count());
  for (Route& route : routes) {
    const MethodDescriptor* method = service.FindMethodByName(route.method);
    if (method == nullptr) {
      return RouteError(
          route.method,
          absl::StrCat("has a route, but ", service.full_name(),
                       " has no such method"),
          "declare it in the .proto file, or remove the route from");
    }
    if (SignatureOf(route) != SignatureOf(*method)) {
      return RouteError(route.method,
                        "is declared as " + SignatureOf(*method) +
                            ", but its route is for " + SignatureOf(route),
                        "correct the route in");
    }
    if (!HasHandler(route)) {
      return RouteError(route.method, "has a route with no handler of its kind",
                        "correct the route in");
    }
    Route& slot = by_index[method->index()];
    if (HasHandler(slot))
      return RouteError(route.method, "has two routes", "remove one from");
    slot = std::move(route);
  }
  for (int i = 0; i < service.method_count(); ++i) {
    if (!HasHandler(by_index[i])) {
      return RouteError(std::string(service.method(i)->name()), "has no route",
                        "add one to");
    }
  }
  routes_ = std::move(by_index);
  return absl::OkStatus();
}

}  // namespace tcleval
