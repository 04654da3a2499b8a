#include "server/session/durability.h"

#include <openssl/rand.h>

#include <string>
#include <utility>
#include <vector>

#include "common/status_macros.h"
#include "common/text.h"
#include "server/base/log.h"
#include "server/session/session.h"

namespace tcleval {
namespace {

constexpr int kMaxAttempts = 8;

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
    if (!had_version_conflict_ || attempt == kMaxAttempts ||
        evaluator.has_been_stopped() || !task.ResetForRetry()) {
      return status;
    }
    BackOff(evaluator, attempt);
  }
}

absl::Status Durability::Attempt(SessionTask& task, tcl::Evaluator& evaluator) {
  absl::Status status;
  std::optional<RecordedAnswer> first;
  evaluator.RunUnstoppable([&] { status = Refresh(task, evaluator, &first); });
  RETURN_IF_ERROR(status);
  if (first) return task.Replay(*first);
  if (task.cancellation() == SessionTask::Cancellation::kCallerGone)
    return absl::CancelledError("the call was cancelled");

  absl::Status result = task.Run(evaluator);
  if (task.cancellation() != SessionTask::Cancellation::kNone &&
      evaluator.has_been_stopped()) {
    // The task stopped midway, and no client will learn how far it got. Its
    // changes are therefore discarded: nothing is committed, and the next task
    // reloads.
    revision_.reset();
    return result;
  }
  evaluator.RunUnstoppable(
      [&] { status = Save(task, evaluator, result.ok()); });
  if (status.ok()) return result;
  revision_.reset();
  return status;
}

absl::Status Durability::Refresh(const SessionTask& task,
                                 tcl::Evaluator& evaluator,
                                 std::optional<RecordedAnswer>* first) {
  std::optional<StoredSession> stored;
  std::vector<std::string> frames;
  const auto load_if_stale = [&](Store& store) {
    if (session_.limits().idle != kNever)
      RETURN_IF_ERROR(store.Touch(session_.owner(), session_.id()));
    absl::Status status = absl::AbortedError("");
    for (int i = 0; i < kMaxAttempts && absl::IsAborted(status); ++i) {
      RETURN_IF_ERROR(store.Find(session_.owner(), session_.id(), &stored,
                                 task.request_id(), first));
      if (!stored || *first || stored->revision == revision_)
        return absl::OkStatus();
      // Loading needs room for both the frames and the state that is built from
      // them, before either is charged to the session.
      RETURN_IF_ERROR(resources_.budget.CheckRoom(
          2 * stored->info.memory_used, MemoryBudget::Need::kOrdinary));
      status = store.ReadFrames(stored->revision, &frames);
    }
    return status;
  };
  RETURN_IF_ERROR(RunStoreRequest(evaluator, load_if_stale));
  if (!stored || stored->info.limits != session_.limits()) {
    is_outdated_ = true;
    if (!stored) return NoSuchSession(session_.id());
    return absl::AbortedError(
        "the session has been made anew with other limits; try again");
  }
  if (*first || stored->revision == revision_) return absl::OkStatus();

  revision_.reset();
  has_unsaved_ = false;
  ++load_count_;
  absl::Status status = ToStatus(evaluator.Load(frames));
  if (absl::IsInvalidArgument(status)) {
    Log(LogLevel::kError, "stored session unreadable",
        {{"session", session_.id()}, {"cause", std::string(status.message())}});
    return absl::DataLossError(
        "session " + Quote(session_.id()) +
        " cannot be loaded from the store: " + std::string(status.message()));
  }
  if (status.ok()) revision_ = stored->revision;
  return status;
}

absl::Status Durability::Save(SessionTask& task, tcl::Evaluator& evaluator,
                              bool has_answer) {
  tcl::Changes changes;
  RETURN_IF_ERROR(ToStatus(evaluator.SaveChanges(&changes)));
  has_unsaved_ = !changes.unsaved.empty();
  task.ReportUnsaved(changes.unsaved);
  Commit commit = {.frame = std::move(changes.frame),
                   .is_whole = changes.is_whole,
                   .memory_used = evaluator.memory_used()};
  if (has_answer && !task.request_id().empty()) {
    commit.request_id = task.request_id();
    commit.answer = task.RecordAnswer();
  }
  if (commit.frame.empty() && commit.request_id.empty()) {
    if (session_.limits().idle == kNever) return absl::OkStatus();
    return RunStoreRequest(evaluator, [&](Store& store) {
      return store.Touch(session_.owner(), session_.id());
    });
  }
  Revision revision = revision_.value_or(Revision());
  absl::Status status = RunStoreRequest(
      evaluator, [&](Store& store) { return store.Write(commit, &revision); });
  revision_ = revision;
  return status;
}

absl::Status Durability::RunStoreRequest(tcl::Evaluator& evaluator,
                                         StoreThreads::Work work) {
  absl::Status result;
  std::atomic<bool> is_done = false;
  resources_.store.Post(
      std::move(work),
      [&result, &is_done, &scheduler = resources_.scheduler,
       session = session_.shared_from_this()](const absl::Status& status) {
        result = status;
        is_done = true;
        scheduler.Wake(session.get());
      });
  while (!is_done) evaluator.Wait(TimePoint::max());
  had_version_conflict_ = absl::IsAborted(result);
  return result;
}

}  // namespace tcleval
