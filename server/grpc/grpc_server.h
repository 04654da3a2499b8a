// Serves a Service over gRPC, beside the standard health and reflection
// services.
#ifndef SERVER_GRPC_GRPC_SERVER_H_
#define SERVER_GRPC_GRPC_SERVER_H_

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "server/base/listen_address.h"
#include "server/base/options.h"

namespace tcleval {

class Keyring;
class Service;

// Only one thread may call a GrpcServer's methods, and a process has at most
// one GrpcServer.
class GrpcServer {
 public:
  // `keyring` must already be loaded. It and `service` must outlive the server.
  GrpcServer(Service* service, const Keyring* keyring,
             const ServiceOptions& options);
  // If the server was started, Stop must have returned.
  ~GrpcServer();

  // Starts serving, and sets `bound` to the address for clients. An error's
  // message gives only the cause, without the address.
  absl::Status Start(const ListenAddress& address, std::string* bound);

  // Refuses new calls, gives those in progress `drain_timeout` to finish, and
  // cancels the rest. Blocks until all calls have ended, and returns how many
  // were cancelled.
  size_t Stop(Duration drain_timeout);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace tcleval

#endif  // SERVER_GRPC_GRPC_SERVER_H_
