#include "server/grpc/health.h"

#include <optional>
#include <string>
#include <utility>

#include "common/mutex.h"
#include "grpc/health/v1/health.pb.h"
#include "server/rpc/service.h"

namespace tcleval {
namespace {

using grpc::health::v1::HealthCheckRequest;
using grpc::health::v1::HealthCheckResponse;

bool IsKnown(const HealthCheckRequest& request) {
  return request.service().empty() ||
         request.service() == Service::descriptor().full_name();
}

HealthCheckResponse::ServingStatus StatusOf(bool is_known, bool is_draining) {
  if (!is_known) return HealthCheckResponse::SERVICE_UNKNOWN;
  return is_draining ? HealthCheckResponse::NOT_SERVING
                     : HealthCheckResponse::SERVING;
}

class HealthWatch final : public StreamingCall::Listener {
 public:
  HealthWatch(std::shared_ptr<StreamingCall> stream, bool is_draining)
      : stream_(std::move(stream)), is_draining_(is_draining) {}

  void OnStart() override { stream_->Read(); }
  Continuation OnMessage(std::unique_ptr<Call::Message> message,
                         size_t /*bytes*/) override {
    MutexLock lock(&mutex_);
    is_known_ = IsKnown(static_cast<const HealthCheckRequest&>(*message));
    Advance();
    return nullptr;
  }
  void OnReadEnd(const absl::Status& status) override {
    // HAProxy cannot send a message, so deploy/haproxy.cfg reads the daemon's
    // health from the status of a call that has none.
    MutexLock lock(&mutex_);
    end_.Update(status);
    end_.Update(is_draining_
                    ? ShuttingDown()
                    : absl::InvalidArgumentError("the call has no request"));
    Advance();
  }
  void OnCancel() override { End(absl::CancelledError()); }
  void OnWritten() override {
    MutexLock lock(&mutex_);
    state_ = State::kIdle;
    Advance();
  }
  void OnDrain() override {
    MutexLock lock(&mutex_);
    is_draining_ = true;
    Advance();
  }

 private:
  enum class State { kIdle, kWriting, kFinished };

  void End(const absl::Status& status) ABSL_LOCKS_EXCLUDED(mutex_) {
    MutexLock lock(&mutex_);
    end_.Update(status);
    Advance();
  }

  // Finishes the call if it must end. Otherwise sends the serving status,
  // unless the client already has it. Does nothing while a write is in
  // progress.
  void Advance() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (state_ != State::kIdle) return;
    if (!end_.ok()) {
      state_ = State::kFinished;
      stream_->Finish(end_);
    } else if (is_known_ &&
               StatusOf(*is_known_, is_draining_) != last_sent_.status()) {
      state_ = State::kWriting;
      last_sent_.set_status(StatusOf(*is_known_, is_draining_));
      stream_->Write(last_sent_);
    }
  }

  const std::shared_ptr<StreamingCall> stream_;
  Mutex mutex_;
  State state_ ABSL_GUARDED_BY(mutex_) = State::kIdle;
  // Whether the request names a known service. Empty until the request arrives.
  std::optional<bool> is_known_ ABSL_GUARDED_BY(mutex_);
  bool is_draining_ ABSL_GUARDED_BY(mutex_);
  // The status with which to finish the call. It is OK until the watch must
  // end.
  absl::Status end_ ABSL_GUARDED_BY(mutex_);
  HealthCheckResponse last_sent_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

const google::protobuf::ServiceDescriptor& HealthService() {
  static const auto& service =
      *HealthCheckRequest::descriptor()->file()->service(0);
  return service;
}

absl::Status CheckHealth(Call& call, bool is_draining) {
  if (!IsKnown(call.request<HealthCheckRequest>()))
    return absl::NotFoundError("unknown service");
  call.response<HealthCheckResponse>()->set_status(StatusOf(true, is_draining));
  return absl::OkStatus();
}

std::shared_ptr<StreamingCall::Listener> WatchHealth(
    std::shared_ptr<StreamingCall> stream, bool is_draining) {
  return std::make_shared<HealthWatch>(std::move(stream), is_draining);
}

}  // namespace tcleval
