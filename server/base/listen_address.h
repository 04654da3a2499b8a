// The --listen address. gRPC binds it, but reports a failure only as log noise,
// and takes over a Unix socket that is in use, so it is examined here first.
#ifndef SERVER_BASE_LISTEN_ADDRESS_H_
#define SERVER_BASE_LISTEN_ADDRESS_H_

#include <sys/socket.h>

#include <string>
#include <vector>

#include "absl/status/status.h"

namespace tcleval {

class ListenAddress {
 public:
  // Takes HOST:PORT, [IPV6]:PORT or unix:PATH. Resolves a host's name.
  absl::Status Parse(const std::string& text);

  // Whether only this machine can connect.
  bool IsLocal() const;

  // Says why a server could not listen here now. Changes nothing.
  absl::Status CheckFree() const;

  const std::string& text() const { return text_; }

  // The address for clients, once the server has bound `port`.
  std::string WithPort(int port) const;

 private:
  absl::Status ParseUnix();
  absl::Status ParseTcp();
  bool is_unix() const;

  std::string text_;
  std::vector<sockaddr_storage> endpoints_;
};

}  // namespace tcleval

#endif  // SERVER_BASE_LISTEN_ADDRESS_H_
