// How a Client secures its connection and identifies itself.
#ifndef CLIENT_CREDENTIALS_H_
#define CLIENT_CREDENTIALS_H_

#include <optional>
#include <string>

namespace tcleval {

// Every string except `server_name` is PEM text, not a file's name.
struct TlsOptions {
  // The certificate authorities to trust. Empty means the system's authorities.
  std::string authorities;
  // The client's certificate and key, for mutual TLS. Set both or neither.
  std::string certificate_chain;
  std::string private_key;
  // The name that the server's certificate must have. Empty means the host in
  // the address.
  std::string server_name;
};

struct Credentials {
  // If this is not set, the connection is not encrypted.
  std::optional<TlsOptions> tls;
  // A bearer token, or empty. Health checks do not carry it.
  std::string token;
  // Allows the token to be sent without TLS to an address that is not local.
  bool insecure = false;
};

}  // namespace tcleval

#endif  // CLIENT_CREDENTIALS_H_
