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

  // Suppresses stops for its lifetime, so that a small, bounded piece of set-up
  // is never left half done. No Tcl code may run meanwhile.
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

  // Lets a command that frees many things build a list of them first, even when
  // the session is at its memory limit. For the Loan's lifetime, the limit is
  // raised by the size of that list. All Loans together can at most double the
  // limit.
  class Loan {
   public:
    explicit Loan(Runtime& runtime) : runtime_(runtime) {}
    ~Loan() { Resize(0); }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;

    // Returns `list()`, and sets the loan to the memory that the call
    // allocated, replacing any earlier amount. `list` must run no Tcl code.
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

  // Returns the Extension of type T that all of the session's interpreters
  // share, creating it on first use.
  template <typename T>
  T& State() {
    return extensions.Get<T>(*this);
  }

  // Pauses the job until `until`, without blocking a thread. May return sooner.
  // Throws Stopped if the job is stopped meanwhile.
  void Wait(Clock::time_point until);
  // Like Wait, but the pause does not count towards the job's time limit.
  void WaitUntimed(Clock::time_point until);

  // Calls `work`, which may pause. Its duration does not count towards the
  // job's time limit.
  void RunUntimed(const std::function<void()>& work);
  // Like RunUntimed, and no interrupt or earlier stop is thrown meanwhile.
  void RunUnstoppable(const std::function<void()>& work);

  // The members below are for the VM and for the code that runs the job.

  // Sets the deadline of a new job, and clears any earlier interrupt or stop.
  void BeginJob(Clock::time_point deadline);
  // Sets the session's memory limit. A session that is already near or over the
  // limit gets a small overdraft.
  void LimitMemory(size_t bytes);
  // Runs `job` until it ends or pauses, and returns whether it has ended. If it
  // has not, wake_time() is when to resume it, or min() if it was preempted.
  bool RunSlice(Fiber& job, Clock::time_point slice_end);
  Clock::time_point wake_time() const { return wake_time_; }
  // Safe from any thread or signal handler.
  void Interrupt() {
    interrupted_.store(true);
    RequestPoll();
  }
  // Throws Stopped if the job was interrupted, is out of time or has a `stop`.
  void ThrowIfStopped();

  // The stop that ended one of this job's evaluations, if any. It ends every
  // other evaluation in the job too.
  std::optional<Stopped> stop;
  Extensions extensions;
  Precision precision;

  // The memory limit that is in force.
  size_t limit() const {
    return ceiling_ + std::min(lent_, SIZE_MAX - ceiling_);
  }
  // The peak number of bytes that the session has reserved from the pool.
  size_t most_drawn() const { return most_drawn_; }

 protected:
  void PollSlow() override;
  void RaiseMemoryMark(size_t bytes) override;
  virtual void PlaceMemoryMark();
  bool is_shielded() const { return shields_ > 0; }

 private:
  friend class Fiber;

  bool DrawFromPool(size_t wanted);
  void SettleWithPool();
  void DeepenStack() override;
  void Pause(Clock::time_point wake_time);
  void SetRunning(Fiber* fiber);

  Host& host_;
  MemoryPool* const pool_;
  size_t ceiling_ = SIZE_MAX;
  size_t lent_ = 0;  // The total of all Loans, added to `ceiling_`.
  // Bytes reserved from the pool. Between slices, this equals used().
  size_t drawn_ = 0;
  size_t drawn_ordinary_ = 0;  // The part of `drawn_` that is not an overdraft.
  size_t most_drawn_ = 0;
  size_t urgent_ceiling_ = 0;  // The limit on `drawn_` when the pool is empty.

  int shields_ = 0;
  bool is_unstoppable_ = false;
  std::atomic<bool> interrupted_{false};
  Clock::time_point deadline_ = Clock::time_point::max();
  std::optional<Clock::duration> time_left_;  // Set during WaitUntimed.
  Clock::time_point slice_end_ = Clock::time_point::max();
  Clock::time_point wake_time_;
  Fiber* job_ = nullptr;
  Fiber* running_ = nullptr;  // The job, or a fiber inside it.
  size_t borrowed_stacks_ = 0;
};

}  // namespace tcl

#endif  // INTERP_RUNTIME_RUNTIME_H_
