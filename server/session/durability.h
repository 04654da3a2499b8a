// Keeps a durable session's interpreter consistent with the store.
//
// The store is the session, and the interpreter only a cache of it. Each task
// first asks the store whether the cache is current, and commits its changes
// before it is answered. Whenever the two may differ, the next task loads the
// session again.
#ifndef SERVER_SESSION_DURABILITY_H_
#define SERVER_SESSION_DURABILITY_H_

#include <atomic>
#include <cstdint>
#include <optional>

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
  absl::Status Attempt(SessionTask& task, tcl::Evaluator& evaluator);
  // Reloads the interpreter if the store has a newer revision. If the store
  // already has an answer for the task's request_id, sets `first` to it
  // instead.
  absl::Status Refresh(const SessionTask& task, tcl::Evaluator& evaluator,
                       std::optional<RecordedAnswer>* first);
  absl::Status Save(SessionTask& task, tcl::Evaluator& evaluator,
                    bool has_answer);
  // Pauses the job while a store thread runs `work`. The caller must be inside
  // Evaluator::RunUnstoppable, because `work` refers to its stack.
  absl::Status RunStoreRequest(tcl::Evaluator& evaluator,
                               StoreThreads::Work work);

  Session& session_;
  Resources& resources_;
  // The revision that the interpreter holds. It is empty if that is unknown,
  // which forces a reload.
  std::optional<Revision> revision_;
  // Whether the last attempt failed because another daemon committed first.
  bool had_version_conflict_ = false;
  std::atomic<bool> is_outdated_ = false;
  std::atomic<bool> has_unsaved_ = false;
  std::atomic<uint64_t> load_count_ = 0;
};

}  // namespace tcleval

#endif  // SERVER_SESSION_DURABILITY_H_
