// Inlines the commands that handle every code of their body, in the forms that
// tclsh inlines: `catch`, `try`, `dict with` and `dict update`.
#include <algorithm>
#include <optional>

#include "interp/compile/compiler.h"
#include "interp/value/list.h"

namespace tcl {
namespace {

// The completion codes, in the order of their numbers.
constexpr std::string_view kCodeNames[] = {"ok", "error", "return", "break",
                                           "continue"};
constexpr int kOkCode = 0;
constexpr int kErrorCode = 1;

// Adds an entry to the handler table for the code that `emit` emits, and
// returns a function that makes the current position its target.
template <typename Emit>
[[nodiscard]] auto Protect(Compiler& compiler, const Emit& emit) {
  Handler handler{.begin = compiler.position(),
                  .temporaries = compiler.temporaries_in_use()};
  emit();
  handler.end = compiler.position();
  return [&compiler, handler]() mutable {
    handler.on_any = compiler.position();
    if (handler.begin < handler.end)
      compiler.code().handlers.push_back(handler);
  };
}

// While this exists, and if `applies`, `return`, `break` and `continue` are
// raised so that a handler sees them, instead of being compiled to jumps.
class CatchingScope {
 public:
  CatchingScope(Compiler& compiler, bool applies)
      : enclosure_{.outer = compiler.enclosure, .catches = true},
        inside_(compiler.enclosure,
                applies ? &enclosure_ : compiler.enclosure) {}

 private:
  Enclosure enclosure_;
  ScopedValue<Enclosure*> inside_;
};

// Compiles the body of a `catch` or `try`. If it is not verbatim, the caller
// has put it in the temporary `script`.
void CompileBody(Compiler& compiler, const Token& body, Operand script,
                 Operand to) {
  if (const std::optional<std::string_view> text = Verbatim(body))
    return compiler.CompileScript(*text, to);
  compiler.Emit({.op = Opcode::kEval, .a = to, .c = script, .d = 1});
}

bool InlineCatch(Compiler& compiler, const Invocation& command) {
  const Token& body = *command.args[0];
  const auto locals = compiler.Registers(AllVerbatim(command.args.subspan(1)));
  if (!locals) return false;
  const Temporaries outcome(compiler, 3);
  if (!Verbatim(body)) compiler.CompileWord(body, outcome[1]);
  const Instruction caught{.op = Opcode::kCaught,
                           .a = locals->empty() ? kNoOperand : outcome[0],
                           .b = outcome[1],
                           .c = locals->size() < 2 ? kNoOperand : outcome[2]};
  auto bind_handler = Protect(compiler, [&] {
    const CatchingScope scope(compiler, /*applies=*/true);
    CompileBody(compiler, body, outcome[1], caught.a);
  });
  bind_handler();
  compiler.Emit(caught);
  for (size_t i = 0; i < locals->size(); ++i) {
    compiler.EmitMove((*locals)[i], outcome[2 * i]);
  }
  if (command.to != kNoOperand) compiler.EmitMove(command.to, outcome[1]);
  return true;
}

// An `on` or `trap` clause.
struct Clause {
  int code = kErrorCode;
  List prefix;  // Of the errorCode that a `trap` matches.
  Vector<Operand> variables;
  std::string_view body;  // If it is "-", the next clause's body runs.
};

std::optional<int> ReadCode(std::string_view word) {
  if (const Value number(word); number.is_small_int()) {
    const auto code = static_cast<int>(number.small_int());
    if (code == number.small_int()) return code;
  }
  const auto* name =
      std::find(std::begin(kCodeNames), std::end(kCodeNames), word);
  if (name == std::end(kCodeNames)) return std::nullopt;
  return static_cast<int>(name - kCodeNames);
}

// Reads the four words of a clause.
std::optional<Clause> ReadClause(Compiler& compiler, Words words) {
  const std::optional<Texts> texts = AllVerbatim(words);
  if (!texts) return std::nullopt;
  Clause clause{.body = texts->back()};
  if ((*texts)[0] == "on") {
    const std::optional<int> code = ReadCode((*texts)[1]);
    if (!code) return std::nullopt;
    clause.code = *code;
  } else if ((*texts)[0] != "trap" ||
             !ToList(Value((*texts)[1]), &clause.prefix) ||
             clause.prefix.empty()) {
    return std::nullopt;
  }
  auto variables = compiler.Registers(VerbatimElements(*words[2]));
  if (!variables || variables->size() > 2) return std::nullopt;
  clause.variables = std::move(*variables);
  return clause;
}

class TryCompiler {
 public:
  TryCompiler(Compiler& compiler, const Invocation& command)
      : compiler_(compiler), command_(command) {}

