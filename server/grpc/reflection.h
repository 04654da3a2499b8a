// gRPC's standard reflection service. gRPC's own implementation takes a thread
// for each stream.
#ifndef SERVER_GRPC_REFLECTION_H_
#define SERVER_GRPC_REFLECTION_H_

#include <google/protobuf/descriptor.h>

#include <memory>

#include "server/rpc/core/call.h"

namespace tcleval {

const google::protobuf::ServiceDescriptor& ReflectionService();

// Returns the listener for a call of the service's one method.
std::shared_ptr<StreamingCall::Listener> ServeReflection(
    std::shared_ptr<StreamingCall> stream);

}  // namespace tcleval

#endif  // SERVER_GRPC_REFLECTION_H_
