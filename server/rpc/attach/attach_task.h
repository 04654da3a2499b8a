// The interpreter's side of an Attach stream: it runs a step, and turns the
// script's output, input and command calls into messages for the client.
#ifndef SERVER_RPC_ATTACH_ATTACH_TASK_H_
#define SERVER_RPC_ATTACH_ATTACH_TASK_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "interp/interpreter.h"
#include "server/base/options.h"
#include "server/resources/resources.h"
#include "server/rpc/attach/client_commands.h"
#include "server/rpc/attach/inbox.h"
#include "server/session/session.h"
#include "server/session/session_task.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

// Whether `response` reports a stop or an `exit`. Either one also ends every
// evaluation that the step is nested in.
inline bool EndsEnclosingSteps(const v1::EvalResponse& response) {
  return response.error().stop() != v1::STOP_UNSPECIFIED ||
         response.has_exit_status();
}

// The stream, as an AttachTask sees it. Every method is thread-safe, returns
// without waiting, and runs no Tcl code.
class AttachedClient {
 public:
  // Something that a task needs from the client before it can continue.
  struct Wait {
    enum Event { kOutboxRoom, kInput, kCommandReply };

    Event event;
    // Completes the error message "the client did not ...".
    std::string_view expected_action;
    // The first Poll that finds the event missing sets this.
    std::optional<TimePoint> deadline;
  };

  // Returns the next outermost step, or null if the stream is ending.
  virtual Inbox::Request TakeStep() = 0;
  virtual bool IsEnding() = 0;

  // Returns whether the event has happened. If it has not, the task must pause
  // and then poll again; the stream wakes it when the client acts. If the event
  // can no longer happen in time, the stream ends and interrupts the task.
  virtual bool Poll(Wait* wait) = 0;
  // Tells the stream that the task was stopped, and will not poll again.
  virtual void AbandonWait() = 0;

  virtual void SendOutput(tcl::Stream stream, std::string_view bytes) = 0;
  // Asks the client for standard input, unless some is already buffered.
  virtual void RequestInput() = 0;
  virtual size_t ReadInput(char* buffer, size_t capacity) = 0;

  // BeginCommand sends `call`, and EndCommand must follow it. In between,
  // TakeReply returns the command's nested steps and then its result.
  virtual void BeginCommand(v1::AttachResponse call) = 0;
  virtual Inbox::Request TakeReply() = 0;
  virtual void EndCommand() = 0;

  // Each sends `answer` if `status` is OK, and otherwise ends the stream.
  virtual void OnNestedStepEnd(const absl::Status& status,
                               v1::AttachResponse answer) = 0;
  virtual void OnTaskEnd(const absl::Status& status,
                         v1::AttachResponse answer) = 0;

 protected:
  ~AttachedClient() = default;
};

// One task of an Attach stream in its session's queue. The task waits for the
// client by pausing its job, so it holds no thread and no lock meanwhile.
class AttachTask final : public SessionTask {
 public:
  enum class Kind { kDefineCommands, kStep, kRemoveCommands };

  // `client` keeps the other three objects alive. Nothing else may use
  // `commands` until the task calls OnTaskEnd.
  AttachTask(Kind kind, Duration time_limit,
             std::shared_ptr<AttachedClient> client, ClientCommands* commands,
             const Session* session, Resources* resources);

  absl::Status Run(tcl::Evaluator& evaluator) override;
  void Write(tcl::Stream stream, std::string_view bytes) override;
  std::ptrdiff_t Read(char* buffer, size_t capacity) override;
  std::optional<tcl::CommandResult> Invoke(
      tcl::CommandSetId set, std::vector<std::string> words) override;
  void Finish(const absl::Status& status) override;

  bool needs_store() const override { return kind_ != Kind::kRemoveCommands; }
  bool reports_unsaved() const override { return answer_.has_response(); }
  void ReportUnsaved(const std::vector<std::string>& unsaved,
                     const std::vector<std::string>& lost) override;
  // A step cannot be retried, since the client may have seen its effects.
  bool can_retry() const override { return kind_ == Kind::kDefineCommands; }

 private:
  absl::Status RunOutermostStep();
  // Returns false if the job has been stopped, or the stream is ending.
  bool RunNestedStep(const v1::Step& step);
  absl::Status Evaluate(const v1::Step& step, v1::AttachResponse* answer);

  // Has the client run one of its commands, and runs the steps that it nests
  // in that command. If the job is stopped meanwhile, the result is ignored.
  tcl::CommandResult CallClient(std::vector<std::string> words);

  // Each pauses the job until the event happens, and returns false if the job
  // is stopped first. A client that exceeds --client-timeout causes a stop.
  bool Await(AttachedClient::Wait wait);
  bool AwaitOutboxRoom();

  const Kind kind_;
  const std::shared_ptr<AttachedClient> client_;
  ClientCommands& commands_;
  const Session& session_;
  Resources& resources_;
  tcl::Evaluator* evaluator_ = nullptr;  // Valid during Run.
  v1::AttachResponse answer_;            // The outermost step's response.
};

}  // namespace tcleval

#endif  // SERVER_RPC_ATTACH_ATTACH_TASK_H_
