#include "interp/interpreter.h"

#include <algorithm>
#include <atomic>
#include <thread>

#include "interp/commands/builtins.h"
#include "interp/evaluator_impl.h"
#include "interp/io/session_io.h"
#include "interp/runtime/fiber.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/convert.h"

namespace tcl {
namespace {

Clock::time_point After(Clock::duration duration) {
  if (duration == Interpreter::kForever) return Clock::time_point::max();
  const Clock::time_point now = Clock::now();
  return now + std::min(duration, Clock::time_point::max() - now);
}

// A Host that provides nothing, for the functions that need no session.
class NoHost final : public Host {
 public:
  const World& world() const override { return world_; }
  int Write(Stream /*stream*/, std::string_view /*bytes*/) override {
    return 0;
  }
  std::ptrdiff_t Read(char* /*buffer*/, size_t /*capacity*/) override {
    return 0;
  }

 private:
  World world_;
};

// Calls `convert(interp, value, &outcome)` on `text`, in a temporary
// interpreter, and reports the Code that it returns.
template <typename Function>
Outcome Convert(std::string_view text, const Function& convert) {
  NoHost host;
  VmRuntime runtime(&host, &AllBuiltins());
  const Runtime::Scope scope(&runtime);
  const Ref<Interp> in = New<Interp>(runtime, nullptr);
  Outcome outcome;
  Code code = kError;
  try {
    code = convert(*in, ImportValue(text), &outcome);
  } catch (const Stopped&) {
    // Only an extremely wide integer causes a stop here.
    IntegerOverflowError(*in);
  }
  Report(*in, code, {}, &outcome);
  return outcome;
}

}  // namespace

class Interpreter::Impl final : public VmRuntime, Fiber {
 public:
  Impl(Host* host, const Limits& limits)
      : VmRuntime(host, &AllBuiltins()), Fiber(static_cast<Runtime&>(*this)) {
    const Scope scope(this);
    evaluator_.emplace(*this, limits);
    memory_used_ = used();
  }

  ~Impl() override {
    while (is_suspended()) {
      Interrupt();
      RunFor(kForever);
    }
    const Scope scope(this);
    evaluator_.reset();
  }

  void Start(Job job, Clock::duration time_limit) {
    work_ = std::move(job);
    BeginJob(After(time_limit));
  }

  Progress RunFor(Clock::duration slice) {
    if (!work_) return {};
    const Scope scope(this);
    Progress progress;
    try {
      if (RunSlice(*this, After(slice))) {
        work_ = nullptr;
      } else if (wake_time() == Clock::time_point::min()) {
        progress.state = Progress::kPreempted;
      } else {
        progress = {Progress::kWaiting, wake_time()};
      }
    } catch (const Stopped&) {
      // Not even a small stack could be mapped. Try again shortly, since a
      // stack is freed whenever any job ends.
      progress = {Progress::kWaiting, After(std::chrono::milliseconds(10))};
    }
    memory_used_ = sizeof *this + used();
    return progress;
  }

  size_t memory_used() const { return memory_used_; }
  using Runtime::most_drawn;

 private:
  void Run() override { evaluator_->Run(work_); }

  std::optional<EvaluatorImpl> evaluator_;
  Job work_;
  std::atomic<size_t> memory_used_;
};

Interpreter::Interpreter(Host* host, const Limits& limits)
    : impl_(std::make_unique<Impl>(host, limits)) {}

Interpreter::~Interpreter() = default;

void Interpreter::Start(Job job, Clock::duration time_limit) {
  impl_->Start(std::move(job), time_limit);
}

Progress Interpreter::Resume(Clock::duration slice) {
  return impl_->RunFor(slice);
}

void Interpreter::RunToEnd(Job job, Clock::duration time_limit) {
  Start(std::move(job), time_limit);
  for (Progress progress = Resume(); progress.state != Progress::kDone;
       progress = Resume()) {
    // Sleep for short periods, so that an interrupt is noticed promptly.
    std::this_thread::sleep_until(
        std::min(progress.wake_time, After(std::chrono::milliseconds(20))));
  }
}

void Interpreter::Interrupt() { impl_->Interrupt(); }

size_t Interpreter::memory_used() const { return impl_->memory_used(); }

size_t Interpreter::memory_peak() const { return impl_->most_drawn(); }

Outcome ConvertToInt(std::string_view text) {
  return Convert(text, [](Interp& in, const Value& value, Outcome* outcome) {
    int n = 0;
    TCL_TRY(GetInt(in, value, &n));
    if (Classify(value) != NumberKind::kInt || IntOf(value) != n)
      return IntegerOverflowError(in);
    outcome->value = int64_t{n};
    return in.Ok(n);
  });
}

Outcome ConvertToDouble(std::string_view text) {
  return Convert(text, [](Interp& in, const Value& value, Outcome* outcome) {
    double& d = outcome->value.emplace<double>();
    TCL_TRY(GetDouble(in, value, &d));
    return in.Ok(d);
  });
}

Outcome ConvertToBoolean(std::string_view text) {
  return Convert(text, [](Interp& in, const Value& value, Outcome* outcome) {
    const std::optional<bool> word = ParseBooleanWord(value.str());
    if (!word) return ExpectedError(in, "boolean value", value);
    outcome->value = *word;
    return in.Ok(*word);
  });
}

bool IsCompleteScript(std::string_view script) {
  // The parser is recursive, so it must run in a job, where CheckStack works.
  NoHost host;
  Interpreter interpreter(&host, Limits{});
  bool is_complete = true;
  interpreter.RunToEnd([&](Evaluator& evaluator) {
    const std::string_view words[] = {"info", "complete", script};
    is_complete = evaluator.Call(words).result != "0";
  });
  return is_complete;
}

std::string MakeList(std::span<const std::string_view> elements) {
  Budget budget;
  const Budget::Scope scope(&budget);
  String list;
  for (const std::string_view element : elements)
    AppendElement(ImportText(element), &list);
  return ExportText(list);
}

std::string DecodeScriptFile(std::string_view bytes) {
  Budget budget;
  const Budget::Scope scope(&budget);
  return ExportText(DecodeScript(bytes));
}

}  // namespace tcl
