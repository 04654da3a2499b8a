// The task that runs a unary call in its session.
#ifndef SERVER_RPC_CALL_TASK_H_
#define SERVER_RPC_CALL_TASK_H_

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/resources/resources.h"
#include "server/rpc/core/call.h"
#include "server/rpc/core/evaluation.h"
#include "server/session/session.h"
#include "server/session/session_task.h"

namespace tcleval {

// Adds `task` to `session`'s queue, and arranges for cancelling `call` to
// cancel the task. If the queue refuses the task, finishes it with that error.
// The caller must run the returned continuation, unless it is empty.
Continuation EnqueueTask(Call& call, const std::shared_ptr<Session>& session,
                         const std::shared_ptr<SessionTask>& task,
                         Scheduler& scheduler);

class CallTask final : public SessionTask {
 public:
  using Method = std::function<absl::Status(Evaluation&, Call&)>;

  // `method` must outlive the task. `request_id` is a view into the call's
  // request.
  CallTask(Resources* resources, Session* session, std::shared_ptr<Call> call,
           const Method* method, Duration time_limit,
           std::string_view request_id);

  absl::Status Run(tcl::Evaluator& evaluator) override;
  void Write(tcl::Stream stream, std::string_view bytes) override;
  void Finish(const absl::Status& status) override;

  std::string_view request_id() const override { return request_id_; }
  RecordedAnswer RecordAnswer() override;
  absl::Status Replay(const RecordedAnswer& first) override;

  bool reports_unsaved() const override;
  void ReportUnsaved(const std::vector<std::string>& unsaved,
                     const std::vector<std::string>& lost) override;
  bool can_retry() const override { return true; }
  void ResetForRetry() override;

 private:
  std::string Fingerprint() const;

  Resources* const resources_;
  Session* const session_;
  const std::shared_ptr<Call> call_;
  const Method* const method_;
  const std::string_view request_id_;
  std::optional<Evaluation> evaluation_;
};

}  // namespace tcleval

#endif  // SERVER_RPC_CALL_TASK_H_
