// Applies a Keyring to gRPC: TLS for each connection, and a caller for each
// call. Thread-safe.
#ifndef SERVER_GRPC_ACCESS_H_
#define SERVER_GRPC_ACCESS_H_

#include <memory>
#include <string>

#include "absl/status/status.h"

namespace grpc {
class ServerContext;
class ServerCredentials;
}  // namespace grpc

namespace tcleval {

class Keyring;

// For one listening port. Each handshake uses the certificates that `keyring`
// has then. The keyring and the result must outlive the server.
std::shared_ptr<grpc::ServerCredentials> MakeServerCredentials(
    const Keyring* keyring);

// Finds who made a call, or fails with UNAUTHENTICATED. A daemon with no
// authentication has one caller, whose name is empty.
absl::Status Authenticate(const Keyring& keyring,
                          const grpc::ServerContext& context,
                          std::string* caller);

}  // namespace tcleval

#endif  // SERVER_GRPC_ACCESS_H_
