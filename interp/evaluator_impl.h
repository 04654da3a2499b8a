// Implements Evaluator, the operations that a job can run on a session.
#ifndef INTERP_EVALUATOR_IMPL_H_
#define INTERP_EVALUATOR_IMPL_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "interp/interpreter.h"
#include "interp/prepared_scripts.h"
#include "interp/snapshot/baseline.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {

// The session's Runtime must be current (see Runtime::Scope) during every call,
// including the destructor.
class EvaluatorImpl final : public Evaluator {
 public:
  EvaluatorImpl(VmRuntime& runtime, const Limits& limits);
  ~EvaluatorImpl();
  EvaluatorImpl(const EvaluatorImpl&) = delete;
  EvaluatorImpl& operator=(const EvaluatorImpl&) = delete;

  // Runs `job`. Must be called on the job's fiber.
  void Run(const Interpreter::Job& job);

  Outcome Eval(std::string_view script, const EvalOptions& options) override;
  Outcome Call(std::span<const std::string_view> words,
               const EvalOptions& options) override;
  Outcome EvalFile(std::string_view path,
                   std::optional<std::string_view> content,
                   std::string_view encoding,
                   const EvalOptions& options) override;
  Outcome Expr(std::string_view expression, ExprType type,
               const EvalOptions& options) override;
  Outcome Prepare(SourceKind kind, std::string_view text,
                  PreparedId* id) override;
  std::optional<SourceKind> FindPrepared(PreparedId id) override;
  Outcome Eval(PreparedId id, const EvalOptions& options) override;
  Outcome Expr(PreparedId id, ExprType type,
               const EvalOptions& options) override;
  bool Release(PreparedId id) override;
  Outcome PutFile(std::string_view path, std::string_view content,
                  bool append) override;
  Outcome GetFile(std::string_view path, size_t max_bytes,
                  std::string* content) override;
  Outcome Complete(std::string_view text, Suggestions* suggestions) override;
  Outcome DefineCommands(CommandSetId set,
                         std::span<const std::string_view> names) override;
  void RemoveCommands(CommandSetId set) override;
  void Wait(Clock::time_point until) override { runtime_.Wait(until); }
  bool WaitUntimed(Clock::time_point until) override;
  size_t memory_used() const override { return runtime_.used(); }
  bool has_been_stopped() const override { return runtime_.stop.has_value(); }
  void RunUnstoppable(const std::function<void()>& work) override {
    runtime_.RunUnstoppable(work);
  }
  void RunUntimed(const std::function<void()>& work) override {
    runtime_.RunUntimed(work);
  }

  // The next five methods are defined in evaluator_saving.cc.
  Outcome Export(std::string* snapshot) override;
  Outcome Import(std::string_view snapshot) override;
  Outcome Load(std::span<const std::string> frames) override;
  Outcome SaveChanges(Changes* changes) override;
  std::vector<std::string> TakeLost() override;

 private:
  // An entry in the cache of short scripts and expressions that the host has
  // sent recently. Only the hash is stored at first. When the same text arrives
  // again, its Value is stored too, and that Value caches the bytecode.
  struct Recent {
    uint32_t hash = 0;
    Value text;
  };

  // Runs `body`, a function from Outcome* to Code, as one evaluation: applies
  // `options`, catches any stop, and returns the Outcome.
  template <typename Body>
  Outcome Guard(const EvalOptions& options, const Body& body);
  // Sets the variables in `options`. May run Tcl code, through traces.
  Code Bind(const EvalOptions& options);
  Code EvalExpression(const Value& expression, ExprType type, Outcome* outcome);
  // Clears the state of the abandoned evaluation and describes the stop.
  Outcome Stop(const Stopped& stopped);
  // Returns `text` as a Value, from `recent_` if possible.
  Value ImportSourceCached(std::string_view text);
  const PreparedScripts::Entry* Find(PreparedId id) const;

  // Runs `work`, which saves or loads, with a temporary memory limit of
  // `memory_bytes`. Turns a stop or a damaged snapshot into an error Outcome.
  template <typename Work>
  Outcome RunSaveOrLoad(size_t memory_bytes, const Work& work);
  // Applies the session's normal memory limit, plus the baseline's overhead and
  // whatever remains of `excess_`.
  void LimitMemory();
  // Discards all of the session's state.
  void DiscardState() noexcept;
  // Discards all of the session's state and creates a new root interpreter.
  void ResetState();

  VmRuntime& runtime_;
  const size_t memory_limit_;
  Ref<Interp> in_;
  int depth_ = 0;           // The number of evaluations in progress.
  Ref<Baseline> baseline_;  // Null unless changes are being tracked.
  size_t excess_ = 0;       // What loading or saving added past the limit.
  std::vector<std::string> lost_;  // See TakeLost.
  Recent recent_[16];
};

// Fills in the result or error in `outcome`, after an evaluation in `in` has
// ended with `code`.
void Report(Interp& in, Code code, const EvalOptions& options,
            Outcome* outcome);

}  // namespace tcl

#endif  // INTERP_EVALUATOR_IMPL_H_
