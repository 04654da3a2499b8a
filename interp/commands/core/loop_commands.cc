// The loop commands, for the calls that the compiler does not inline, and
// `time`.
#include <algorithm>
#include <chrono>

#include "interp/commands/core/families.h"
#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// `while` and `for`.
class TestedLoop final : public Continuation {
 public:
  enum class Phase : uint8_t { kInitial, kTest, kBody, kStep };

  // `step` is null for `while`.
  TestedLoop(const Value& test, const Value* step, const Value& body)
      : test_(test), step_(step), body_(body) {}

  Code StartTest(Interp& in) {
    in.ResetResult();
    phase_ = Phase::kTest;
    return StartExpression(in, test_);
  }

  Code Resume(Interp& in, Code code) override {
    if (phase_ == Phase::kTest) return AfterTest(in, code);
    if (phase_ == Phase::kBody && code == kContinue) code = kOk;
    if (code != kOk) return Interrupt(in, code);
    if (phase_ != Phase::kBody || step_ == nullptr) return StartTest(in);
    in.ResetResult();
    phase_ = Phase::kStep;
    return StartBody(in, *step_);
  }

 private:
  Code AfterTest(Interp& in, Code code) {
    bool holds = false;
    if (code == kOk) code = GetBool(in, in.TakeResult(), &holds);
    if (code != kOk || !holds) return End(in, code);
    phase_ = Phase::kBody;
    return StartBody(in, body_,
                     step_ != nullptr ? "\"for\" body" : "\"while\" body");
  }

  // Ends the loop because one of its scripts has returned `code`.
  Code Interrupt(Interp& in, Code code) {
    if (code == kBreak && phase_ != Phase::kInitial) {
      in.ResetResult();
      return End(in, kOk);
    }
    // errorInfo names the other two scripts of `for` without a line number.
    if (code == kError && phase_ != Phase::kBody && !in.completion.is_logged) {
      in.AddErrorInfo(phase_ == Phase::kStep
                          ? "\n    (\"for\" loop-end command)"
                          : "\n    (\"for\" initial command)");
    }
    return End(in, code);
  }

  const Value& test_;
  const Value* const step_;
  const Value& body_;
  Phase phase_ = Phase::kInitial;
};

Code WhileCommand(Interp& in, Args args) {
  return Push<TestedLoop>(in, args[1], nullptr, args[2]).StartTest(in);
}

Code ForCommand(Interp& in, Args args) {
  Push<TestedLoop>(in, args[2], &args[3], args[4]);
  return StartBody(in, args[1]);
}

// The differences between `foreach` and `lmap`.
struct WalkKind {
  std::string_view name;
  std::string_view error_code;
  std::string_view body;
  bool collects;
};

// One pair of a variable list and a value list.
struct Walk {
  List variables;
  Vector<VarName> names;
  List values;
};

Code ReadWalk(Interp& in, const WalkKind& kind, Args words, Walk* walk) {
  TCL_TRY(GetList(in, words[0], &walk->variables));
  if (walk->variables.empty()) {
    return in.Error(Cat(kind.name, " varlist is empty"),
                    {"TCL", "OPERATION", kind.error_code, "NEEDVARS"});
  }
  walk->names.assign(walk->variables.begin(), walk->variables.end());
  return GetList(in, words[1], &walk->values);
}

Code AssignVariables(Interp& in, const WalkKind& kind, const Walk& walk,
                     size_t iteration) {
  for (size_t i = 0; i < walk.names.size(); ++i) {
    const size_t at = iteration * walk.names.size() + i;
    if (SetVar(in, walk.names[i],
               at < walk.values.size() ? walk.values[at] : Value::Empty()) !=
        kOk) {
      in.AddErrorInfo(Cat("\n    (setting ", kind.name, " loop variable \"",
                          walk.variables[i], "\")"));
      return kError;
    }
  }
  return kOk;
}

constexpr std::string_view kWalkUsage =
    "varList list ?varList list ...? command";

// `foreach` and `lmap`.
class ListLoop final : public Continuation {
 public:
  ListLoop(const WalkKind& kind, Vector<Walk> walks, const Value& body)
      : kind_(kind), walks_(std::move(walks)), body_(body) {
    for (const Walk& walk : walks_) {
      const size_t width = walk.names.size();
      count_ = std::max(count_, (walk.values.size() + width - 1) / width);
    }
  }

  Code StartIteration(Interp& in) {
    in.ResetResult();
    if (next_ == count_) return End(in, in.Ok(std::move(results_)));
    for (const Walk& walk : walks_) {
      if (AssignVariables(in, kind_, walk, next_) != kOk)
        return End(in, kError);
    }
    ++next_;
    return StartBody(in, body_, kind_.body);
  }

  Code Resume(Interp& in, Code code) override {
    if (code == kBreak) {
      next_ = count_;
    } else if (code != kOk && code != kContinue) {
      return End(in, code);
    }
    if (code == kOk && kind_.collects) results_.Append(in.TakeResult());
    return StartIteration(in);
  }

 private:
  const WalkKind& kind_;
  const Vector<Walk> walks_;
  const Value& body_;
  size_t count_ = 0;  // Of iterations.
  size_t next_ = 0;
  List results_;
};

template <const WalkKind& kind>
Code WalkCommand(Interp& in, Args args) {
  if (args.size() % 2 != 0) return in.WrongArgs(args.first(1), kWalkUsage);
  Vector<Walk> walks(args.size() / 2 - 1);
  for (size_t i = 0; i < walks.size(); ++i)
    TCL_TRY(ReadWalk(in, kind, args.subspan(1 + 2 * i), &walks[i]));
  return Push<ListLoop>(in, kind, std::move(walks), args.back())
      .StartIteration(in);
}

constexpr WalkKind kForeach = {"foreach", "FOREACH", "\"foreach\" body", false};
constexpr WalkKind kLmap = {"lmap", "LMAP", "\"lmap\" body", true};

Code BreakCommand(Interp& /*in*/, Args /*args*/) { return kBreak; }
Code ContinueCommand(Interp& /*in*/, Args /*args*/) { return kContinue; }

Code TimeCommand(Interp& in, Args args) {
  int count = 1;
  if (args.size() == 3) TCL_TRY(GetInt(in, args[2], &count));
  const auto start = std::chrono::steady_clock::now();
  for (int i = 0; i < count; ++i) {
    TCL_TRY(in.Eval(args[1]));
    in.ResetResult();
  }
  const int64_t total = std::chrono::duration_cast<std::chrono::microseconds>(
                            std::chrono::steady_clock::now() - start)
                            .count();
  const Value each = count > 1
                         ? Value::Double(static_cast<double>(total) / count)
                         : Value::Int(count == 1 ? total : 0);
  return in.Ok(
      List{each, Value("microseconds"), Value("per"), Value("iteration")});
}

constexpr Builtin kCommands[] = {
    {"break", 0, 0, "", BreakCommand},
    {"continue", 0, 0, "", ContinueCommand},
    {"for", 4, 4, "start test next command", ForCommand},
    {"foreach", 3, kMany, kWalkUsage, WalkCommand<kForeach>},
    {"lmap", 3, kMany, kWalkUsage, WalkCommand<kLmap>},
    {"time", 1, 2, "command ?count?", Yieldable<TimeCommand>},
    {"while", 2, 2, "test command", WhileCommand},
};

}  // namespace

Family LoopFamily() { return {.commands = kCommands}; }

}  // namespace tcl
