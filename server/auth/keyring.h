// The daemon's tokens and certificates, as last read from their files.
#ifndef SERVER_AUTH_KEYRING_H_
#define SERVER_AUTH_KEYRING_H_

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "common/credential_files.h"
#include "common/mutex.h"
#include "server/auth/token_table.h"
#include "server/base/options.h"

namespace tcleval {

// The daemon's TLS material, as PEM text.
struct Certificates {
  KeyPair own;
  std::string client_authorities;  // Empty without mutual TLS.
};

// Thread-safe.
class Keyring {
 public:
  explicit Keyring(AccessOptions options);

  const AccessOptions& options() const { return options_; }

  // Reads the files for the first time. An error names the flag and the cause.
  absl::Status Load();
  // Reads the files again, and logs the outcome. If the token file is bad, the
  // old tokens stay in force; the same holds, separately, for the certificates.
  void Reload();

  // Each returns null if the options name no such file. A reload creates new
  // objects, and leaves those already returned unchanged.
  std::shared_ptr<const TokenTable> tokens() const ABSL_LOCKS_EXCLUDED(mutex_);
  std::shared_ptr<const Certificates> certificates() const
      ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  absl::Status LoadTokens() ABSL_LOCKS_EXCLUDED(mutex_);
  absl::Status LoadCertificates() ABSL_LOCKS_EXCLUDED(mutex_);

  const AccessOptions options_;

  mutable Mutex mutex_;
  std::shared_ptr<const TokenTable> tokens_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<const Certificates> certificates_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tcleval

#endif  // SERVER_AUTH_KEYRING_H_
