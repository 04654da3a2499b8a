// Applies a Keyring to gRPC: it sets up TLS for each connection, and identifies
// the caller of each call. Thread-safe.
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

// Returns the credentials for one listening port. Each TLS handshake uses the
// certificates that `keyring` holds at that moment. The keyring and the result
// must outlive the server.
std::shared_ptr<grpc::ServerCredentials> MakeServerCredentials(
    const Keyring* keyring);

// Sets `caller` to the name of whoever made a call, or fails with
// UNAUTHENTICATED. A daemon with no authentication has one caller, whose name
// is empty.
absl::Status Authenticate(const Keyring& keyring,
                          const grpc::ServerContext& context,
                          std::string* caller);

}  // namespace tcleval

#endif  // SERVER_GRPC_ACCESS_H_
