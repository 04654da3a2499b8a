#include "server/grpc/baton.h"

#include <algorithm>
#include <utility>

namespace tcleval {
namespace {

constexpr Duration kCheckInterval = std::chrono::milliseconds(2);
constexpr Duration kWorthHandingOver = std::chrono::microseconds(60);
constexpr Duration kGrace = 4 * kWorthHandingOver;

// Bounded, so that one long call, or one preemption, changes nothing.
void Average(Duration sample, Duration bound, Duration* average) {
  *average += (std::min(sample, bound) - *average) / 16;
}

}  // namespace

void Baton::Take(std::optional<TimePoint> put_down_at) {
  TimePoint now = Clock::now();
  MutexLock lock(&mutex_);
  if (put_down_at) Average(now - *put_down_at, kGrace, &usual_work_);
  for (bool has_waited = false; held_ || (has_waited && now < kept_until_);
       has_waited = true) {
    if (!watched_ && (std::exchange(moved_since_check_, false) || !held_)) {
      watched_ = true;
      put_down_.wait_for(mutex_, kCheckInterval);
      watched_ = false;
    } else {
      put_down_.wait(mutex_);
    }
    now = Clock::now();
  }
  held_ = true;
  taken_at_ = now;
}

TimePoint Baton::PutDown() {
  const TimePoint now = Clock::now();
  {
    MutexLock lock(&mutex_);
    held_ = false;
    moved_since_check_ = true;
    Average(now - taken_at_, kGrace - kWorthHandingOver, &usual_gap_);
    const bool back_soon =
        usual_work_ < std::max(kWorthHandingOver, usual_gap_);
    kept_until_ = back_soon ? now + kGrace : now;
    if (watched_ && back_soon) return now;
  }
  put_down_.notify_one();
  return now;
}

}  // namespace tcleval
