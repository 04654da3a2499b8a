// The standard gRPC health service. gRPC's own implementation is not used,
// because it starts threads that poll the sockets, and those would receive most
// calls in place of the reader threads.
#ifndef SERVER_GRPC_HEALTH_H_
#define SERVER_GRPC_HEALTH_H_

#include <memory>

#include "absl/status/status.h"
#include "server/rpc/core/call.h"

namespace tcleval {

const google::protobuf::ServiceDescriptor& HealthService();

// Fills in the response to a call of Check.
absl::Status CheckHealth(Call& call, bool is_draining);

// Serves a call of Watch.
std::shared_ptr<StreamingCall::Listener> WatchHealth(
    std::shared_ptr<StreamingCall> stream, bool is_draining);

}  // namespace tcleval

#endif  // SERVER_GRPC_HEALTH_H_
