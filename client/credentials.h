// How a Client secures its connection and says who it is.
#ifndef CLIENT_CREDENTIALS_H_
#define CLIENT_CREDENTIALS_H_

#include <optional>
#include <string>

namespace tcleval {

// Each string but the last is PEM text, not a file's name.
struct TlsOptions {
  // Who may vouch for the server. Empty means the system's authorities.
  std::string authorities;
  // For mutual TLS: both, or neither.
  std::string certificate_chain;
  std::string private_key;
  // The name that the server's certificate must have, if not the address's.
  std::string server_name;
};

struct Credentials {
  // Without it, nothing is encrypted.
  std::optional<TlsOptions> tls;
  // A bearer token, or empty. Health checks do not carry it.
  std::string token;
  // Lets the token go without TLS to an address that is not local.
  bool insecure = false;
};

}  // namespace tcleval

#endif  // CLIENT_CREDENTIALS_H_
