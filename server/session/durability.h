// Keeps a durable session's interpreter and its store in step.
//
// The store is the session, and the interpreter only a cache of it. Each turn
// first asks the store whether the cache is current, and commits before it is
// answered. After any doubt, the next turn loads the session again.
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

  // Runs `turn`, inside the interpreter's job.
  absl::Status Run(SessionTask& task, tcl::Evaluator& evaluator);

  // These three are thread-safe.

  // The store has no such session any more, or another of its name.
  bool is_outdated() const { return is_outdated_; }
  // Unloading it would lose something.
  bool has_unsaved() const { return has_unsaved_; }
  // How often the interpreter's state has been replaced.
  uint64_t load_count() const { return load_count_; }

 private:
  absl::Status Attempt(SessionTask& task, tcl::Evaluator& evaluator);
  // Brings the interpreter up to date, unless there is a `first` answer.
  absl::Status Refresh(const SessionTask& task, tcl::Evaluator& evaluator,
                       std::optional<RecordedAnswer>* first);
  absl::Status Save(SessionTask& task, tcl::Evaluator& evaluator,
                    bool has_answer);
  // Pauses the job, which must be unstoppable, while a store thread does
  // `work`.
  absl::Status RunStoreRequest(tcl::Evaluator& evaluator,
                               StoreThreads::Work work);

  Session& session_;
  Resources& resources_;
  std::optional<Revision>
      revision_;  // What the interpreter holds, if it is known.
  bool had_version_conflict_ =
      false;  // The last attempt was, by another daemon.
  std::atomic<bool> is_outdated_ = false;
  std::atomic<bool> has_unsaved_ = false;
  std::atomic<uint64_t> load_count_ = 0;
};

}  // namespace tcleval

#endif  // SERVER_SESSION_DURABILITY_H_
