// Reads the files that hold tokens, certificates and keys. The daemon and the
// CLI share it. Thread-safe. An error names the flag, the file and the cause,
// and never shows what the file holds.
#ifndef COMMON_CREDENTIAL_FILES_H_
#define COMMON_CREDENTIAL_FILES_H_

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace tcleval {

// A file, and the flag that named it. An empty path means none.
struct CredentialFile {
  absl::Status Error(std::string_view cause) const;

  std::string flag;
  std::string path;
};

// A certificate chain and its private key, as PEM.
struct KeyPair {
  std::string chain;
  std::string key;
};

// Reads text as any editor saves it, and gives UTF-8 with LF line ends.
absl::Status ReadText(const CredentialFile& file, std::string* text);

// Reads one or more certificates. gRPC would not say what is wrong with them.
absl::Status ReadCertificates(const CredentialFile& file, std::string* pem);

// Reads a pair that TLS accepts, and whose certificate has not expired.
absl::Status ReadKeyPair(const CredentialFile& chain, const CredentialFile& key,
                         KeyPair* pair);

}  // namespace tcleval

#endif  // COMMON_CREDENTIAL_FILES_H_
