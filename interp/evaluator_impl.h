// The Evaluator: what a job can do to a session's interpreter.
#ifndef INTERP_EVALUATOR_IMPL_H_
#define INTERP_EVALUATOR_IMPL_H_

#include <cstdint>
#include <optional>

#include "interp/interpreter.h"
#include "interp/prepared_scripts.h"
#include "interp/snapshot/baseline.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {

// Every call, the destructor included, needs its Runtime to be current.
class EvaluatorImpl final : public Evaluator {
 public:
  EvaluatorImpl(VmRuntime& runtime, const Limits& limits);
  ~EvaluatorImpl();
  EvaluatorImpl(const EvaluatorImpl&) = delete;
  EvaluatorImpl& operator=(const EvaluatorImpl&) = delete;

  // Runs `job`, on the job's fiber.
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

  // In evaluator_saving.cc.
  Outcome Export(std::string* snapshot) override;
  Outcome Import(std::string_view snapshot) override;
  Outcome Load(std::span<const std::string> frames) override;
  Outcome SaveChanges(Changes* changes) override;

 private:
  // A short script or expression that came lately. Its value, which keeps its
  // compiled form, is held from the second time that it comes.
  struct Recent {
    uint32_t hash = 0;
    Value text;
  };

  // Runs `body`, a function from Outcome* to Code, and tells how it ended.
  template <typename Body>
  Outcome Guard(const EvalOptions& options, const Body& body);
  Code Bind(const EvalOptions& options);
  Code EvalExpression(const Value& expression, ExprType type, Outcome* outcome);
  Outcome Stop(const Stopped& stopped);
  Value Remember(std::string_view text);
  const PreparedScripts::Entry* Find(PreparedId id) const;

  // Runs `work`, which saves or loads, with that much memory.
  template <typename Work>
  Outcome Attempt(size_t memory_bytes, const Work& work);
  void LimitMemory();
  // Drops all state. The second then starts afresh.
  void Empty() noexcept;
  void Renew();

  VmRuntime& runtime_;
  const size_t memory_limit_;
  Ref<Interp> in_;
  int depth_ = 0;           // Of evaluations in progress.
  Ref<Baseline> baseline_;  // Null unless it saves its changes.
  size_t excess_ = 0;       // How far loading took it past its limit.
  Recent recent_[16];
};

// Fills in `outcome` from an interpreter whose evaluation has ended with
// `code`.
void Report(Interp& in, Code code, const EvalOptions& options,
            Outcome* outcome);

}  // namespace tcl

#endif  // INTERP_EVALUATOR_IMPL_H_
