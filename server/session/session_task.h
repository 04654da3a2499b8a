// A task: one piece of work that has a session's interpreter to itself, such as
// a unary call or one step of an Attach stream.
#ifndef SERVER_SESSION_SESSION_TASK_H_
#define SERVER_SESSION_SESSION_TASK_H_

#include <atomic>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "interp/interpreter.h"
#include "server/base/options.h"
#include "server/store/store.h"

namespace tcleval {

// A task's methods are called one at a time, from any thread, with no lock
// held.
class SessionTask {
 public:
  enum class Cancellation { kNone, kCallerGone, kSessionGone };

  explicit SessionTask(Duration time_limit) : time_limit_(time_limit) {}
  virtual ~SessionTask() = default;

  Duration time_limit() const { return time_limit_; }
  Cancellation cancellation() const { return cancellation_; }

  // Does the work, as the interpreter's job. It can run Tcl code, so it may
  // pause and resume on another thread.
  virtual absl::Status Run(tcl::Evaluator& evaluator) = 0;
  // The session forwards these three tcl::Host methods to the running task.
  virtual void Write(tcl::Stream /*stream*/, std::string_view /*bytes*/) {}
  virtual std::ptrdiff_t Read(char* /*buffer*/, size_t /*capacity*/) {
    return 0;
  }
  virtual std::optional<tcl::CommandResult> Invoke(
      tcl::CommandSetId /*set*/, std::vector<std::string> /*words*/) {
    return std::nullopt;
  }
  // Finish is called exactly once. `status` is what Run returned, or the reason
  // why the task did not run or could not be committed.
  virtual void Finish(const absl::Status& status) = 0;

  // If the request_id is not empty, the session keeps what RecordAnswer
  // returns. A later task with the same id gets that answer through Replay, in
  // place of Run.
  virtual std::string_view request_id() const { return {}; }
  virtual RecordedAnswer RecordAnswer() { return {}; }
  virtual absl::Status Replay(const RecordedAnswer& /*first*/) {
    return absl::OkStatus();
  }

  // Whether Run does nothing but call Session::Export.
  virtual bool only_exports() const { return false; }

  // The remaining methods matter only in durable sessions.

  // Returns false if the task neither reads nor changes any saved state.
  virtual bool needs_store() const { return true; }
  // After Run has succeeded, returns whether its answer has the fields
  // `unsaved` and `lost`. If so, ReportUnsaved is called with their contents.
  virtual bool reports_unsaved() const { return false; }
  virtual void ReportUnsaved(const std::vector<std::string>& /*unsaved*/,
                             const std::vector<std::string>& /*lost*/) {}
  // Whether the task can Run again after a version conflict. It cannot if its
  // caller may see part of a run. If it can, ResetForRetry is called first.
  virtual bool can_retry() const { return false; }
  virtual void ResetForRetry() {}

 private:
  friend class Session;

  const Duration time_limit_;
  std::atomic<Cancellation> cancellation_ = Cancellation::kNone;
};

// Converts the outcome of work that runs no script, such as PutFile. A failure
// of such work is a failure of the call, not an answer.
absl::Status ToStatus(const tcl::Outcome& outcome);

// Answers `task` after an interrupt has ended the loading of its session with
// `status`. An evaluation reports the stop and runs nothing, as it would have
// in the loaded session. Any other work fails with `status`.
absl::Status AnswerInterrupted(SessionTask& task, tcl::Evaluator& evaluator,
                               const absl::Status& status);

absl::Status NoSuchSession(std::string_view id);

}  // namespace tcleval

#endif  // SERVER_SESSION_SESSION_TASK_H_
