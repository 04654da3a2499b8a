#include "server/auth/keyring.h"

#include <sys/stat.h>

#include <utility>

#include "common/status_macros.h"
#include "server/base/log.h"

namespace tcleval {
namespace {

// Requires a regular file. A pipe cannot be read twice, so a reload would block
// on it for ever.
absl::Status CheckRegular(const CredentialFile& file) {
  struct stat status;
  if (stat(file.path.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    return file.Error("it is not a regular file");
  }
  return absl::OkStatus();
}

void LogReload(const std::string& what, const absl::Status& status) {
  if (status.ok()) return Log(LogLevel::kInfo, "reloaded", {{"what", what}});
  Log(LogLevel::kError, "reload failed, so the old ones stay",
      {{"what", what}, {"cause", std::string(status.message())}});
}

}  // namespace

Keyring::Keyring(AccessOptions options) : options_(std::move(options)) {}

absl::Status Keyring::Load() {
  if (options_.has_tokens()) RETURN_IF_ERROR(LoadTokens());
  return options_.has_tls() ? LoadCertificates() : absl::OkStatus();
}

void Keyring::Reload() {
  if (options_.has_tokens()) LogReload("tokens", LoadTokens());
  if (options_.has_tls()) LogReload("certificates", LoadCertificates());
  if (!options_.has_tokens() && !options_.has_tls()) {
    Log(LogLevel::kInfo, "nothing to reload");
  }
}

std::shared_ptr<const TokenTable> Keyring::tokens() const {
  MutexLock lock(&mutex_);
  return tokens_;
}

std::shared_ptr<const Certificates> Keyring::certificates() const {
  MutexLock lock(&mutex_);
  return certificates_;
}

absl::Status Keyring::LoadTokens() {
  const CredentialFile file = {"--token-file", options_.token_file};
  RETURN_IF_ERROR(CheckRegular(file));
  std::string text;
  RETURN_IF_ERROR(ReadText(file, &text));
  auto tokens = std::make_shared<TokenTable>();
  if (absl::Status status = tokens->Parse(text); !status.ok()) {
    return file.Error(std::string(status.message()));
  }
  MutexLock lock(&mutex_);
  tokens_ = std::move(tokens);
  return absl::OkStatus();
}

absl::Status Keyring::LoadCertificates() {
  const CredentialFile chain = {"--tls-cert", options_.tls_cert};
  const CredentialFile key = {"--tls-key", options_.tls_key};
  const CredentialFile authorities = {"--tls-client-ca",
                                      options_.tls_client_ca};
  for (const CredentialFile* file : {&chain, &key, &authorities}) {
    RETURN_IF_ERROR(CheckRegular(*file));
  }
  auto certificates = std::make_shared<Certificates>();
  RETURN_IF_ERROR(ReadKeyPair(chain, key, &certificates->own));
  if (options_.has_mutual_tls()) {
    RETURN_IF_ERROR(
        ReadCertificates(authorities, &certificates->client_authorities));
  }
  MutexLock lock(&mutex_);
  certificates_ = std::move(certificates);
  return absl::OkStatus();
}

}  // namespace tcleval
