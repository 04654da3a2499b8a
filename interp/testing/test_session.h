// A session for tests, which can inject faults and report leaked memory.
#ifndef INTERP_TESTING_TEST_SESSION_H_
#define INTERP_TESTING_TEST_SESSION_H_

#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

#include "interp/commands/builtins.h"
#include "interp/evaluator_impl.h"
#include "interp/runtime/fiber.h"
#include "interp/testing/test_host.h"

namespace tcl {

// A TestSession is the thread's current Budget throughout its lifetime.
class TestSession final : public VmRuntime, Fiber {
 public:
  // A fault to inject: a failed allocation, or an interrupt at a Poll.
  // `countdown` allocations or Polls succeed first.
  struct Fault {
    enum Kind { kNone, kAllocation, kCheck };
    Kind kind = kNone;
    size_t countdown = 0;
  };

  explicit TestSession(Host* host, size_t memory_bytes = size_t{1} << 30)
      : VmRuntime(host, &AllBuiltins()),
        Fiber(static_cast<Runtime&>(*this)),
        scope_(this) {
    evaluator_.emplace(*this, Limits{.memory_bytes = memory_bytes});
  }

  // Runs `job` to its end. Whenever the job waits, it is resumed at once.
  void Do(Interpreter::Job job,
          std::optional<Clock::duration> time_limit = {}) {
    work_ = std::move(job);
    BeginJob(time_limit ? Clock::now() + *time_limit
                        : Clock::time_point::max());
    while (!RunSlice(*this, Clock::time_point::max())) {
    }
  }

  Outcome Eval(std::string_view script) { return Eval(script, {}); }
  Outcome Eval(std::string_view script, Fault fault) {
    return Attempt([&](Evaluator& evaluator) { return evaluator.Eval(script); },
                   fault);
  }
  // Runs `work`, a function from an Evaluator to an Outcome, as a job.
  template <typename Work>
  Outcome Attempt(const Work& work) {
    return Attempt(work, Fault());
  }
  template <typename Work>
  Outcome Attempt(const Work& work, Fault fault) {
    Outcome outcome;
    Do([&](Evaluator& evaluator) {
      fault_ = fault;
      if (fault.kind == Fault::kAllocation) set_memory_mark(0);
      if (fault.kind == Fault::kCheck) RequestPoll();
      outcome = work(evaluator);
    });
    fault_fired_ = fault_.kind != fault.kind;
    fault_ = {};
    return outcome;
  }
  // Returns whether the last evaluation ran far enough to trigger its fault.
  bool fault_fired() const { return fault_fired_; }

  // Ends the session, and returns the number of bytes that it leaked.
  size_t Close() {
    evaluator_.reset();
    return used();
  }

 private:
  void Run() override { evaluator_->Run(work_); }

  bool IsDue(Fault::Kind kind) {
    if (fault_.kind != kind || is_shielded() || fault_.countdown-- > 0)
      return false;
    fault_ = {};
    return true;
  }

  void RaiseMemoryMark(size_t bytes) override {
    if (IsDue(Fault::kAllocation)) ThrowOutOfMemory();
    if (fault_.kind != Fault::kAllocation) Runtime::RaiseMemoryMark(bytes);
  }

  void PlaceMemoryMark() override {
    Runtime::PlaceMemoryMark();
    if (fault_.kind == Fault::kAllocation) set_memory_mark(0);
  }

  void PollSlow() override {
    if (IsDue(Fault::kCheck)) Interrupt();
    if (fault_.kind == Fault::kCheck) RequestPoll();
    Runtime::PollSlow();
  }

  Scope scope_;
  std::optional<EvaluatorImpl> evaluator_;
  Interpreter::Job work_;
  Fault fault_;
  bool fault_fired_ = false;
};

}  // namespace tcl

#endif  // INTERP_TESTING_TEST_SESSION_H_
