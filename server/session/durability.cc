#include "server/session/durability.h"

#include <openssl/rand.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "common/failure_cause.h"
#include "common/status_macros.h"
#include "common/text.h"
#include "server/base/log.h"
#include "server/session/session.h"

namespace tcleval {
namespace {

constexpr int kMaxAttempts = 8;
constexpr Duration kRecentCommit = std::chrono::milliseconds(100);

// Sleeps for a random time that grows with `attempt`, so that two daemons do
// not keep conflicting with each other.
void BackOff(tcl::Evaluator& evaluator, int attempt) {
  unsigned char jitter = 0;
  RAND_bytes(&jitter, 1);
  const TimePoint until =
      Clock::now() + std::chrono::microseconds(4 * jitter << attempt);
  evaluator.RunUnstoppable([&] { evaluator.Wait(until); });
}

}  // namespace

absl::Status Durability::Run(SessionTask& task, tcl::Evaluator& evaluator) {
  for (int attempt = 1;; ++attempt) {
    had_version_conflict_ = false;
    absl::Status status = Attempt(task, evaluator);
    if (!had_version_conflict_) return status;
    is_contended_ = true;
    if (attempt == kMaxAttempts || evaluator.has_been_stopped() ||
        !task.can_retry()) {
      return status;
    }
    task.ResetForRetry();
    BackOff(evaluator, attempt);
  }
}

bool Durability::CanCheckAfterwards(const SessionTask& task) const {
  return revision_ && !is_contended_ &&
         Clock::now() < last_commit_ + kRecentCommit && task.can_retry() &&
         task.request_id().empty() && session_.limits().idle == kNever &&
         std::ranges::none_of(resources_.options.world.mounts,
                              &tcl::Mount::writable);
}

absl::Status Durability::Attempt(SessionTask& task, tcl::Evaluator& evaluator) {
  absl::Status status;
  is_checked_ = !CanCheckAfterwards(task);
  if (is_checked_) {
    Fetched fetched;
    evaluator.RunUnstoppable(
        [&] { status = Fetch(task, evaluator, &fetched); });
    RETURN_IF_ERROR(status);
    if (fetched.first) return task.Replay(*fetched.first);
    if (fetched.stored->revision != revision_)
      status = Load(evaluator, fetched);
  }
  if (task.cancellation() == SessionTask::Cancellation::kCallerGone)
    return absl::CancelledError("the call was cancelled");
  if (absl::IsAborted(status))
    return AnswerInterrupted(task, evaluator, status);
  RETURN_IF_ERROR(status);

  absl::Status result = task.Run(evaluator);
  if (task.cancellation() != SessionTask::Cancellation::kNone &&
      evaluator.has_been_stopped()) {
    // The task stopped midway, and no client will learn how far it got. Its
    // changes are therefore discarded: nothing is committed, and the next task
    // reloads.
    revision_.reset();
    return result;
  }
  evaluator.RunUnstoppable([&] {
    // A task that fails has changed nothing.
    if (result.ok()) status = Save(task, evaluator);
    if (status.ok() && !is_checked_) status = CheckAfterwards(evaluator);
  });
  if (status.ok()) return result;
  revision_.reset();
  return status;
}

absl::Status Durability::CheckAfterwards(tcl::Evaluator& evaluator) {
  std::optional<StoredSession> stored;
  RETURN_IF_ERROR(RunStoreRequest(
      evaluator, Store::FindQuery(session_.owner(), session_.id(), &stored)));
  had_version_conflict_ = !stored || stored->revision != revision_;
  return had_version_conflict_ ? VersionConflict() : absl::OkStatus();
}

absl::Status Durability::Fetch(const SessionTask& task,
                               tcl::Evaluator& evaluator, Fetched* fetched) {
  // Once a client has seen that a commit did not happen, it must never happen.
  if (in_doubt_) {
    RETURN_IF_ERROR(RunStoreRequest(
        evaluator, [&](Store& store) { return store.Fence(*in_doubt_); }));
    in_doubt_.reset();
  }
  RETURN_IF_ERROR(Touch(evaluator));
  const std::optional<StoredSession>& stored = fetched->stored;
  RETURN_IF_ERROR(RunStoreRequest(
      evaluator,
      Store::FindQuery(session_.owner(), session_.id(), &fetched->stored,
                       task.request_id(), &fetched->first)));
  if (stored && !fetched->first && stored->revision != revision_) {
    RETURN_IF_ERROR(RunStoreRequest(evaluator, [&](Store& store) {
      return ReadFrames(store, task, fetched);
    }));
  }
  if (stored && stored->info.limits == session_.limits())
    return absl::OkStatus();
  is_outdated_ = true;
  if (!stored) return NoSuchSession(session_.id());
  return absl::AbortedError(
      "the session has been made anew with other limits; try again");
}

absl::Status Durability::ReadFrames(Store& store, const SessionTask& task,
                                    Fetched* fetched) const {
  for (int attempt = 1; fetched->stored && !fetched->first; ++attempt) {
    // Loading needs room for both the frames and the state that is built from
    // them, before either is charged to the session.
    RETURN_IF_ERROR(resources_.budget.CheckRoom(
        2 * fetched->stored->info.memory_used, MemoryBudget::Need::kOrdinary));
    absl::Status status = store.ReadFrames(&*fetched->stored, &fetched->frames);
    if (absl::IsDataLoss(status)) return DataLoss(status);
    if (!absl::IsAborted(status) || attempt == kMaxAttempts) return status;
    RETURN_IF_ERROR(store.Run(
        Store::FindQuery(session_.owner(), session_.id(), &fetched->stored,
                         task.request_id(), &fetched->first)));
  }
  return absl::OkStatus();
}

absl::Status Durability::Load(tcl::Evaluator& evaluator,
                              const Fetched& fetched) {
  is_contended_ = is_contended_ || revision_.has_value();
  revision_.reset();
  has_unsaved_ = false;
  ++load_count_;
  // A time limit would make a large session impossible to open.
  absl::Status status;
  evaluator.RunUntimed(
      [&] { status = ToStatus(evaluator.Load(fetched.frames)); });
  if (absl::IsInvalidArgument(status)) return DataLoss(status);
  if (status.ok()) revision_ = fetched.stored->revision;
  return status;
}

absl::Status Durability::DataLoss(const absl::Status& cause) const {
  const std::string message(cause.message());
  Log(LogLevel::kError, "stored session unreadable",
      {{"session", session_.id()}, {"cause", message}});
  return WithFailureCause(
      absl::DataLossError("session " + Quote(session_.id()) +
                          " cannot be loaded from the store: " + message +
                          "; restore a backup, or delete the session"),
      GetFailureCause(cause));
}

absl::Status Durability::Save(SessionTask& task, tcl::Evaluator& evaluator) {
  // The same commit that holds the answer records that the loss was reported.
  const bool reports = task.reports_unsaved();
  std::vector<std::string> lost;
  if (reports) lost = evaluator.TakeLost();
  tcl::Changes changes;
  RETURN_IF_ERROR(ToStatus(evaluator.SaveChanges(&changes)));
  has_unsaved_ = !changes.unsaved.empty();
  if (reports) task.ReportUnsaved(changes.unsaved, lost);
  Commit commit = {.frame = std::move(changes.frame),
                   .is_whole = changes.is_whole,
                   .memory_used = evaluator.memory_used()};
  if (!task.request_id().empty()) {
    commit.request_id = task.request_id();
    commit.answer = task.RecordAnswer();
    commit.answer_lifetime = resources_.options.store.request_window;
  }
  if (commit.frame.empty() && commit.request_id.empty())
    return Touch(evaluator);

  Revision revision = revision_.value_or(Revision());
  std::optional<Query> query = Store::WriteQuery(commit, &revision);
  absl::Status status = query ? RunStoreRequest(evaluator, *std::move(query))
                              : RunStoreRequest(evaluator, [&](Store& store) {
                                  return store.Write(commit, &revision);
                                });
  revision_ = revision;
  is_checked_ = true;
  last_commit_ = Clock::now();
  if (absl::IsUnavailable(status)) in_doubt_ = revision;
  return status;
}

absl::Status Durability::Touch(tcl::Evaluator& evaluator) {
  if (session_.limits().idle == kNever) return absl::OkStatus();
  return RunStoreRequest(evaluator,
                         Store::TouchQuery(session_.owner(), session_.id()));
}

template <typename Request>
absl::Status Durability::RunStoreRequest(tcl::Evaluator& evaluator,
                                         Request request) {
  absl::Status result;
  std::atomic<bool> is_done = false;
  resources_.store.Post(std::move(request),
                        [&result, &is_done, &scheduler = resources_.scheduler,
                         session = session_.shared_from_this()](
                            const absl::Status& status, bool has_time = false) {
                          result = status;
                          is_done = true;
                          // Resuming the job on this thread saves waking a
                          // worker.
                          if (has_time)
                            return scheduler.WakeHere(session.get());
                          scheduler.Wake(session.get());
                        });
  while (!is_done) evaluator.Wait(TimePoint::max());
  had_version_conflict_ = absl::IsAborted(result);
  return result;
}

}  // namespace tcleval
