#include "server/rpc/call_task.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <openssl/sha.h>

#include <utility>

#include "common/refusal.h"
#include "common/text.h"
#include "server/session/catalog.h"

namespace tcleval {

Continuation EnqueueTask(Call& call, const std::shared_ptr<Session>& session,
                         const std::shared_ptr<SessionTask>& task,
                         Scheduler& scheduler) {
  bool was_idle = false;
  if (absl::Status status = session->Enqueue(task, &was_idle); !status.ok()) {
    task->Finish(status);
    return nullptr;
  }
  call.OnCancel(
      [weak_session = std::weak_ptr(session), weak_task = std::weak_ptr(task)] {
        const std::shared_ptr<SessionTask> unwanted = weak_task.lock();
        if (auto owner = weak_session.lock()) owner->Cancel(unwanted.get());
      });
  if (!was_idle) return nullptr;
  return [&scheduler, item = std::shared_ptr<Schedulable>(session)]() mutable {
    scheduler.RunHere(std::move(item));
  };
}

CallTask::CallTask(Resources* resources, Session* session,
                   std::shared_ptr<Call> call, const Method* method,
                   Duration time_limit, std::string_view request_id)
    : SessionTask(time_limit),
      resources_(resources),
      session_(session),
      call_(std::move(call)),
      method_(method),
      request_id_(request_id) {}

absl::Status CallTask::Run(tcl::Evaluator& evaluator) {
  return (*method_)(evaluation_.emplace(&evaluator, resources_), *call_);
}

void CallTask::Write(tcl::Stream stream, std::string_view bytes) {
  if (evaluation_) evaluation_->Write(stream, bytes);
}

void CallTask::Finish(const absl::Status& status) {
  if (session_->id().empty())
    Catalog::ReleaseTemporary(session_->shared_from_this());
  call_->Finish(status);
}

// Returns a digest that identifies the request. It leaves out the time limit,
// because a retry may have less time left than the first attempt had.
std::string CallTask::Fingerprint() const {
  const auto& request = call_->request<Call::Message>();
  const std::unique_ptr<Call::Message> copy(request.New());
  copy->CopyFrom(request);
  static_cast<v1::EvalOptions*>(
      copy->GetReflection()->MutableMessage(
          copy.get(), copy->GetDescriptor()->FindFieldByName("options")))
      ->clear_time_limit();
  std::string bytes = call_->method().name() + " ";
  {
    google::protobuf::io::StringOutputStream sink(&bytes);
    google::protobuf::io::CodedOutputStream stream(&sink);
    stream.SetSerializationDeterministic(true);
    copy->SerializeToCodedStream(&stream);
  }
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return digest;
}

RecordedAnswer CallTask::RecordAnswer() {
  return {Fingerprint(), call_->response<Call::Message>()->SerializeAsString()};
}

absl::Status CallTask::Replay(const RecordedAnswer& first) {
  const std::string subject = "request_id " + Quote(request_id_);
  if (first.fingerprint != Fingerprint())
    return absl::InvalidArgumentError(subject +
                                      " has been used for another request");
  if (!first.response ||
      !call_->response<Call::Message>()->ParseFromString(*first.response)) {
    return AsUncertain(absl::FailedPreconditionError(
        subject + " has run, but there was no room to keep its answer"));
  }
  return absl::OkStatus();
}

bool CallTask::reports_unsaved() const {
  return call_->method().output_type()->FindFieldByName("unsaved") != nullptr;
}

void CallTask::ReportUnsaved(const std::vector<std::string>& unsaved,
                             const std::vector<std::string>& lost) {
  auto* response = call_->response<Call::Message>();
  const auto fill = [&](const char* name,
                        const std::vector<std::string>& items) {
    for (const std::string& item : items) {
      response->GetReflection()->AddString(
          response, response->GetDescriptor()->FindFieldByName(name), item);
    }
  };
  fill("unsaved", unsaved);
  fill("lost", lost);
}

void CallTask::ResetForRetry() {
  evaluation_.reset();
  call_->response<Call::Message>()->Clear();
}

}  // namespace tcleval
