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

// As PEM.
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
  // Reads them again, and logs the outcome. The tokens and the certificates
  // each stay as they were if their own files are bad.
  void Reload();

  // Each is null if the options name no such file. A reload makes new ones.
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
