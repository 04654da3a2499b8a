#include "server/rpc/attach/attach_task.h"

#include <utility>

#include "common/status_macros.h"
#include "common/text.h"
#include "server/rpc/core/evaluation.h"

namespace tcleval {
namespace {

using Wait = AttachedClient::Wait;

constexpr int kTclError = 1;

}  // namespace

AttachTask::AttachTask(Kind kind, Duration time_limit,
                       std::shared_ptr<AttachedClient> client,
                       ClientCommands* commands, const Session* session,
                       Resources* resources)
    : SessionTask(time_limit),
      kind_(kind),
      client_(std::move(client)),
      commands_(*commands),
      session_(*session),
      resources_(*resources) {}

absl::Status AttachTask::Run(tcl::Evaluator& evaluator) {
  evaluator_ = &evaluator;
  absl::Status status;
  if (kind_ == Kind::kDefineCommands) {
    status = commands_.Define(session_, evaluator);
  } else if (kind_ == Kind::kStep) {
    status = RunOutermostStep();
  }
  // Any task of a stream that is ending removes the commands, so that the
  // session's next task cannot see them.
  if (client_->IsEnding()) commands_.Remove(evaluator);
  return status;
}

void AttachTask::Write(tcl::Stream stream, std::string_view bytes) {
  client_->SendOutput(stream, bytes);
  AwaitOutboxRoom();
}

std::ptrdiff_t AttachTask::Read(char* buffer, size_t capacity) {
  client_->RequestInput();
  if (!Await({Wait::kInput, "send input"})) {
    // The job has been stopped, so Wait throws, and unwinds the script.
    evaluator_->Wait(Clock::now());
  }
  return static_cast<std::ptrdiff_t>(client_->ReadInput(buffer, capacity));
}

std::optional<tcl::CommandResult> AttachTask::Invoke(
    tcl::CommandSetId set, std::vector<std::string> words) {
  if (set != commands_.id()) return std::nullopt;
  return CallClient(std::move(words));
}

void AttachTask::Finish(const absl::Status& status) {
  client_->OnTaskEnd(status, std::move(answer_));
}

void AttachTask::ReportUnsaved(const std::vector<std::string>& unsaved,
                               const std::vector<std::string>& lost) {
  v1::EvalResponse& response = *answer_.mutable_response();
  response.mutable_unsaved()->Assign(unsaved.begin(), unsaved.end());
  response.mutable_lost()->Assign(lost.begin(), lost.end());
}

absl::Status AttachTask::RunOutermostStep() {
  const Inbox::Request request = client_->TakeStep();
  if (!request) return absl::OkStatus();
  RETURN_IF_ERROR(commands_.Define(session_, *evaluator_));
  return Evaluate(request->step(), &answer_);
}

bool AttachTask::RunNestedStep(const v1::Step& step) {
  v1::AttachResponse answer;
  const absl::Status status = Evaluate(step, &answer);
  const bool continues = status.ok() && !EndsEnclosingSteps(answer.response());
  client_->OnNestedStepEnd(status, std::move(answer));
  return continues && AwaitOutboxRoom();
}

absl::Status AttachTask::Evaluate(const v1::Step& step,
                                  v1::AttachResponse* answer) {
  return Evaluation(evaluator_, &resources_)
      .Step(step, answer->mutable_response());
}

tcl::CommandResult AttachTask::CallClient(std::vector<std::string> words) {
  const std::string expected_action =
      "answer the command " + Quote(Abridge(words[0], 200));
  v1::AttachResponse call;
  for (std::string& word : words)
    call.mutable_command_call()->add_words(std::move(word));
  if (const size_t limit = resources_.options.call_limits.result_bytes;
      call.ByteSizeLong() > limit) {
    return {kTclError,
            "the command's words are too large to send: the limit is " +
                SizeText(limit) + " (--max-result-bytes)",
            {"TCLEVAL", "LIMIT", "RESULT"}};
  }
  if (!AwaitOutboxRoom()) return {};

  client_->BeginCommand(std::move(call));
  tcl::CommandResult result;
  while (Await({Wait::kCommandReply, expected_action})) {
    const Inbox::Request reply = client_->TakeReply();
    if (reply->has_command_result()) {
      v1::CommandResult& sent = *reply->mutable_command_result();
      result = {sent.code(),
                std::move(*sent.mutable_result()),
                {sent.error_code().begin(), sent.error_code().end()}};
      break;
    }
    if (!RunNestedStep(reply->step())) break;
  }
  client_->EndCommand();
  return result;
}

bool AttachTask::Await(Wait wait) {
  while (!client_->Poll(&wait)) {
    if (!evaluator_->WaitUntimed(*wait.deadline)) {
      client_->AbandonWait();
      return false;
    }
  }
  return true;
}

bool AttachTask::AwaitOutboxRoom() {
  return Await({Wait::kOutboxRoom, "read what it was sent"});
}

}  // namespace tcleval
