#include "server/grpc/leader_followers.h"

#include <algorithm>
#include <utility>

namespace tcleval {
namespace {

constexpr Duration kCheckInterval = std::chrono::milliseconds(2);
constexpr Duration kHandOverCost = std::chrono::microseconds(60);
constexpr Duration kGrace = 4 * kHandOverCost;

// Adds a sample to an exponential moving average. The sample is capped at
// `bound`, so that one long call or one preemption has little effect.
void UpdateAverage(Duration sample, Duration bound, Duration* average) {
  *average += (std::min(sample, bound) - *average) / 16;
}

}  // namespace

void LeaderFollowers::BecomeLeader(std::optional<TimePoint> stepped_down_at) {
  TimePoint now = Clock::now();
  MutexLock lock(&mutex_);
  if (stepped_down_at)
    UpdateAverage(now - *stepped_down_at, kGrace, &average_work_);
  for (bool has_waited = false;
       has_leader_ || (has_waited && now < reserved_until_);
       has_waited = true) {
    if (!has_watchdog_ &&
        (std::exchange(stepped_down_since_check_, false) || !has_leader_)) {
      has_watchdog_ = true;
      leader_stepped_down_.wait_for(mutex_, kCheckInterval);
      has_watchdog_ = false;
    } else {
      leader_stepped_down_.wait(mutex_);
    }
    now = Clock::now();
  }
  has_leader_ = true;
  leading_since_ = now;
}

TimePoint LeaderFollowers::StepDown() {
  const TimePoint now = Clock::now();
  {
    MutexLock lock(&mutex_);
    has_leader_ = false;
    stepped_down_since_check_ = true;
    UpdateAverage(now - leading_since_, kGrace - kHandOverCost, &average_wait_);
    const bool back_soon =
        average_work_ < std::max(kHandOverCost, average_wait_);
    reserved_until_ = back_soon ? now + kGrace : now;
    if (has_watchdog_ && back_soon) return now;
  }
  leader_stepped_down_.notify_one();
  return now;
}

}  // namespace tcleval
