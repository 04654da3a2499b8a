#include "client/connection.h"

#include <arpa/inet.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <condition_variable>
#include <future>
#include <mutex>
#include <random>

#include "common/failure_cause.h"
#include "common/refusal.h"

namespace tcleval {
namespace {

// Decides from the address's text alone, since a name may resolve differently
// next time.
bool IsLocal(const std::string& address) {
  const std::string host = address.substr(0, address.rfind(':'));
  in_addr ip = {};
  return address.starts_with("unix:") || host == "localhost" ||
         host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &ip) == 1 &&
          ntohl(ip.s_addr) >> 24 == IN_LOOPBACKNET);
}

// Whether `address` is one that a server listens on to serve every interface.
bool IsWildcard(const std::string& address) {
  return address.starts_with("0.0.0.0:") || address.starts_with("[::]:");
}

// Whether `text` can be a header's value. gRPC aborts the process on a header
// that it cannot send.
bool FitsHeader(const std::string& text) {
  return std::all_of(text.begin(), text.end(),
                     [](char c) { return c > ' ' && c <= '~'; });
}

std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address,
                                           const Credentials& credentials) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  // With gRPC's default reconnect backoff, a retry could wait minutes for a
  // server that is already back.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
  // Calls have no deadline, so only pings reveal a server that is frozen or cut
  // off. The daemon allows one every 5 s.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 10'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // An HTTP proxy cannot reach this machine's loopback, and would carry a token
  // off this machine.
  if (IsLocal(address) || IsWildcard(address))
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  auto security = grpc::InsecureChannelCredentials();
  if (const auto& tls = credentials.tls) {
    security = grpc::SslCredentials({.pem_root_certs = tls->authorities,
                                     .pem_private_key = tls->private_key,
                                     .pem_cert_chain = tls->certificate_chain});
    if (!tls->server_name.empty()) {
      arguments.SetSslTargetNameOverride(tls->server_name);
    }
  }
  return grpc::CreateCustomChannel(address, security, arguments);
}

// Daemons of the first release send no `tcleval-cause` trailer, so their two
// failures can be recognised only by the words that they were released with.
FailureCause CauseFromFirstRelease(const absl::Status& status) {
  const std::string message(status.message());
  if (absl::IsUnavailable(status) &&
      message.find("the store") != std::string::npos)
    return FailureCause::kStore;
  if (absl::IsDeadlineExceeded(status) &&
      message.ends_with("(--client-timeout)"))
    return FailureCause::kClientTimeout;
  return FailureCause::kUnspecified;
}

}  // namespace

absl::Status ToAbsl(const grpc::Status& status,
                    const grpc::ClientContext& context) {
  // gRPC and Abseil give their status codes the same numbers.
  absl::Status converted(static_cast<absl::StatusCode>(status.error_code()),
                         status.error_message());
  if (DetailsShowRefusal(status.error_details()))
    converted = AsRefusal(converted);
  const auto& trailers = context.GetServerTrailingMetadata();
  const auto cause = trailers.find(kFailureCauseTrailer);
  if (cause == trailers.end())
    return WithFailureCause(converted, CauseFromFirstRelease(converted));
  return WithFailureCause(converted, ParseFailureCause({cause->second.data(),
                                                        cause->second.size()}));
}

absl::Status CheckCredentials(const std::string& address,
                              const Credentials& credentials) {
  const auto& [tls, token, insecure] = credentials;
  if (!FitsHeader(token)) {
    return absl::InvalidArgumentError(
        "the token must be one word of printable ASCII");
  }
  if (!token.empty() && !tls && !insecure && !IsLocal(address)) {
    return absl::InvalidArgumentError(
        "the token would cross the network unencrypted; use TLS, or allow "
        "that with the insecure option");
  }
  if (tls && tls->certificate_chain.empty() != tls->private_key.empty()) {
    return absl::InvalidArgumentError(
        "a client certificate and its key need each other");
  }
  return absl::OkStatus();
}

Connection::Connection(const std::string& address,
                       const Credentials& credentials,
                       std::chrono::milliseconds timeout)
    : channel_(OpenChannel(address, credentials)),
      stub_(channel_),
      token_(credentials.token),
      timeout_(timeout) {}

std::string RandomName() {
  std::random_device random("/dev/urandom");
  std::string name;
  while (name.size() < 32) {
    for (uint32_t bits = random(), i = 0; i < 8; ++i, bits >>= 4)
      name += "0123456789abcdef"[bits % 16];
  }
  return name;
}

absl::Status Retries::Conclude(const absl::Status& last) const {
  return may_have_run_ ? WithoutRefusal(last) : last;
}

bool Retries::AwaitNext(const absl::Status& status) {
  // A proxy that loses a server during a call may report INTERNAL, UNKNOWN or
  // CANCELLED.
  const bool is_transient =
      absl::IsUnavailable(status) || absl::IsAborted(status) ||
      absl::IsInternal(status) || absl::IsUnknown(status) ||
      absl::IsCancelled(status);
  if (!is_transient || std::chrono::steady_clock::now() >= end_) return false;
  may_have_run_ = may_have_run_ || !IsRefusal(status);
  pause_ = std::min(2 * pause_, std::chrono::milliseconds(1000));
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(
      lock, cancel_, pause_ / 2 + pause_ * (std::random_device()() % 50) / 100,
      [] { return false; });
  return !cancel_.stop_requested();
}

void Connection::Prepare(grpc::ClientContext* context,
                         const std::string& session_id) const {
  // A proxy uses the tcleval-session header to send all of a session's calls to
  // one daemon.
  constexpr size_t kLongestId = 128;
  if (!session_id.empty() && session_id.size() <= kLongestId &&
      FitsHeader(session_id))
    context->AddMetadata("tcleval-session", session_id);
  if (!token_.empty())
    context->AddMetadata("authorization", "Bearer " + token_);
}

// gRPC ships no stub for its health service, so the messages are encoded here.
// The request is the empty message, and a healthy response has field 1 set to
// SERVING.
absl::Status Connection::CheckHealth() {
  constexpr std::string_view kServing = "\x08\x01";
  grpc::ClientContext context;
  context.set_deadline(Deadline());
  const grpc::Slice empty;
  const grpc::ByteBuffer request(&empty, 1);
  grpc::ByteBuffer response;
  std::promise<absl::Status> done;
  grpc::GenericStub(channel_).UnaryCall(
      &context, "/grpc.health.v1.Health/Check", {}, &request, &response,
      [&](const grpc::Status& status) {
        done.set_value(ToAbsl(status, context));
      });
  if (absl::Status status = done.get_future().get(); !status.ok()) {
    return status;
  }
  grpc::Slice answer;
  if (!response.DumpToSingleSlice(&answer).ok() ||
      std::string(answer.begin(), answer.end()) != kServing) {
    return absl::UnavailableError("it is not serving");
  }
  return absl::OkStatus();
}

}  // namespace tcleval
