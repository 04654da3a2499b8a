// Runs a session's jobs within their limits on time and memory. A session has
// one Runtime, which all of its interpreters share.
#ifndef INTERP_RUNTIME_RUNTIME_H_
#define INTERP_RUNTIME_RUNTIME_H_

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>

#include "interp/host.h"
#include "interp/runtime/extension.h"
#include "interp/value/budget.h"
#include "interp/value/precision.h"

namespace tcl {

class Fiber;

class Runtime : public Budget {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Runtime(Host* host) : host_(*host), pool_(host->memory_pool()) {}
  ~Runtime() override;

  // Makes the Runtime's budget and precision the thread's current ones, for the
  // Scope's lifetime. All work on a session happens inside a Scope.
  class Scope {
   public:
    explicit Scope(Runtime* runtime)
        : budget_(runtime), precision_(&runtime->precision) {}

   private:
    Budget::Scope budget_;
    Precision::Scope precision_;
  };

  // Puts off every stop for its life, so that a small, fixed piece of set-up is
  // never left half done. No Tcl code may run meanwhile.
  class Shield {
   public:
    explicit Shield(Runtime& runtime) : runtime_(runtime) {
      ++runtime_.shields_;
    }
    ~Shield() { --runtime_.shields_; }
    Shield(const Shield&) = delete;
    Shield& operator=(const Shield&) = delete;

   private:
    Runtime& runtime_;
  };

  // Lets a command that frees things first list them, though the session is
  // full. For the Loan's life, the limit is higher by what that list took. All
  // loans together at most double it.
  class Loan {
   public:
    explicit Loan(Runtime& runtime) : runtime_(runtime) {}
    ~Loan() { Resize(0); }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;

    // Calls `list`, which runs no Tcl code, in place of any earlier one.
    template <typename Lister>
    auto For(const Lister& list) {
      const size_t before = runtime_.used();
      Resize(SIZE_MAX);
      const Finally settle(
          [&] { Resize(std::max(runtime_.used(), before) - before); });
      return list();
    }

   private:
    void Resize(size_t wanted) noexcept;

    Runtime& runtime_;
    size_t bytes_ = 0;
  };

  Host& host() const { return host_; }

  // State that all of the session's interpreters share, made on first use.
  template <typename T>
  T& State() {
    return extensions.Get<T>(*this);
  }

  // Pauses the job until `until`, holding no thread. It may return sooner.
  // Throws Stopped if the job is stopped meanwhile.
  void Wait(Clock::time_point until);
  // The same, but the job's time limit stands still meanwhile.
  void WaitUntimed(Clock::time_point until);

  // Calls `work`, which may pause. Meanwhile the job's time limit stands still,
  // and no interrupt or earlier stop is thrown.
  void RunUnstoppable(const std::function<void()>& work);

  // The rest is for the VM and for the owner of the job.

  // Sets the terms for a new job.
  void BeginJob(Clock::time_point deadline);
  // Sets how much memory the job may come to hold.
  void LimitMemory(size_t bytes);
  // Runs `job` until it ends or pauses, and returns whether it has ended. If it
  // has not, `wake_time` tells until when it waits, or is min() if preempted.
  bool RunSlice(Fiber& job, Clock::time_point slice_end);
  Clock::time_point wake_time() const { return wake_time_; }
  // Safe from any thread or signal handler.
  void Interrupt() {
    interrupted_.store(true);
    RequestAttention();
  }
  // Throws Stopped if the job was interrupted, is out of time or has a `stop`.
  void ThrowIfStopped();

  // What has ended an evaluation of this job, and so ends all others.
  std::optional<Stopped> stop;
  Extensions extensions;
  Precision precision;

  // The most that it has had from the pool at once.
  size_t most_drawn() const { return most_drawn_; }

 protected:
  void Attend() override;
  void RaiseMemoryMark(size_t bytes) override;
  virtual void PlaceMemoryMark();
  bool is_shielded() const { return shields_ > 0; }

 private:
  friend class Fiber;

  size_t limit() const {
    return ceiling_ + std::min(lent_, SIZE_MAX - ceiling_);
  }
  bool DrawFromPool(size_t wanted);
  void SettleWithPool();
  void DeepenStack() override;
  void Pause(Clock::time_point wake_time);
  void SetRunning(Fiber* fiber);

  Host& host_;
  MemoryPool* const pool_;
  size_t ceiling_ = SIZE_MAX;
  size_t lent_ = 0;            // Above the ceiling; see Loan.
  size_t drawn_ = 0;           // From the pool. Between slices, what is in use.
  size_t drawn_by_right_ = 0;  // When the pool last had enough.
  size_t most_drawn_ = 0;
  size_t urgent_ceiling_ = 0;  // How far this job may go on an empty pool.

  int shields_ = 0;
  bool is_unstoppable_ = false;
  std::atomic<bool> interrupted_{false};
  Clock::time_point deadline_ = Clock::time_point::max();
  std::optional<Clock::duration> time_left_;  // During WaitUntimed.
  Clock::time_point slice_end_ = Clock::time_point::max();
  Clock::time_point wake_time_;
  Fiber* job_ = nullptr;
  Fiber* running_ = nullptr;  // The job, or a coroutine inside it.
};

}  // namespace tcl

#endif  // INTERP_RUNTIME_RUNTIME_H_
