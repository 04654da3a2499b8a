// The gRPC channel behind a Client. This header is not part of the library's
// public interface.
#ifndef CLIENT_CONNECTION_H_
#define CLIENT_CONNECTION_H_

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <chrono>
#include <memory>
#include <stop_token>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/client.h"
#include "client/credentials.h"
#include "tcleval/v1/eval.grpc.pb.h"

namespace tcleval {

using Stub = v1::EvalService::Stub;

template <typename Request, typename Response>
using Rpc = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&,
                                   Response*);

// Converts the status of a call that has finished with `context`, and attaches
// the FailureCause and the mark of a refusal, if the server sent them.
absl::Status ToAbsl(const grpc::Status& status,
                    const grpc::ClientContext& context);

// Fails if `credentials` are malformed, or would expose the token.
absl::Status CheckCredentials(const std::string& address,
                              const Credentials& credentials);

// Returns 32 random hexadecimal digits that cannot be guessed.
std::string RandomName();

// Paces the retries of one call, with exponential backoff and jitter.
class Retries {
 public:
  explicit Retries(const CallOptions& options)
      : cancel_(options.cancel),
        end_(std::chrono::steady_clock::now() + options.retry_for) {}

  // If an attempt that ended with `status` should be retried, sleeps for the
  // backoff time and returns true.
  bool AwaitNext(const absl::Status& status);
  // Returns the status of the whole call, which is a refusal only if every
  // attempt was refused.
  absl::Status Conclude(const absl::Status& last) const;

 private:
  const std::stop_token cancel_;
  const std::chrono::steady_clock::time_point end_;
  std::chrono::milliseconds pause_{10};
  bool may_have_run_ = false;
};

// Thread-safe.
class Connection {
 public:
  Connection(const std::string& address, const Credentials& credentials,
             std::chrono::milliseconds timeout);

  // Makes a call that the server answers promptly, with the client's timeout as
  // its deadline.
  template <typename Request, typename Response>
  absl::StatusOr<Response> CallWithDeadline(Rpc<Request, Response> rpc,
                                            const Request& request) {
    grpc::ClientContext context;
    context.set_deadline(Deadline());
    return Invoke(rpc, &context, request);
  }

  // Makes a call that waits in a session's queue, and so has no deadline.
  template <typename Request, typename Response>
  absl::StatusOr<Response> CallQueued(Rpc<Request, Response> rpc,
                                      const Request& request,
                                      const std::stop_token& cancel = {}) {
    grpc::ClientContext context;
    const std::stop_callback on_cancel(cancel, [&] { context.TryCancel(); });
    return Invoke(rpc, &context, request);
  }

  // Makes an evaluating call. If the call has a request_id, it is retried
  // whenever the request or the response may have been lost. A call on a
  // durable session is always given a request_id.
  template <typename Request, typename Response>
  absl::StatusOr<Response> Evaluate(Rpc<Request, Response> rpc,
                                    Request& request,
                                    const CallOptions& options,
                                    bool is_durable) {
    *request.mutable_options() = options.eval;
    if (is_durable && options.eval.request_id().empty())
      request.mutable_options()->set_request_id(RandomName());
    absl::StatusOr<Response> response =
        CallQueued(rpc, request, options.cancel);
    if (request.options().request_id().empty()) return response;
    Retries retries(options);
    while (retries.AwaitNext(response.status()))
      response = CallQueued(rpc, request, options.cancel);
    if (!response.ok()) return retries.Conclude(response.status());
    return response;
  }

  absl::Status CheckHealth();

  // Adds the headers that every call needs. Streaming calls use this and stub()
  // directly.
  void Prepare(grpc::ClientContext* context,
               const std::string& session_id) const;
  Stub& stub() { return stub_; }

 private:
  std::chrono::system_clock::time_point Deadline() const {
    return std::chrono::system_clock::now() + timeout_;
  }

  template <typename Request, typename Response>
  absl::StatusOr<Response> Invoke(Rpc<Request, Response> rpc,
                                  grpc::ClientContext* context,
                                  const Request& request) {
    if constexpr (requires { request.session_id(); }) {
      Prepare(context, request.session_id());
    } else {
      Prepare(context, "");
    }
    Response response;
    const grpc::Status status = (stub_.*rpc)(context, request, &response);
    if (!status.ok()) return ToAbsl(status, *context);
    return response;
  }

  const std::shared_ptr<grpc::Channel> channel_;
  Stub stub_;
  const std::string token_;
  const std::chrono::milliseconds timeout_;
};

}  // namespace tcleval

#endif  // CLIENT_CONNECTION_H_
