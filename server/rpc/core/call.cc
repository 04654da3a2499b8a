#include "server/rpc/core/call.h"

#include <google/protobuf/text_format.h>

#include <utility>
#include <vector>

#include "common/refusal.h"
#include "common/text.h"
#include "server/base/log.h"
#include "server/base/metrics.h"

namespace tcleval {
namespace {

using google::protobuf::Message;

// An error message travels percent-encoded in a header, and clients accept only
// 8 KiB of headers.
constexpr size_t kMaxErrorBytes = 1000;
constexpr size_t kMaxLoggedIdBytes = 200;
constexpr size_t kMaxLoggedRequestBytes = 4000;

Message* NewMessage(const google::protobuf::Descriptor* type) {
  return google::protobuf::MessageFactory::generated_factory()
      ->GetPrototype(type)
      ->New();
}

// Returns the session_id field of `message`, or "" if it has no such field.
std::string SessionId(const Message& message) {
  const auto* field = message.GetDescriptor()->FindFieldByName("session_id");
  return field ? message.GetReflection()->GetString(message, field) : "";
}

bool MeansNoEffect(absl::StatusCode code) {
  using enum absl::StatusCode;
  return code == kUnauthenticated || code == kInvalidArgument ||
         code == kNotFound || code == kAlreadyExists ||
         code == kFailedPrecondition || code == kResourceExhausted ||
         code == kAborted || code == kDataLoss;
}

std::string OneLine(const Message& message) {
  google::protobuf::TextFormat::Printer printer;
  printer.SetSingleLineMode(true);
  printer.SetTruncateStringFieldLongerThan(kMaxLoggedRequestBytes);
  std::string text;
  printer.PrintToString(message, &text);
  if (text.ends_with(' ')) text.pop_back();
  return Abridge(text, kMaxLoggedRequestBytes);
}

}  // namespace

Call::Call(const google::protobuf::MethodDescriptor* method)
    : method_(method) {}

std::unique_ptr<Message> Call::NewRequest() const {
  return std::unique_ptr<Message>(NewMessage(method_->input_type()));
}

Message* Call::MakeMessages() {
  request_ = NewRequest();
  response_.reset(NewMessage(method_->output_type()));
  return request_.get();
}

void Call::Finish(const absl::Status& status) {
  const Duration duration = Clock::now() - arrival_;
  absl::StatusCode code = status.code();
  if (MutexLock lock(&mutex_); cancelled_) code = absl::StatusCode::kCancelled;
  if (on_finish_) on_finish_();
  CountCall(method_->name(), code, duration);
  if (IsLogged(CallLogLevel())) WriteLog(code, duration);
  if (status.ok()) return Send(response_.get(), status);
  absl::Status abridged(status.code(),
                        Abridge(std::string(status.message()), kMaxErrorBytes));
  status.ForEachPayload([&](absl::string_view key, const absl::Cord& payload) {
    abridged.SetPayload(key, payload);
  });
  Send(nullptr, MeansNoEffect(status.code()) ? AsRefusal(abridged) : abridged);
}

void Call::OnCancel(std::function<void()> handler) {
  {
    MutexLock lock(&mutex_);
    if (!cancelled_) return on_cancel_.swap(handler);
  }
  handler();
}

void Call::Cancel() {
  std::function<void()> handler;
  {
    MutexLock lock(&mutex_);
    cancelled_ = true;
    handler.swap(on_cancel_);
  }
  if (handler) handler();
}

void Call::WriteLog(absl::StatusCode code, Duration duration) {
  std::vector<LogField> fields;
  fields.push_back({"rpc", method_->name()});
  if (!caller_.empty()) {
    fields.push_back({"caller", Abridge(caller_, kMaxLoggedIdBytes)});
  }
  std::string session = request_ ? SessionId(*request_) : session_;
  if (session.empty() && response_) session = SessionId(*response_);
  if (!session.empty()) {
    fields.push_back({"session", Abridge(session, kMaxLoggedIdBytes)});
  }
  fields.push_back({"status", absl::StatusCodeToString(code)});
  const auto* tcl_code = method_->output_type()->FindFieldByName("code");
  if (tcl_code != nullptr && response_ && code == absl::StatusCode::kOk) {
    fields.push_back(
        {"code", response_->GetReflection()->GetInt32(*response_, tcl_code)});
  }
  fields.push_back({"duration_us", duration / std::chrono::microseconds(1)});
  fields.push_back({"peer", Peer()});
  if (AreScriptsLogged() && request_)
    fields.push_back({"request", OneLine(*request_)});
  Log(CallLogLevel(), "call", fields);
}

}  // namespace tcleval
