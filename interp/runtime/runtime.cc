#include "interp/runtime/runtime.h"

#include <algorithm>

#include "interp/runtime/fiber.h"
#include "interp/runtime/ticker.h"
#include "interp/value/edit_log.h"

namespace tcl {

namespace {

// A session that has reached its limit, or finds the pool empty, may overdraw
// so that it can still read and unset its variables: by kWorkingRoom for each
// job, and by kMaxOverdraft in total.
constexpr size_t kWorkingRoom = size_t{64} << 10;
constexpr size_t kMaxOverdraft = size_t{1} << 20;

// Bounds on the extra bytes reserved from the pool ahead of need, so that most
// allocations do not have to call the pool.
constexpr size_t kLeastAdvance = size_t{8} << 10;
constexpr size_t kMostAdvance = size_t{512} << 10;

}  // namespace

Runtime::~Runtime() {
  if (pool_ != nullptr) pool_->Give(drawn_);
}

void Runtime::LimitMemory(size_t bytes) {
  const size_t room = used() + kWorkingRoom;
  ceiling_ = room <= bytes ? bytes : std::min(room, bytes + kMaxOverdraft);
  urgent_ceiling_ = std::min(room, drawn_ordinary_ + kMaxOverdraft);
  PlaceMemoryMark();
}

void Runtime::PlaceMemoryMark() {
  set_memory_mark(pool_ == nullptr ? limit() : std::min(limit(), drawn_));
}

void Runtime::Loan::Resize(size_t wanted) noexcept {
  const size_t others = runtime_.lent_ - bytes_;
  bytes_ = std::min(wanted, std::max(runtime_.ceiling_, others) - others);
  runtime_.lent_ = others + bytes_;
  runtime_.PlaceMemoryMark();
}

void Runtime::RaiseMemoryMark(size_t bytes) {
  if (shields_ > 0) return;
  const auto fits = [&] {
    return bytes <= limit() && used() <= limit() - bytes;
  };
  const auto is_drawn = [&] {
    return pool_ == nullptr || used() + bytes <= drawn_ ||
           DrawFromPool(used() + bytes);
  };
  if (!fits() || !is_drawn()) {
    if (watcher != nullptr) watcher->ReleaseUnused();
    if (!fits()) ThrowOutOfMemory();
    if (!is_drawn()) throw Stopped{Stopped::kPoolEmpty};
  }
  PlaceMemoryMark();
}

bool Runtime::DrawFromPool(size_t wanted) {
  const size_t ample =
      wanted + std::clamp(wanted / 8, kLeastAdvance, kMostAdvance);
  if (pool_->Take(ample - drawn_, MemoryPool::Need::kOrdinary)) {
    drawn_ = drawn_ordinary_ = ample;
    most_drawn_ = std::max(most_drawn_, ample);
    return true;
  }
  if (wanted > urgent_ceiling_ ||
      !pool_->Take(urgent_ceiling_ - drawn_, MemoryPool::Need::kUrgent)) {
    return false;
  }
  drawn_ = urgent_ceiling_;
  return true;
}

void Runtime::SettleWithPool() {
  if (pool_ == nullptr || drawn_ == used()) return;
  if (drawn_ > used()) {
    pool_->Give(drawn_ - used());
  } else {
    pool_->Take(used() - drawn_, MemoryPool::Need::kSpent);
  }
  drawn_ = used();
  drawn_ordinary_ = std::min(drawn_ordinary_, drawn_);
  PlaceMemoryMark();
}

void Runtime::BeginJob(Clock::time_point deadline) {
  interrupted_.store(false);
  stop.reset();
  deadline_ = deadline;
}

bool Runtime::RunSlice(Fiber& job, Clock::time_point slice_end) {
  job_ = &job;
  slice_end_ = slice_end;
  if (time_left_) deadline_ = Clock::now() + *std::exchange(time_left_, {});
  const Finally settle([this] { SettleWithPool(); });
  const Alarm alarm(*this, std::min(slice_end_, deadline_));
  return job.Resume();
}

void Runtime::RunUnstoppable(const std::function<void()>& work) {
  const ScopedValue unstoppable(is_unstoppable_, true);
  RunUntimed(work);
}

void Runtime::RunUntimed(const std::function<void()>& work) {
  const Clock::time_point deadline =
      std::exchange(deadline_, Clock::time_point::max());
  const Clock::time_point start = Clock::now();
  const Finally go_on([&] {
    if (deadline != Clock::time_point::max())
      deadline_ = deadline + (Clock::now() - start);
    RequestPoll();
  });
  // If the deadline has passed, this slice's Alarm has already fired and will
  // not fire again to end the slice. Pause, so that a new slice sets a new one.
  if (start >= deadline) {
    const ScopedValue unstoppable(is_unstoppable_, true);
    Pause(Clock::time_point::min());
    RequestPoll();
  }
  work();
}

void Runtime::ThrowIfStopped() {
  if (is_unstoppable_) return;
  if (stop) throw Stopped(*stop);
  if (interrupted_.load()) throw Stopped{Stopped::kInterrupted};
  if (deadline_ != Clock::time_point::max() && Clock::now() >= deadline_) {
    throw Stopped{Stopped::kTimeLimit};
  }
}

void Runtime::PollSlow() {
  if (running_ == nullptr) return;
  if (shields_ > 0) return RequestPoll();
  ThrowIfStopped();
  if (Clock::now() >= slice_end_) Pause(Clock::time_point::min());
}

void Runtime::Wait(Clock::time_point until) {
  ThrowIfStopped();
  Pause(std::min(until, deadline_));
}

void Runtime::WaitUntimed(Clock::time_point until) {
  ThrowIfStopped();
  if (deadline_ != Clock::time_point::max())
    time_left_ = deadline_ - Clock::now();
  Pause(until);
}

void Runtime::Pause(Clock::time_point wake_time) {
  wake_time_ = wake_time;
  job_->Suspend();
  ThrowIfStopped();
}

void Runtime::DeepenStack() { running_->Deepen(); }

void Runtime::SetRunning(Fiber* fiber) {
  running_ = fiber;
  set_stack_mark(fiber == nullptr ? nullptr : fiber->stack_mark());
}

}  // namespace tcl
