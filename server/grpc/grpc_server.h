// Serves a Service over gRPC, beside the standard health and reflection
// services. Only the grpc_ files include gRPC.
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

// One thread controls it. A process has at most one.
class GrpcServer {
 public:
  // `service` and `keyring`, which is loaded, must outlive the server.
  GrpcServer(Service* service, const Keyring* keyring,
             const ServiceOptions& options);
  // If the server was started, Stop must have returned.
  ~GrpcServer();

  // Starts serving, and sets `bound` to the address for clients. An error's
  // message is the cause alone.
  absl::Status Start(const ListenAddress& address, std::string* bound);

  // Refuses new calls, gives those in progress `drain_timeout` to finish, and
  // cancels the rest. Returns how many it had to cancel, once all have ended.
  size_t Stop(Duration drain_timeout);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace tcleval

#endif  // SERVER_GRPC_GRPC_SERVER_H_
