// Keeps a durable session's interpreter consistent with the store.
//
// The store is the session, and the interpreter only a cache of it. Before a
// task is answered, the store has confirmed that the cache was current, and has
// committed the task's changes. Whenever the two may differ, the next task
// loads the session again.
#ifndef SERVER_SESSION_DURABILITY_H_
#define SERVER_SESSION_DURABILITY_H_

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "interp/interpreter.h"
#include "server/resources/resources.h"
#include "server/session/session_task.h"
#include "server/store/store.h"

namespace tcleval {

class Session;

class Durability {
 public:
  Durability(Session* session, Resources* resources)
      : session_(*session), resources_(*resources) {}

  // Runs and commits `task`, and retries it after a version conflict if the
  // task allows that. Call this inside the interpreter's job.
  absl::Status Run(SessionTask& task, tcl::Evaluator& evaluator);

  // The next three methods are thread-safe.

  // Whether the session has been deleted from the store, or replaced there by
  // one that has other limits.
  bool is_outdated() const { return is_outdated_; }
  // Whether the interpreter holds state that cannot be saved, which unloading
  // would lose.
  bool has_unsaved() const { return has_unsaved_; }
  // How many times the interpreter's state has been replaced from the store.
  uint64_t load_count() const { return load_count_; }

 private:
  // What the store says of the session before a task.
  struct Fetched {
    std::optional<StoredSession> stored;
    std::optional<RecordedAnswer> first;
    std::vector<std::string> frames;
  };

  absl::Status Attempt(SessionTask& task, tcl::Evaluator& evaluator);
  // Whether `task` may run before the store has confirmed that the interpreter
  // is current. Its commit then does that too, which saves a round trip. This
  // needs a task that can be discarded without trace, and a session that this
  // daemon alone has been changing.
  bool CanCheckAfterwards(const SessionTask& task) const;
  absl::Status CheckAfterwards(tcl::Evaluator& evaluator);
  // Looks the session up. If the store already has an answer for the task's
  // request_id, sets `first` to it. Otherwise, if the store has a newer
  // revision than the interpreter, reads its `frames`.
  absl::Status Fetch(const SessionTask& task, tcl::Evaluator& evaluator,
                     Fetched* fetched);
  // Runs on a store thread.
  absl::Status ReadFrames(Store& store, const SessionTask& task,
                          Fetched* fetched) const;
  absl::Status Load(tcl::Evaluator& evaluator, const Fetched& fetched);
  absl::Status DataLoss(const absl::Status& cause) const;
  absl::Status Save(SessionTask& task, tcl::Evaluator& evaluator);
  // Postpones the session's expiry, if it has an idle limit.
  absl::Status Touch(tcl::Evaluator& evaluator);
  // Pauses the job while a store thread runs `request`, which is a Query or a
  // StoreThreads::Work. The caller must be inside Evaluator::RunUnstoppable,
  // because `request` refers to its stack.
  template <typename Request>
  absl::Status RunStoreRequest(tcl::Evaluator& evaluator, Request request);

  Session& session_;
  Resources& resources_;
  // The revision that the interpreter holds. It is empty if that is unknown,
  // which forces a reload.
  std::optional<Revision> revision_;
  // The revision from which a commit started, if that commit got no answer from
  // the database and so might still happen.
  std::optional<Revision> in_doubt_;
  // Whether the last attempt failed because another daemon committed first.
  bool had_version_conflict_ = false;
  // Whether another daemon has changed the session since it came into memory.
  bool is_contended_ = false;
  // Whether the store has confirmed `revision_` during this attempt.
  bool is_checked_ = false;
  TimePoint last_commit_;
  std::atomic<bool> is_outdated_ = false;
  std::atomic<bool> has_unsaved_ = false;
  std::atomic<uint64_t> load_count_ = 0;
};

}  // namespace tcleval

#endif  // SERVER_SESSION_DURABILITY_H_
