// A piece of work that has a session's interpreter to itself.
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

// Its methods are called one at a time, from any thread, with no lock held.
class SessionTask {
 public:
  enum class Cancellation { kNone, kCallerGone, kSessionGone };

  explicit SessionTask(Duration time_limit) : time_limit_(time_limit) {}
  virtual ~SessionTask() = default;

  Duration time_limit() const { return time_limit_; }
  Cancellation cancellation() const { return cancellation_; }

  // The interpreter's job. It runs Tcl code, so it may pause and go on in
  // another thread.
  virtual absl::Status Run(tcl::Evaluator& evaluator) = 0;
  // These three are as in tcl::Host, and come during Run.
  virtual void Write(tcl::Stream /*stream*/, std::string_view /*bytes*/) {}
  virtual std::ptrdiff_t Read(char* /*buffer*/, size_t /*capacity*/) {
    return 0;
  }
  virtual std::optional<tcl::CommandResult> Invoke(
      tcl::CommandSetId /*set*/, std::vector<std::string> /*words*/) {
    return std::nullopt;
  }
  // Called once, with Run's status, or with the reason why that does not count.
  virtual void Finish(const absl::Status& status) = 0;

  // If it is not empty, the answer is kept, and a repeat gets it in place of
  // Run.
  virtual std::string_view request_id() const { return {}; }
  virtual RecordedAnswer RecordAnswer() { return {}; }
  virtual absl::Status Replay(const RecordedAnswer& /*first*/) {
    return absl::OkStatus();
  }

  // Whether all that it does is call Session::Export.
  virtual bool only_exports() const { return false; }

  // The rest is for durable sessions.

  // False if it neither looks at nor changes what is saved.
  virtual bool needs_store() const { return true; }
  // Tells it, after Run, what the session holds that is not saved.
  virtual void NoteUnsaved(const std::vector<std::string>& /*unsaved*/) {}
  // Makes it ready to Run again, if its caller has seen nothing of the last.
  virtual bool ResetForRetry() { return false; }

 private:
  friend class Session;

  const Duration time_limit_;
  std::atomic<Cancellation> cancellation_ = Cancellation::kNone;
};

// For work that runs no script, and whose failure is therefore the call's.
absl::Status ToStatus(const tcl::Outcome& outcome);

absl::Status NoSuchSession(std::string_view id);

}  // namespace tcleval

#endif  // SERVER_SESSION_SESSION_TASK_H_
