#include "interp/runtime/ticker.h"

#include <algorithm>
#include <condition_variable>
#include <csignal>
#include <mutex>
#include <thread>
#include <utility>

namespace tcl {

// The timer thread that fires Alarms. Each running thread has at most one
// Alarm, so an unsorted list is fast enough.
class Ticker {
 public:
  static Ticker& Get() {
    static Ticker& ticker = *new Ticker;
    return ticker;
  }

  void Add(Alarm* alarm) {
    const std::lock_guard lock(mutex_);
    alarm->next_ = alarms_;
    alarms_ = alarm;
    has_new_alarm_ = true;
    if (alarm->due_ + kPeriod < wake_time_) {
      wake_time_ = alarm->due_;
      changed_.notify_one();
    }
  }

  void Remove(Alarm* alarm) {
    const std::lock_guard lock(mutex_);
    Alarm** link = &alarms_;
    while (*link != nullptr && *link != alarm) link = &(*link)->next_;
    if (*link != nullptr) *link = alarm->next_;
  }

 private:
  // An Alarm may fire late by up to this much.
  static constexpr std::chrono::milliseconds kPeriod{2};

  Ticker() {
    // Block all signals in the new thread, so that they go to the program's
    // own.
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    std::thread([this] { Run(); }).detach();
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
  }

  [[noreturn]] void Run() {
    std::unique_lock lock(mutex_);
    while (true) {
      const Alarm::TimePoint now = std::chrono::steady_clock::now();
      // While Alarms are being set, wake every kPeriod. That costs less than
      // having Add wake this thread for each short job.
      wake_time_ =
          now + (std::exchange(has_new_alarm_, false) ? kPeriod
                                                      : std::chrono::hours(1));
      for (Alarm** link = &alarms_; *link != nullptr;) {
        if (Alarm* alarm = *link; alarm->due_ <= now) {
          alarm->budget_.RequestPoll();
          *link = alarm->next_;
        } else {
          wake_time_ = std::min(wake_time_, alarm->due_);
          link = &alarm->next_;
        }
      }
      changed_.wait_until(lock, Alarm::TimePoint(wake_time_));
    }
  }

  std::mutex mutex_;  // Guards all the members below.
  std::condition_variable changed_;
  Alarm* alarms_ = nullptr;
  // Whether an Alarm was added since the last scan.
  bool has_new_alarm_ = false;
  Alarm::TimePoint wake_time_ = Alarm::TimePoint::max();
};

Alarm::Alarm(Budget& budget, TimePoint due) : budget_(budget), due_(due) {
  if (due_ != TimePoint::max()) Ticker::Get().Add(this);
}

Alarm::~Alarm() {
  if (due_ != TimePoint::max()) Ticker::Get().Remove(this);
}

}  // namespace tcl
