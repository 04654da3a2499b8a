// An address to listen on. gRPC binds the address, but it explains a failure
// only in its own log, and it takes over a Unix socket that is in use. The
// daemon therefore checks the address here first.
#ifndef SERVER_BASE_LISTEN_ADDRESS_H_
#define SERVER_BASE_LISTEN_ADDRESS_H_

#include <sys/socket.h>

#include <string>
#include <vector>

#include "absl/status/status.h"

namespace tcleval {

class ListenAddress {
 public:
  // Parses HOST:PORT, [IPV6]:PORT or unix:PATH, and resolves the host's name.
  absl::Status Parse(const std::string& text);

  // Whether only this machine can connect.
  bool IsLocal() const;

  // Fails, with the reason, if a server could not listen on this address now.
  // The check leaves nothing behind.
  absl::Status CheckFree() const;

  const std::string& text() const { return text_; }
  const std::vector<sockaddr_storage>& endpoints() const { return endpoints_; }

  // Returns the address that clients should use, given the `port` that the
  // server has bound.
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
