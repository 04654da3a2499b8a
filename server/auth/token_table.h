// The bearer tokens that the daemon accepts, and the caller that each names.
#ifndef SERVER_AUTH_TOKEN_TABLE_H_
#define SERVER_AUTH_TOKEN_TABLE_H_

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace tcleval {

// The table keeps SHA-256 digests, not the tokens themselves. Find is
// thread-safe.
class TokenTable {
 public:
  // Fills an empty table from lines of NAME TOKEN. An error gives the line's
  // number but none of its text, since any word there may be a secret.
  absl::Status Parse(std::string_view text);

  // Returns the name of the caller who holds `token`. The lookup takes constant
  // time, so it does not reveal how close `token` is to a real one.
  std::optional<std::string> Find(std::string_view token) const;

 private:
  using Digest = std::array<unsigned char, 32>;
  struct Entry {
    Digest digest;
    std::string caller;
  };

  static Digest DigestOf(std::string_view token);

  std::vector<Entry> entries_;
};

}  // namespace tcleval

#endif  // SERVER_AUTH_TOKEN_TABLE_H_
