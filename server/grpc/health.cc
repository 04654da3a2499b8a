#include "server/grpc/health.h"

#include <optional>
#include <string>
#include <utility>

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
    End(status.ok() ? absl::InvalidArgumentError("the call has no request")
                    : status);
  }
  void OnCancel() override { End(absl::CancelledError()); }
  void OnWritten() override {
    MutexLock lock(&mutex_);
    is_writing_ = false;
    Advance();
  }
  void OnDrain() override {
    MutexLock lock(&mutex_);
    is_draining_ = true;
    Advance();
  }

 private:
  void End(const absl::Status& status) {
    MutexLock lock(&mutex_);
    end_.Update(status);
    Advance();
  }

  // Sends the status, unless the client has it or a write is under way.
  void Advance() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (is_writing_ || is_finished_) return;
    if (!end_.ok()) {
      is_finished_ = true;
      stream_->Finish(end_);
    } else if (is_known_ &&
               StatusOf(*is_known_, is_draining_) != last_sent_.status()) {
      is_writing_ = true;
      last_sent_.set_status(StatusOf(*is_known_, is_draining_));
      stream_->Write(last_sent_);
    }
  }

  const std::shared_ptr<StreamingCall> stream_;
  Mutex mutex_;                   // Guards all that follows.
  std::optional<bool> is_known_;  // Nothing until the request has come.
  bool is_draining_;
  bool is_writing_ = false;
  bool is_finished_ = false;
  absl::Status end_;
  HealthCheckResponse last_sent_;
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