  // Returns false unless the command has a form that is inlined.
  bool ReadClauses() {
    Words rest = command_.args.subspan(1);
    if (rest.size() >= 4 && !compiler_.has_registers()) return false;
    for (; rest.size() >= 4; rest = rest.subspan(4)) {
      std::optional<Clause> clause = ReadClause(compiler_, rest.first(4));
      if (!clause) return false;
      clauses_.push_back(std::move(*clause));
    }
    if (!clauses_.empty() && clauses_.back().body == "-") return false;
    if (rest.size() == 2 && Verbatim(*rest[0]) == "finally")
      finally_ = Verbatim(*rest[1]);
    return rest.empty() || finally_;
  }

  void Compile() {
    const Temporaries registers(compiler_, 2);
    const bool needs_result = command_.to != kNoOperand || Handles(kOkCode);
    result_ = needs_result ? registers[0] : kNoOperand;
    held_ = registers[1];
    if (!Verbatim(body())) compiler_.CompileWord(body(), held_);
    finally_ ? CompileWithFinally() : CompileBodyAndClauses();
    if (needs_result) compiler_.EmitMove(command_.to, result_);
  }

 private:
  const Token& body() const { return *command_.args[0]; }
  bool Handles(int code) const {
    return std::any_of(clauses_.begin(), clauses_.end(),
                       [&](const Clause& each) { return each.code == code; });
  }

  void CompileWithFinally() {
    auto bind_finally = Protect(compiler_, [&] {
      const CatchingScope scope(compiler_, /*applies=*/true);
      CompileBodyAndClauses();
    });
    bind_finally();
    compiler_.Emit({.op = Opcode::kHold, .n = 1, .a = held_, .b = result_});
    auto bind_failure = Protect(
        compiler_, [&] { compiler_.CompileScript(*finally_, kNoOperand); });
    compiler_.Emit({.op = Opcode::kRelease, .a = result_, .b = held_});
    Label end;
    compiler_.EmitJump({.op = Opcode::kJump}, end);
    bind_failure();
    compiler_.Emit({.op = Opcode::kReraise, .b = held_});
    compiler_.Bind(end);
  }

  void CompileBodyAndClauses() {
    if (clauses_.empty()) return CompileBody(compiler_, body(), held_, result_);
    auto bind_clauses = Protect(compiler_, [&] {
      const CatchingScope scope(
          compiler_,
          std::any_of(clauses_.begin(), clauses_.end(), [](const Clause& each) {
            return each.code != kOkCode && each.code != kErrorCode;
          }));
      CompileBody(compiler_, body(), held_, result_);
    });
    Label end;
    if (!Handles(kOkCode)) compiler_.EmitJump({.op = Opcode::kJump}, end);
    bind_clauses();
    Vector<Label> starts(clauses_.size());
    for (size_t i = 0; i < clauses_.size(); ++i) {
      compiler_.EmitJump(
          {.op = Opcode::kJumpIfRaised,
           .b = compiler_.Constant(Value::Int(clauses_[i].code)),
           .c = compiler_.Constant(clauses_[i].prefix.ToValue())},
          starts[i]);
    }
    compiler_.Emit({.op = Opcode::kReraise});
    Vector<Label> bodies(clauses_.size());
    for (size_t i = 0; i < clauses_.size(); ++i) {
      compiler_.Bind(starts[i]);
      CompileClause(clauses_[i], std::span(bodies).subspan(i), end);
    }
    compiler_.Bind(end);
  }

