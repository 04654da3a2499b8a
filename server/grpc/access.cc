#include "server/grpc/access.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_context.h>

#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/status_macros.h"
#include "server/auth/keyring.h"

namespace tcleval {
namespace {

// TLS credentials that follow a Keyring's reloads. gRPC's C++ credentials
// either never change or poll their files, so this class uses the C interface,
// which can ask for certificates before each handshake.
class ReloadingCredentials final : public grpc::ServerCredentials {
 public:
  explicit ReloadingCredentials(const Keyring* keyring) : keyring_(keyring) {}

  // No metadata processor is used, because Authenticate checks each call.
  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {}

 private:
  int AddPortToServer(const std::string& address,
                      grpc_server* server) override {
    // A client with no certificate may connect, so that health probes work.
    const auto request = keyring_->options().has_mutual_tls()
                             ? GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY
                             : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE;
    grpc_server_credentials* credentials =
        grpc_ssl_server_credentials_create_with_options(
            grpc_ssl_server_credentials_create_options_using_config_fetcher(
                request, &Fetch, this));
    const int port =
        grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  static grpc_ssl_certificate_config_reload_status Fetch(
      void* credentials, grpc_ssl_server_certificate_config** config) {
    auto* self = static_cast<ReloadingCredentials*>(credentials);
    MutexLock lock(&self->mutex_);
    const auto latest = self->keyring_->certificates();
    if (std::exchange(self->in_use_, latest) == latest) {
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    }
    const grpc_ssl_pem_key_cert_pair own = {latest->own.key.c_str(),
                                            latest->own.chain.c_str()};
    // gRPC requires a list of authorities even when it asks no client for a
    // certificate.
    const std::string& authorities = self->keyring_->options().has_mutual_tls()
                                         ? latest->client_authorities
                                         : latest->own.chain;
    *config =
        grpc_ssl_server_certificate_config_create(authorities.c_str(), &own, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const Keyring* const keyring_;
  Mutex mutex_;
  std::shared_ptr<const Certificates> in_use_ ABSL_GUARDED_BY(mutex_);
};

// Takes the caller's name from the client certificate, which the handshake has
// already verified. gRPC's own peer identity is not used, because it gives the
// same name to every unusual kind of subject.
absl::Status ReadCertificateName(const grpc::ServerContext& context,
                                 std::string* caller) {
  const auto peer = context.auth_context();
  if (!peer ||
      peer->FindPropertyValues(GRPC_X509_PEM_CERT_PROPERTY_NAME).empty()) {
    return absl::UnauthenticatedError("the server needs a client certificate");
  }
  for (const char* kind :
       {GRPC_PEER_URI_PROPERTY_NAME, GRPC_PEER_DNS_PROPERTY_NAME,
        GRPC_PEER_EMAIL_PROPERTY_NAME, GRPC_X509_CN_PROPERTY_NAME}) {
    const auto names = peer->FindPropertyValues(kind);
    if (names.empty() || names[0].empty()) continue;
    caller->assign(names[0].data(), names[0].size());
    return absl::OkStatus();
  }
  return absl::UnauthenticatedError(
      "the client certificate has no URI, DNS name, email address or common "
      "name");
}

absl::Status ReadTokenName(const TokenTable& tokens,
                           const grpc::ServerContext& context,
                           std::string* caller) {
  constexpr absl::string_view kScheme = "Bearer ";
  const auto& headers = context.client_metadata();
  absl::string_view header;
  if (headers.count("authorization") == 1) {
    const grpc::string_ref value = headers.find("authorization")->second;
    header = {value.data(), value.size()};
  }
  if (!absl::StartsWithIgnoreCase(header, kScheme)) {
    return absl::UnauthenticatedError(
        "the server needs a token, in one \"authorization: Bearer\" header");
  }
  const auto token = absl::StripAsciiWhitespace(header.substr(kScheme.size()));
  std::optional<std::string> name = tokens.Find({token.data(), token.size()});
  if (!name) return absl::UnauthenticatedError("the token is not valid");
  *caller = *std::move(name);
  return absl::OkStatus();
}

}  // namespace

std::shared_ptr<grpc::ServerCredentials> MakeServerCredentials(
    const Keyring* keyring) {
  if (!keyring->options().has_tls()) return grpc::InsecureServerCredentials();
  return std::make_shared<ReloadingCredentials>(keyring);
}

absl::Status Authenticate(const Keyring& keyring,
                          const grpc::ServerContext& context,
                          std::string* caller) {
  std::string name;
  if (keyring.options().has_mutual_tls()) {
    RETURN_IF_ERROR(ReadCertificateName(context, &name));
  }
  if (keyring.options().has_tokens()) {
    RETURN_IF_ERROR(ReadTokenName(*keyring.tokens(), context, &name));
  }
  *caller = std::move(name);
  return absl::OkStatus();
}

}  // namespace tcleval
