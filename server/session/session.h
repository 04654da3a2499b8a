// A session: one interpreter, and the queue of tasks that wait to run on it.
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

  // The caller who created the session.
  const std::string& owner() const { return owner_; }
  const std::string& id() const { return id_; }
  const SessionLimits& limits() const { return limits_; }
  // How much of its owner's quotas the session uses. A session with no id
  // counts only toward the memory quota.
  QuotaAmount quota_amount() const {
    return {id_.empty() ? 0U : 1U, limits_.memory_bytes};
  }
  // These reserve and release quota_amount(). The destructor releases the quota
  // if it is still held.
  absl::Status ReserveQuota();
  void ReleaseQuota();
  SessionInfo info() const ABSL_LOCKS_EXCLUDED(mutex_);

  // Makes the session's first task begin by importing `snapshot`. Until then,
  // the session costs almost no memory. Call this only on a new session.
  void StartFrom(std::shared_ptr<Snapshot> snapshot);
  // Exports the session's state. Call this only from a running task. Exports
  // with no other task between them can share one snapshot.
  absl::Status Export(tcl::Evaluator& evaluator,
                      std::shared_ptr<Snapshot>* snapshot);

  // Makes the session a cache of what the store holds under its name. Call this
  // only while no other thread uses the session, and it has no tasks.
  void MakeDurable();
  // Returns null for an ordinary session.
  const Durability* durability() const { return durability_.get(); }

  // Adds `task` to the end of the queue; on failure the session does not keep
  // it. If this sets `*was_idle`, the caller must give the session to the
  // scheduler.
  absl::Status Enqueue(std::shared_ptr<SessionTask> task, bool* was_idle)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // Like Enqueue, for a cleanup task. The task goes ahead of all that have not
  // begun, and is accepted even if the queue is full.
  absl::Status EnqueueFirst(std::shared_ptr<SessionTask> task, bool* was_idle)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // Interrupts `task` if it is running. If it is still queued, finishes it with
  // CANCELLED without running it.
  void Cancel(const SessionTask* task) ABSL_LOCKS_EXCLUDED(mutex_);

  // Interrupts the task at the head of the queue. Returns whether there was
  // one.
  bool Interrupt() ABSL_LOCKS_EXCLUDED(mutex_);
  // Interrupts `task` now if it is running, or else as soon as it begins.
  void Interrupt(SessionTask* task, SessionTask::Cancellation cancellation =
                                        SessionTask::Cancellation::kNone)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // While a client is attached, the session does not expire.
  void Attach() ABSL_LOCKS_EXCLUDED(mutex_);
  void Detach() ABSL_LOCKS_EXCLUDED(mutex_);

  // Interrupts the running task, and fails the queued tasks and all later ones.
  // A worker calls `on_closed` once the interpreter is destroyed. Call Close
  // only once.
  void Close(std::function<void()> on_closed) ABSL_LOCKS_EXCLUDED(mutex_);

  // If the session has been idle for long enough to leave memory, makes it
  // refuse all tasks and returns nothing. Otherwise returns the time at which
  // to ask again. A durable session stays in memory if `is_about_to_use` says
  // that another thread has just looked it up.
  std::optional<TimePoint> ExpireOrPostpone(TimePoint now, bool is_about_to_use)
      ABSL_LOCKS_EXCLUDED(mutex_);

  Next RunSlice(Duration slice) override ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  struct QueuedTask {
    std::shared_ptr<SessionTask> task;
    bool is_interrupted = false;
  };
  using TaskQueue = std::list<QueuedTask>;

  // Starts the task at the head of the queue, unless it has already begun, and
  // returns the interpreter. Returns null if the queue is empty.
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

  // Once the session has a task, only RunSlice and the interpreter's job use
  // the next five members, which need no lock because RunSlice and the job
  // never run concurrently.
  SessionTask* running_ = nullptr;
  absl::Status running_status_;
  Duration running_time_ = {};
  std::unique_ptr<AnswerCache> answers_;
  // A snapshot of the session's current state, or null.
  std::shared_ptr<Snapshot> snapshot_;
  // The memory that the session will use once `snapshot_` is imported, or 0 if
  // no import is pending.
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
  // The first task creates the interpreter.
  std::unique_ptr<tcl::Interpreter> interpreter_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tcleval

#endif  // SERVER_SESSION_SESSION_H_
