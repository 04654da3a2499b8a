// The loop commands, for the calls that the compiler does not inline, and
// `time`.
#include <algorithm>
#include <chrono>

#include "interp/commands/core/families.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// Returns the code of a loop that ends because its body returned `code`.
Code EndLoop(Interp& in, Code code) {
  if (code != kOk && code != kBreak) return code;
  in.ResetResult();
  return kOk;
}

// Runs the start or next script of `for`. errorInfo names these two scripts
// without a line number.
Code EvalClause(Interp& in, const Value& script, std::string_view name) {
  const Code code = in.EvalBody(script, "");
  if (code == kError && !in.completion.is_logged) {
    in.AddErrorInfo(Cat("\n    (\"for\" ", name, " command)"));
  }
  return code;
}

Code Repeat(Interp& in, const Value& test, const Value* step,
            const Value& body) {
  while (true) {
    bool holds = false;
    TCL_TRY(in.EvalCondition(test, &holds));
    if (!holds) return in.Ok();
    Code code =
        in.EvalBody(body, step != nullptr ? "\"for\" body" : "\"while\" body");
    if (code != kOk && code != kContinue) return EndLoop(in, code);
    in.ResetResult();
    if (step == nullptr) continue;
    code = EvalClause(in, *step, "loop-end");
    if (code != kOk) return EndLoop(in, code);
    in.ResetResult();
  }
}

Code WhileCommand(Interp& in, Args args) {
  return Repeat(in, args[1], nullptr, args[2]);
}

Code ForCommand(Interp& in, Args args) {
  TCL_TRY(EvalClause(in, args[1], "initial"));
  in.ResetResult();
  return Repeat(in, args[2], &args[3], args[4]);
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

Code WalkLists(Interp& in, Args args, const WalkKind& kind) {
  if (args.size() % 2 != 0) return in.WrongArgs(args.first(1), kWalkUsage);
  Vector<Walk> walks(args.size() / 2 - 1);
  size_t iterations = 0;
  for (size_t i = 0; i < walks.size(); ++i) {
    TCL_TRY(ReadWalk(in, kind, args.subspan(1 + 2 * i), &walks[i]));
    const size_t width = walks[i].names.size();
    iterations =
        std::max(iterations, (walks[i].values.size() + width - 1) / width);
  }
  List results;
  for (size_t iteration = 0; iteration < iterations; ++iteration) {
    for (const Walk& walk : walks)
      TCL_TRY(AssignVariables(in, kind, walk, iteration));
    const Code code = in.EvalBody(args.back(), kind.body);
    if (code == kBreak) break;
    if (code != kOk && code != kContinue) return code;
    if (code == kOk && kind.collects) results.Append(in.TakeResult());
    in.ResetResult();
  }
  in.ResetResult();
  return in.Ok(std::move(results));
}

Code ForeachCommand(Interp& in, Args args) {
  return WalkLists(in, args, {"foreach", "FOREACH", "\"foreach\" body", false});
}

Code LmapCommand(Interp& in, Args args) {
  return WalkLists(in, args, {"lmap", "LMAP", "\"lmap\" body", true});
}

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
    {"foreach", 3, kMany, kWalkUsage, ForeachCommand},
    {"lmap", 3, kMany, kWalkUsage, LmapCommand},
    {"time", 1, 2, "command ?count?", TimeCommand},
    {"while", 2, 2, "test command", WhileCommand},
};

}  // namespace

Family LoopFamily() { return {.commands = kCommands}; }

}  // namespace tcl
