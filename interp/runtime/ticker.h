// A timer that calls Budget::RequestPoll at a set time, so that running
// code never has to read the clock. One thread serves the whole process, and
// starts on first use.
#ifndef INTERP_RUNTIME_TICKER_H_
#define INTERP_RUNTIME_TICKER_H_

#include <chrono>

#include "interp/value/budget.h"

namespace tcl {

// A one-shot timer, which its destructor cancels. It costs nothing if `due` is
// TimePoint::max().
class Alarm {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;

  Alarm(Budget& budget, TimePoint due);
  ~Alarm();
  Alarm(const Alarm&) = delete;
  Alarm& operator=(const Alarm&) = delete;

 private:
  friend class Ticker;

  Budget& budget_;
  const TimePoint due_;
  Alarm* next_ = nullptr;
};

}  // namespace tcl

#endif  // INTERP_RUNTIME_TICKER_H_
