#include "server/session/session.h"

#include <malloc.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "common/text.h"
#include "server/session/answer_cache.h"
#include "server/session/durability.h"
#include "server/session/snapshot.h"

namespace tcleval {
namespace {

// A task that has run for this long moves to the scheduler's long queue.
constexpr Duration kLongTask = std::chrono::milliseconds(10);

// This bound keeps a busy session with a tiny idle limit from being checked for
// expiry all the time.
constexpr Duration kMinExpiryCheckInterval = std::chrono::milliseconds(100);

// malloc keeps freed blocks for reuse. After an interpreter that used this many
// bytes is destroyed, malloc is asked to return them to the kernel.
constexpr size_t kMallocTrimThreshold = 16 * kMiB;

// A snapshot larger than this is not kept for the next fork.
constexpr size_t kMaxCachedSnapshotBytes = 8 * kMiB;

void Destroy(std::unique_ptr<tcl::Interpreter> interpreter) {
  const bool large =
      interpreter && interpreter->memory_peak() >= kMallocTrimThreshold;
  interpreter.reset();
  if (large) malloc_trim(0);
}

}  // namespace

Session::Session(std::string owner, std::string id, const SessionLimits& limits,
                 Resources* resources)
    : owner_(std::move(owner)),
      id_(std::move(id)),
      limits_(limits),
      resources_(*resources),
      created_(WallClock::now()),
      idle_since_(Clock::now()),
      last_used_(created_) {}

Session::~Session() {
  Destroy(std::move(interpreter_));
  ReleaseQuota();
}

absl::Status Session::ReserveQuota() {
  RETURN_IF_ERROR(resources_.quotas.Reserve(owner_, quota_amount()));
  holds_quota_ = true;
  return absl::OkStatus();
}

void Session::ReleaseQuota() {
  if (holds_quota_.exchange(false))
    resources_.quotas.Release(owner_, quota_amount());
}

void Session::StartFrom(std::shared_ptr<Snapshot> snapshot) {
  unimported_bytes_ = snapshot->memory_used;
  snapshot_ = std::move(snapshot);
}

absl::Status Session::Export(tcl::Evaluator& evaluator,
                             std::shared_ptr<Snapshot>* snapshot) {
  *snapshot = snapshot_;
  if (*snapshot) return absl::OkStatus();
  std::string bytes;
  RETURN_IF_ERROR(ToStatus(evaluator.Export(&bytes)));
  *snapshot = std::make_shared<Snapshot>(&resources_.budget);
  RETURN_IF_ERROR((*snapshot)->Append(std::move(bytes)));
  (*snapshot)->memory_used = evaluator.memory_used();
  if (!durability_ && (*snapshot)->bytes().size() <= kMaxCachedSnapshotBytes)
    snapshot_ = *snapshot;
  return absl::OkStatus();
}

void Session::MakeDurable() {
  snapshot_.reset();
  durability_ = std::make_unique<Durability>(this, &resources_);
}

SessionInfo Session::info() const {
  MutexLock lock(&mutex_);
  return {
      .id = id_,
      .limits = limits_,
      .durable = durability_ != nullptr,
      .busy = !tasks_.empty(),
      .memory_used = std::max<size_t>(
          unimported_bytes_, interpreter_ ? interpreter_->memory_used() : 0),
      .created = created_,
      .last_used = last_used_};
}

absl::Status Session::Enqueue(std::shared_ptr<SessionTask> task,
                              bool* was_idle) {
  MutexLock lock(&mutex_);
  if (closed_) return NoSuchSession(id_);
  if (tasks_.size() > resources_.options.max_queued_calls) {
    return absl::ResourceExhaustedError(
        absl::StrCat("session ", Quote(id_), " is busy, and its queue of ",
                     resources_.options.max_queued_calls,
                     " calls is full (--max-queued-calls)"));
  }
  tasks_.push_back({std::move(task)});
  last_used_ = WallClock::now();
  *was_idle = !std::exchange(scheduled_, true);
  return absl::OkStatus();
}

absl::Status Session::EnqueueFirst(std::shared_ptr<SessionTask> task,
                                   bool* was_idle) {
  MutexLock lock(&mutex_);
  if (closed_) return NoSuchSession(id_);
  tasks_.insert(std::next(tasks_.begin(), first_has_begun_ ? 1 : 0),
                {std::move(task)});
  *was_idle = !std::exchange(scheduled_, true);
  return absl::OkStatus();
}

void Session::Cancel(const SessionTask* task) {
  std::shared_ptr<SessionTask> cancelled;
  {
    MutexLock lock(&mutex_);
    const auto place = FindTask(task);
    if (place == tasks_.end()) return;
    place->task->cancellation_ = SessionTask::Cancellation::kCallerGone;
    if (place == tasks_.begin() && first_has_begun_) return InterruptFirst();
    cancelled = std::move(place->task);
    tasks_.erase(place);
  }
  cancelled->Finish(absl::CancelledError("the call was cancelled"));
}

bool Session::Interrupt() {
  MutexLock lock(&mutex_);
  if (tasks_.empty()) return false;
  InterruptFirst();
  return true;
}

void Session::Interrupt(SessionTask* task,
                        SessionTask::Cancellation cancellation) {
  MutexLock lock(&mutex_);
  if (cancellation != SessionTask::Cancellation::kNone)
    task->cancellation_ = cancellation;
  const auto place = FindTask(task);
  if (place == tasks_.end()) return;
  place->is_interrupted = true;
  if (place == tasks_.begin()) InterruptFirst();
}

void Session::Attach() {
  MutexLock lock(&mutex_);
  ++attachments_;
}

void Session::Detach() {
  MutexLock lock(&mutex_);
  --attachments_;
  idle_since_ = Clock::now();
}

Session::TaskQueue::iterator Session::FindTask(const SessionTask* task) {
  return std::find_if(
      tasks_.begin(), tasks_.end(),
      [task](const QueuedTask& queued) { return queued.task.get() == task; });
}

void Session::InterruptFirst() {
  tasks_.front().is_interrupted = true;
  if (!first_has_begun_) return;
  interpreter_->Interrupt();
  resources_.scheduler.Wake(this);
}

void Session::Close(std::function<void()> on_closed) {
  TaskQueue refused;
  {
    MutexLock lock(&mutex_);
    closed_ = true;
    on_closed_ = std::move(on_closed);
    refused.swap(tasks_);
    if (first_has_begun_) {
      tasks_.splice(tasks_.end(), refused, refused.begin());
      tasks_.front().task->cancellation_ =
          SessionTask::Cancellation::kSessionGone;
      InterruptFirst();
    }
    // Freeing a large interpreter takes a while, so a worker does it.
    if (!std::exchange(scheduled_, true))
      resources_.scheduler.Submit(shared_from_this());
  }
  for (const QueuedTask& queued : refused)
    queued.task->Finish(NoSuchSession(id_));
}

std::optional<TimePoint> Session::ExpireOrPostpone(TimePoint now,
                                                   bool is_about_to_use) {
  const ServiceOptions& options = resources_.options;
  Duration idle_timeout = limits_.idle;
  Duration check_interval = idle_timeout;
  if (durability_) {
    const auto [sooner, longer] =
        std::minmax(options.store.unload_after, options.default_limits.idle);
    idle_timeout =
        std::min(idle_timeout, durability_->has_unsaved() ? longer : sooner);
    check_interval = std::min(sooner, limits_.idle / 3);
  }
  const TimePoint later =
      now + std::max(check_interval, kMinExpiryCheckInterval);
  MutexLock lock(&mutex_);
  if (scheduled_ || attachments_ > 0) {
    if (durability_ && limits_.idle != kNever) {
      resources_.store.Post([owner = owner_, id = id_](Store& store) {
        return store.Run(Store::TouchQuery(owner, id));
      });
    }
    return later;
  }
  if (now < idle_since_ + idle_timeout)
    return std::min(later, idle_since_ + idle_timeout);
  if (durability_ && is_about_to_use) return later;
  closed_ = true;
  return std::nullopt;
}

Schedulable::Next Session::RunSlice(Duration slice) {
  tcl::Interpreter* interpreter = BeginTask();
  if (interpreter == nullptr) return EndTask();
  const TimePoint start = Clock::now();
  const tcl::Progress progress = interpreter->Resume(slice);
  if (progress.state == tcl::Progress::kDone) return EndTask();
  running_time_ += Clock::now() - start;
  return {.state = progress.state == tcl::Progress::kWaiting ? Next::kAsleep
                                                             : Next::kReady,
          .long_running = running_time_ >= kLongTask,
          .wake_time = progress.wake_time};
}

tcl::Interpreter* Session::BeginTask() {
  MutexLock lock(&mutex_);
  if (tasks_.empty()) return nullptr;
  if (std::exchange(first_has_begun_, true)) return interpreter_.get();
  if (!interpreter_) {
    tcl::Host* host = this;
    interpreter_ = std::make_unique<tcl::Interpreter>(
        host, tcl::Limits{.memory_bytes = limits_.memory_bytes,
                          .integer_bits = resources_.options.max_integer_bits});
  }
  running_ = tasks_.front().task.get();
  running_time_ = {};
  running_status_ = absl::ResourceExhaustedError("the evaluation cannot start");
  interpreter_->Start(
      [this](tcl::Evaluator& evaluator) {
        running_status_ = RunTask(*running_, evaluator);
      },
      running_->time_limit());
  if (tasks_.front().is_interrupted) interpreter_->Interrupt();
  return interpreter_.get();
}

absl::Status Session::RunTask(SessionTask& task, tcl::Evaluator& evaluator) {
  if (snapshot_ && !task.only_exports()) {
    absl::Status status;
    if (unimported_bytes_ > 0)
      evaluator.RunUntimed(
          [&] { status = ToStatus(evaluator.Import(snapshot_->bytes())); });
    if (absl::IsAborted(status))
      return AnswerInterrupted(task, evaluator, status);
    RETURN_IF_ERROR(status);
    snapshot_.reset();
  }
  if (!snapshot_) unimported_bytes_ = 0;
  if (durability_ && task.needs_store())
    return durability_->Run(task, evaluator);
  if (task.request_id().empty() || id_.empty()) return task.Run(evaluator);
  if (!answers_)
    answers_ = std::make_unique<AnswerCache>(&resources_, limits_.memory_bytes);
  return answers_->Run(task, evaluator);
}

// The session's state is updated before the task sends its answer, so a client
// that has its answer never finds the session still busy with that call.
Schedulable::Next Session::EndTask() {
  const absl::Status status = std::move(running_status_);
  running_ = nullptr;
  std::shared_ptr<SessionTask> ended;
  std::unique_ptr<tcl::Interpreter> unwanted;
  std::function<void()> on_closed;
  Next next;
  {
    MutexLock lock(&mutex_);
    if (std::exchange(first_has_begun_, false)) {
      ended = std::move(tasks_.front().task);
      tasks_.pop_front();
    }
    idle_since_ = Clock::now();
    last_used_ = WallClock::now();
    scheduled_ = !tasks_.empty();
    if (scheduled_) next.state = Next::kReady;
    if (closed_) {
      unwanted = std::move(interpreter_);
      on_closed.swap(on_closed_);
    }
  }
  if (ended) ended->Finish(status);
  Destroy(std::move(unwanted));
  if (on_closed) on_closed();
  return next;
}

int Session::Write(tcl::Stream stream, std::string_view bytes) {
  if (running_ != nullptr) running_->Write(stream, bytes);
  return 0;
}

}  // namespace tcleval
