// One interpreter, and the calls that wait for their turn on it.
#ifndef SERVER_SESSION_SESSION_H_
#define SERVER_SESSION_SESSION_H_

#include <atomic>
#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "common/mutex.h"
#include "interp/interpreter.h"
#include "server/base/options.h"
#include "server/resources/resources.h"
#include "server/resources/scheduler.h"
#include "server/session/session_task.h"

namespace tcleval {

class Durability;
class AnswerCache;
class Snapshot;

// Thread-safe, and always owned by a shared_ptr. Only RunSlice runs Tcl code.
class Session final : public Schedulable,
                      public std::enable_shared_from_this<Session>,
                      private tcl::Host {
 public:
  // `resources` must outlive every use of the session.
  Session(std::string owner, std::string id, const SessionLimits& limits,
          Resources* resources);
  ~Session() override;

  // The caller who made it.
  const std::string& owner() const { return owner_; }
  const std::string& id() const { return id_; }
  const SessionLimits& limits() const { return limits_; }
  // What it takes of its owner's quotas. With no id, it takes only memory.
  QuotaAmount quota_amount() const {
    return {id_.empty() ? 0U : 1U, limits_.memory_bytes};
  }
  // The destructor releases it, unless that has been done.
  absl::Status ReserveQuota();
  void ReleaseQuota();
  SessionInfo info() const ABSL_LOCKS_EXCLUDED(mutex_);

  // Has its first turn begin by importing `snapshot`. Until then, it costs next
  // to nothing. Call it on a new session.
  void StartFrom(std::shared_ptr<Snapshot> snapshot);
  // For a turn. Between two others, exports share one snapshot.
  absl::Status Export(tcl::Evaluator& evaluator,
                      std::shared_ptr<Snapshot>* snapshot);

  // From now on, it is what the store holds under its name. Call it while no
  // other thread has the session, and no turn is left.
  void MakeDurable();
  // Null for an ordinary session.
  const Durability* durability() const { return durability_.get(); }

  // Puts `turn` last in line; on failure the session does not take it. If this
  // sets `*was_idle`, the caller must give the session to the scheduler.
  absl::Status Enqueue(std::shared_ptr<SessionTask> task, bool* was_idle)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // The same for a turn that tidies up: it goes first, even in a full line.
  absl::Status EnqueueFirst(std::shared_ptr<SessionTask> task, bool* was_idle)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // Stops `turn` if it is running, and finishes it unrun if it is waiting.
  void Cancel(const SessionTask* task) ABSL_LOCKS_EXCLUDED(mutex_);

  // Stops the turn that is first in line. Returns whether there was one.
  bool Interrupt() ABSL_LOCKS_EXCLUDED(mutex_);
  // Stops `turn` now, or else as soon as it begins.
  void Interrupt(SessionTask* task, SessionTask::Cancellation cancellation =
                                        SessionTask::Cancellation::kNone)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // While a client is attached, the session does not expire.
  void Attach() ABSL_LOCKS_EXCLUDED(mutex_);
  void Detach() ABSL_LOCKS_EXCLUDED(mutex_);

  // Stops the running turn, and refuses those that wait and all later ones. A
  // worker calls `on_closed` once the interpreter is gone. Call it only once.
  void Close(std::function<void()> on_closed) ABSL_LOCKS_EXCLUDED(mutex_);

  // If the session has been unused for long enough to leave memory, makes it
  // refuse all turns and returns nothing. Otherwise returns when to ask again.
  // A durable one stays while anyone `is_about_to_use` it.
  std::optional<TimePoint> ExpireOrPostpone(TimePoint now, bool is_about_to_use)
      ABSL_LOCKS_EXCLUDED(mutex_);

  Next RunSlice(Duration slice) override ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  struct QueuedTask {
    std::shared_ptr<SessionTask> task;
    bool is_interrupted = false;
  };
  using TaskQueue = std::list<QueuedTask>;

  // The interpreter, with the first turn begun on it, or null if none is left.
  tcl::Interpreter* BeginTask() ABSL_LOCKS_EXCLUDED(mutex_);
  absl::Status RunTask(SessionTask& task, tcl::Evaluator& evaluator);
  Next EndTask() ABSL_LOCKS_EXCLUDED(mutex_);
  TaskQueue::iterator FindTask(const SessionTask* task)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void InterruptFirst() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const tcl::World& world() const override { return resources_.options.world; }
  tcl::MemoryPool* memory_pool() const override { return &resources_.budget; }
  int Write(tcl::Stream stream, std::string_view bytes) override;
  std::ptrdiff_t Read(char* buffer, size_t capacity) override {
    return running_->Read(buffer, capacity);
  }
  std::optional<tcl::CommandResult> Invoke(
      tcl::CommandSetId set, std::vector<std::string> words) override {
    return running_->Invoke(set, std::move(words));
  }

  const std::string owner_;
  const std::string id_;
  const SessionLimits limits_;
  Resources& resources_;
  const WallClock::time_point created_;
  std::atomic<bool> holds_quota_ = false;
  std::unique_ptr<Durability> durability_;

  // The running turn. Only RunSlice and its job use these.
  SessionTask* running_ = nullptr;
  absl::Status running_status_;
  Duration running_time_ = {};
  std::unique_ptr<AnswerCache> answers_;
  std::shared_ptr<Snapshot> snapshot_;  // Null, or of its present state.
  // What it will take, if only the snapshot has that state so far; or else 0.
  std::atomic<size_t> unimported_bytes_ = 0;

  mutable Mutex mutex_;
  TaskQueue tasks_ ABSL_GUARDED_BY(mutex_);
  bool first_has_begun_ ABSL_GUARDED_BY(mutex_) = false;
  int attachments_ ABSL_GUARDED_BY(mutex_) = 0;
  bool scheduled_ ABSL_GUARDED_BY(mutex_) = false;
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
  std::function<void()> on_closed_ ABSL_GUARDED_BY(mutex_);
  TimePoint idle_since_ ABSL_GUARDED_BY(mutex_);
  WallClock::time_point last_used_ ABSL_GUARDED_BY(mutex_);
  // Made by the first turn.
  std::unique_ptr<tcl::Interpreter> interpreter_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tcleval

#endif  // SERVER_SESSION_SESSION_H_
