#include "server/session/session.h"

#include <malloc.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "common/text.h"
#include "server/session/durability.h"
#include "server/session/recent_answers.h"
#include "server/session/snapshot.h"

namespace tcleval {
namespace {

// A turn that has had this much of a thread's time is a long one.
constexpr Duration kLongTurn = std::chrono::milliseconds(10);

// Keeps a tiny idle limit from having a busy session looked at all the time.
constexpr Duration kLeastPostponement = std::chrono::milliseconds(100);

// malloc keeps small blocks for reuse. After this many, it is asked not to.
constexpr size_t kWorthReturning = 16 * kMiB;

// A larger snapshot is not kept for the next fork.
constexpr size_t kWorthKeeping = 8 * kMiB;

void Destroy(std::unique_ptr<tcl::Interpreter> interpreter) {
  const bool large =
      interpreter && interpreter->memory_peak() >= kWorthReturning;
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
  ReleaseShare();
}

absl::Status Session::ReserveShare() {
  RETURN_IF_ERROR(resources_.quotas.Reserve(owner_, share()));
  has_share_ = true;
  return absl::OkStatus();
}

void Session::ReleaseShare() {
  if (has_share_.exchange(false)) resources_.quotas.Release(owner_, share());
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
  if (!durability_ && (*snapshot)->bytes().size() <= kWorthKeeping)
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
      .busy = !turns_.empty(),
      .memory_used = std::max<size_t>(
          unimported_bytes_, interpreter_ ? interpreter_->memory_used() : 0),
      .created = created_,
      .last_used = last_used_};
}

absl::Status Session::Enqueue(std::shared_ptr<Turn> turn, bool* was_idle) {
  MutexLock lock(&mutex_);
  if (closed_) return NoSuchSession(id_);
  if (turns_.size() > resources_.options.max_queued_calls) {
    return absl::ResourceExhaustedError(
        absl::StrCat("session ", Quote(id_), " is busy, and its queue of ",
                     resources_.options.max_queued_calls,
                     " calls is full (--max-queued-calls)"));
  }
  turns_.push_back(std::move(turn));
  last_used_ = WallClock::now();
  *was_idle = !std::exchange(scheduled_, true);
  return absl::OkStatus();
}

absl::Status Session::EnqueueFirst(std::shared_ptr<Turn> turn, bool* was_idle) {
  MutexLock lock(&mutex_);
  if (closed_) return NoSuchSession(id_);
  turns_.insert(std::next(turns_.begin(), first_has_begun_ ? 1 : 0),
                std::move(turn));
  *was_idle = !std::exchange(scheduled_, true);
  return absl::OkStatus();
}

void Session::Withdraw(const Turn* turn) {
  std::shared_ptr<Turn> withdrawn;
  {
    MutexLock lock(&mutex_);
    auto place = std::find_if(turns_.begin(), turns_.end(),
                              [&](auto& other) { return other.get() == turn; });
    if (place == turns_.end()) return;
    (*place)->fate_ = Turn::Fate::kCallerGone;
    if (place == turns_.begin() && first_has_begun_) return InterruptFirst();
    withdrawn = std::move(*place);
    turns_.erase(place);
  }
  withdrawn->Finish(absl::CancelledError("the call was cancelled"));
}

bool Session::Interrupt() {
  MutexLock lock(&mutex_);
  if (turns_.empty()) return false;
  InterruptFirst();
  return true;
}

void Session::Interrupt(Turn* turn, Turn::Fate fate) {
  MutexLock lock(&mutex_);
  if (fate != Turn::Fate::kWanted) turn->fate_ = fate;
  turn->is_interrupted_ = true;
  if (!turns_.empty() && turns_.front().get() == turn) InterruptFirst();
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

void Session::InterruptFirst() {
  turns_.front()->is_interrupted_ = true;
  if (!first_has_begun_) return;
  interpreter_->Interrupt();
  resources_.scheduler.Wake(this);
}

void Session::Close(std::function<void()> on_closed) {
  std::list<std::shared_ptr<Turn>> refused;
  {
    MutexLock lock(&mutex_);
    closed_ = true;
    on_closed_ = std::move(on_closed);
    refused.swap(turns_);
    if (first_has_begun_) {
      turns_.splice(turns_.end(), refused, refused.begin());
      turns_.front()->fate_ = Turn::Fate::kSessionGone;
      InterruptFirst();
    }
    // Freeing a large interpreter takes a while, so a worker does it.
    if (!std::exchange(scheduled_, true))
      resources_.scheduler.Submit(shared_from_this());
  }
  for (const auto& turn : refused) turn->Finish(NoSuchSession(id_));
}

std::optional<TimePoint> Session::ExpireOrPostpone(TimePoint now,
                                                   bool is_about_to_use) {
  const ServiceOptions& options = resources_.options;
  Duration stay = limits_.idle;
  Duration between_looks = stay;
  if (durability_) {
    const auto [sooner, longer] =
        std::minmax(options.store.unload_after, options.default_limits.idle);
    stay = std::min(stay, durability_->has_unsaved() ? longer : sooner);
    between_looks = std::min(sooner, limits_.idle / 3);
  }
  const TimePoint later = now + std::max(between_looks, kLeastPostponement);
  MutexLock lock(&mutex_);
  if (scheduled_ || attachments_ > 0) {
    if (durability_ && limits_.idle != kNever) {
      resources_.store.Post([owner = owner_, id = id_](Store& store) {
        return store.Touch(owner, id);
      });
    }
    return later;
  }
  if (now < idle_since_ + stay) return std::min(later, idle_since_ + stay);
  if (durability_ && is_about_to_use) return later;
  closed_ = true;
  return std::nullopt;
}

Task::Next Session::RunSlice(Duration slice) {
  tcl::Interpreter* interpreter = BeginTurn();
  if (interpreter == nullptr) return EndTurn();
  const TimePoint start = Clock::now();
  const tcl::Progress progress = interpreter->Resume(slice);
  if (progress.state == tcl::Progress::kDone) return EndTurn();
  running_time_ += Clock::now() - start;
  return {.state = progress.state == tcl::Progress::kWaiting ? Next::kAsleep
                                                             : Next::kReady,
          .long_running = running_time_ >= kLongTurn,
          .wake_time = progress.wake_time};
}

tcl::Interpreter* Session::BeginTurn() {
  MutexLock lock(&mutex_);
  if (turns_.empty()) return nullptr;
  if (std::exchange(first_has_begun_, true)) return interpreter_.get();
  if (!interpreter_) {
    tcl::Host* host = this;
    interpreter_ = std::make_unique<tcl::Interpreter>(
        host, tcl::Limits{.memory_bytes = limits_.memory_bytes,
                          .integer_bits = resources_.options.max_integer_bits});
  }
  running_ = turns_.front().get();
  running_time_ = {};
  running_status_ = absl::ResourceExhaustedError("the evaluation cannot start");
  interpreter_->Start(
      [this](tcl::Evaluator& evaluator) {
        running_status_ = RunTurn(*running_, evaluator);
      },
      running_->time_limit());
  if (running_->is_interrupted_) interpreter_->Interrupt();
  return interpreter_.get();
}

absl::Status Session::RunTurn(Turn& turn, tcl::Evaluator& evaluator) {
  if (snapshot_ && !turn.only_exports()) {
    absl::Status status;
    if (unimported_bytes_ > 0)
      evaluator.RunUnstoppable(
          [&] { status = ToStatus(evaluator.Import(snapshot_->bytes())); });
    RETURN_IF_ERROR(status);
    snapshot_.reset();
  }
  if (!snapshot_) unimported_bytes_ = 0;
  if (durability_ && turn.needs_store())
    return durability_->Run(turn, evaluator);
  if (turn.request_id().empty() || id_.empty()) return turn.Run(evaluator);
  if (!answers_)
    answers_ =
        std::make_unique<RecentAnswers>(&resources_, limits_.memory_bytes);
  return answers_->Run(turn, evaluator);
}

// The session's state is settled before the answer leaves, so a client that
// has its answer never finds the session still busy with it.
Task::Next Session::EndTurn() {
  const absl::Status status = std::move(running_status_);
  running_ = nullptr;
  std::shared_ptr<Turn> ended;
  std::unique_ptr<tcl::Interpreter> unwanted;
  std::function<void()> on_closed;
  Next next;
  {
    MutexLock lock(&mutex_);
    if (std::exchange(first_has_begun_, false)) {
      ended = std::move(turns_.front());
      turns_.pop_front();
    }
    idle_since_ = Clock::now();
    last_used_ = WallClock::now();
    scheduled_ = !turns_.empty();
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
