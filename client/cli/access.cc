#include "client/cli/access.h"

#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/credential_files.h"

namespace tcleval::cli {
namespace {

absl::Status ReadToken(const ClientAccessOptions& access, std::string* token) {
  const CredentialFile file = {"--token-file", access.token_file};
  *token = access.token;
  if (!file.path.empty()) {
    if (absl::Status status = ReadText(file, token); !status.ok())
      return status;
  }
  absl::StripAsciiWhitespace(token);
  if (!file.path.empty() &&
      (token->empty() || token->find_first_of(" \t\n") != std::string::npos)) {
    return file.Error("expected a token and nothing else");
  }
  return absl::OkStatus();
}

absl::Status ReadTls(const ClientAccessOptions& access, TlsOptions* tls) {
  absl::Status status;
  if (!access.tls_ca.empty()) {
    status = ReadCertificates({"--tls-ca", access.tls_ca}, &tls->authorities);
  }
  KeyPair own;
  if (!access.tls_cert.empty()) {
    status.Update(ReadKeyPair({"--tls-cert", access.tls_cert},
                              {"--tls-key", access.tls_key}, &own));
  }
  tls->certificate_chain = std::move(own.chain);
  tls->private_key = std::move(own.key);
  tls->server_name = access.tls_server_name;
  return status;
}

}  // namespace

absl::StatusOr<Client> MakeClient(const Options& options) {
  const ClientAccessOptions& access = options.access;
  Credentials credentials = {.insecure = access.insecure};
  absl::Status status;
  if (options.verb != Verb::kHealth) {
    status = ReadToken(access, &credentials.token);
  }
  if (access.tls) {
    credentials.tls = TlsOptions();
    status.Update(ReadTls(access, &*credentials.tls));
  }
  if (!status.ok()) return status;
  return Client::Create(options.server, credentials);
}

}  // namespace tcleval::cli