  // `bodies` has a label for the body of this clause and of each later one.
  void CompileClause(const Clause& clause, std::span<Label> bodies,
                     Label& end) {
    compiler_.Emit({.op = Opcode::kHold, .a = held_, .b = result_});
    auto bind_failure = Protect(compiler_, [&] {
      const Vector<Operand>& variables = clause.variables;
      if (!variables.empty()) {
        compiler_.Emit({.op = Opcode::kReadHeld,
                        .a = variables[0],
                        .b = held_,
                        .c = variables.size() > 1 ? variables[1] : kNoOperand});
      }
      compiler_.Bind(bodies[0]);
      if (clause.body == "-") {
        compiler_.EmitJump({.op = Opcode::kJump}, bodies[1]);
      } else {
        compiler_.CompileScript(clause.body, result_);
      }
    });
    compiler_.EmitMove(kNoOperand, held_);
    compiler_.EmitJump({.op = Opcode::kJump}, end);
    bind_failure();
    compiler_.Emit({.op = Opcode::kReraise, .b = held_});
  }

  Compiler& compiler_;
  const Invocation& command_;
  Vector<Clause> clauses_;
  std::optional<std::string_view> finally_;
  Operand result_ = kNoOperand;
  // Holds the outcome of the body while a clause runs, and then the outcome of
  // both while the `finally` script does.
  Operand held_ = kNoOperand;
};

bool InlineTry(Compiler& compiler, const Invocation& command) {
  TryCompiler inliner(compiler, command);
  if (!inliner.ReadClauses()) return false;
  inliner.Compile();
  return true;
}

bool InlineBoundBody(Compiler& compiler, const Invocation& command,
                     bool is_update) {
  const Words words = command.args.first(command.args.size() - 1);
  const std::optional<std::string_view> body = Verbatim(*command.args.back());
  if (!body || !compiler.has_registers()) return false;
  const std::optional<std::string_view> name = Verbatim(*words[0]);
  const bool is_local = name && compiler.Local(*name);
  if (is_update) {
    if (!is_local || words.size() % 2 == 0) return false;
    for (size_t i = 2; i < words.size(); i += 2) {
      if (!compiler.Registers(AllVerbatim(words.subspan(i, 1)))) return false;
    }
  }
  const Temporaries registers(compiler, 2);
  const Operand result = command.to == kNoOperand ? kNoOperand : registers[1];
  {
    const Temporaries scratch(compiler, words.size());
    Vector<Operand> operands;
    compiler.EvaluateAll(words, scratch[0], &operands);
    compiler.Emit({.op = Opcode::kBindDict,
                   .n = is_update,
                   .a = registers[0],
                   .b = static_cast<int32_t>(compiler.OperandList(operands)),
                   .c = static_cast<int32_t>(operands.size())});
  }
  auto bind_handler = Protect(compiler, [&] {
    const CatchingScope scope(compiler, /*applies=*/true);
    compiler.CompileScript(*body, result);
  });
  bind_handler();
  compiler.Emit({.op = Opcode::kUnbindDict, .b = registers[0]});
  if (result != kNoOperand) compiler.EmitMove(command.to, result);
  return true;
}

bool InlineDictUpdate(Compiler& compiler, const Invocation& command) {
  return InlineBoundBody(compiler, command, /*is_update=*/true);
}

bool InlineDictWith(Compiler& compiler, const Invocation& command) {
  return InlineBoundBody(compiler, command, /*is_update=*/false);
}

constexpr Inliner kInliners[] = {
    {"catch", InlineCatch},
    {"tcl::dict::update", InlineDictUpdate},
    {"tcl::dict::with", InlineDictWith},
    {"try", InlineTry},
};

}  // namespace

std::span<const Inliner> ErrorInliners() { return kInliners; }

}  // namespace tcl
