// Puts a RequestGuard between gRPC and each connection that it accepts.
//
// gRPC offers no hook that sees a connection's bytes. So this file defines the
// six functions of the C library and of OpenSSL through which they pass. The
// dynamic linker binds gRPC's calls to these definitions, and each calls the
// library's own. A relay through a second socket would need no such trick, but
// would add half to the time of a small call.
#ifndef SERVER_GRPC_SOCKET_HOOKS_H_
#define SERVER_GRPC_SOCKET_HOOKS_H_

#include <cstddef>

namespace tcleval {

// Guards the connections that this process accepts from now on. The arguments
// are those of ArrivalLimits. Call this once, before the server starts.
void GuardConnections(size_t message_bytes, size_t total_bytes);

}  // namespace tcleval

#endif  // SERVER_GRPC_SOCKET_HOOKS_H_
