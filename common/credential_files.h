// Reads the files that hold tokens, certificates and keys. Thread-safe. An
// error message names the flag, the file and the cause, and never shows the
// file's contents.
#ifndef COMMON_CREDENTIAL_FILES_H_
#define COMMON_CREDENTIAL_FILES_H_

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace tcleval {

// A file's path, and the flag that named it. An empty path means no file.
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

// Reads a text file in any encoding that tcl::DecodeScriptFile accepts, and
// converts it to UTF-8 with LF line endings.
absl::Status ReadText(const CredentialFile& file, std::string* text);

// Reads and validates one or more certificates. They are checked here because
// gRPC would not say what is wrong with them.
absl::Status ReadCertificates(const CredentialFile& file, std::string* pem);

// Reads a certificate chain and its key. Fails unless TLS accepts the pair and
// the certificate has not expired.
absl::Status ReadKeyPair(const CredentialFile& chain, const CredentialFile& key,
                         KeyPair* pair);

}  // namespace tcleval

#endif  // COMMON_CREDENTIAL_FILES_H_
