#include "common/credential_files.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "common/status_macros.h"
#include "common/text.h"
#include "interp/interpreter.h"

namespace tcleval {
namespace {

constexpr size_t kLargestFile = size_t{4} << 20;

template <auto Free>
struct Deleter {
  template <typename T>
  void operator()(T* object) const {
    Free(object);
  }
};
template <typename T, auto Free>
using Owned = std::unique_ptr<T, Deleter<Free>>;
using Bio = Owned<BIO, BIO_free>;
using Certificate = Owned<X509, X509_free>;

// `text` must outlive the stream.
Bio StreamOf(const std::string& text) {
  return Bio(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())));
}

// A passphrase callback that always fails. Without a callback, OpenSSL would
// prompt on the terminal.
int NoPassphrase(char*, int, int, void*) { return -1; }

Certificate NextCertificate(const Bio& stream) {
  return Certificate(
      PEM_read_bio_X509(stream.get(), nullptr, NoPassphrase, nullptr));
}

// Returns an error that includes OpenSSL's reason. It also clears the thread's
// OpenSSL error queue, since gRPC would mistake those errors for its own.
absl::Status OpenSslError(const CredentialFile& file, std::string cause) {
  if (const char* reason = ERR_reason_error_string(ERR_peek_last_error())) {
    cause.append(" (").append(reason).append(")");
  }
  ERR_clear_error();
  return file.Error(cause);
}

absl::Status CheckKeyPair(const CredentialFile& chain,
                          const CredentialFile& key, const KeyPair& pair) {
  const Owned<SSL_CTX, SSL_CTX_free> tls(SSL_CTX_new(TLS_method()));
  const Bio certificates = StreamOf(pair.chain);
  const Certificate own = NextCertificate(certificates);
  bool usable = tls && SSL_CTX_use_certificate(tls.get(), own.get()) == 1;
  while (const Certificate issuer =
             usable ? NextCertificate(certificates) : nullptr) {
    usable = SSL_CTX_add1_chain_cert(tls.get(), issuer.get()) == 1;
  }
  if (!usable) return OpenSslError(chain, "TLS cannot use the certificate");
  ERR_clear_error();
  if (X509_cmp_current_time(X509_get0_notAfter(own.get())) <= 0) {
    return chain.Error("the certificate has expired");
  }

  const Owned<EVP_PKEY, EVP_PKEY_free> secret(PEM_read_bio_PrivateKey(
      StreamOf(pair.key).get(), nullptr, NoPassphrase, nullptr));
  if (!secret) {
    return OpenSslError(key, "expected a PEM private key with no passphrase");
  }
  if (X509_check_private_key(own.get(), secret.get()) != 1) {
    return OpenSslError(
        key, "it is not the key of the first certificate in " + chain.flag);
  }
  ERR_clear_error();
  return absl::OkStatus();
}

}  // namespace

absl::Status CredentialFile::Error(std::string_view cause) const {
  return absl::InvalidArgumentError(flag + " " + Quote(path) + ": " +
                                    std::string(cause));
}

absl::Status ReadText(const CredentialFile& file, std::string* text) {
  const Owned<FILE, std::fclose> stream(std::fopen(file.path.c_str(), "re"));
  if (!stream) return file.Error(std::generic_category().message(errno));
  std::string bytes;
  char block[4096];
  while (size_t count = std::fread(block, 1, sizeof block, stream.get())) {
    bytes.append(block, count);
    if (bytes.size() > kLargestFile) {
      return file.Error("it is larger than " + SizeText(kLargestFile));
    }
  }
  if (std::ferror(stream.get())) {
    return file.Error(std::generic_category().message(errno));
  }
  *text = tcl::DecodeScriptFile(bytes);
  return absl::OkStatus();
}

absl::Status ReadCertificates(const CredentialFile& file, std::string* pem) {
  RETURN_IF_ERROR(ReadText(file, pem));
  const Bio stream = StreamOf(*pem);
  int count = 0;
  while (NextCertificate(stream)) ++count;
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) {
    return OpenSslError(
        file, "certificate " + std::to_string(count + 1) + " is damaged");
  }
  ERR_clear_error();
  if (count == 0) return file.Error("expected a PEM certificate");
  return absl::OkStatus();
}

absl::Status ReadKeyPair(const CredentialFile& chain, const CredentialFile& key,
                         KeyPair* pair) {
  RETURN_IF_ERROR(ReadCertificates(chain, &pair->chain));
  RETURN_IF_ERROR(ReadText(key, &pair->key));
  return CheckKeyPair(chain, key, *pair);
}

}  // namespace tcleval
