// The commands that raise and handle errors and other return codes.
#include <algorithm>

#include "interp/commands/core/families.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/return_options.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

Code ReturnCommand(Interp& in, Args args) {
  const bool has_result = args.size() % 2 == 0;
  return Return(in, args.subspan(1, args.size() - (has_result ? 2 : 1)),
                has_result ? args.back() : Value::Empty());
}

// Raises an error. `details` holds any return options besides -code and -level.
Code RaiseError(Interp& in, const Value& message, const List& details) {
  List options{Value("-code"), Value::Int(kError), Value("-level"),
               Value::Int(0)};
  options.AppendAll(details.elements());
  return Return(in, options.elements(), message);
}

Code ErrorCommand(Interp& in, Args args) {
  if (args.size() == 2) return in.Error(args[1], Value("NONE"));
  List details{Value("-errorinfo"), args[2]};
  if (args.size() == 4) details.AppendAll({{Value("-errorcode"), args[3]}});
  return RaiseError(in, args[1], details);
}

Code ThrowCommand(Interp& in, Args args) {
  List type;
  TCL_TRY(GetList(in, args[1], &type));
  if (type.empty()) {
    return in.Error("type must be non-empty list",
                    {"TCL", "OPERATION", "THROW", "BADEXCEPTION"});
  }
  in.Error(args[2], args[1]);
  in.completion.options.Put("-errorcode", args[1]);
  return kError;
}

// The code and Completion of a finished script, moved out of the interpreter so
// that other code can run.
struct BodyResult {
  // Builds the return options. That is slow and seldom needed, so it is done
  // only on demand.
  Value Options(Interp& in) const {
    const ScopedValue ended(in.completion, completion);
    return GetReturnOptions(in, code).ToValue();
  }

  Code code = kOk;
  Completion completion;
};

BodyResult TakeBodyResult(Interp& in, Code code) {
  if (code == kError) in.AddErrorInfo("");
  BodyResult outcome{code, in.completion};
  in.ResetResult();
  return outcome;
}

Code Resume(Interp& in, const BodyResult& outcome) {
  return Return(in, {{Value("-options"), outcome.Options(in)}},
                outcome.completion.result);
}

Code StoreBodyResult(Interp& in, const BodyResult& outcome, Args variables) {
  if (!variables.empty())
    TCL_TRY(SetVar(in, variables[0], outcome.completion.result));
  if (variables.size() > 1)
    TCL_TRY(SetVar(in, variables[1], outcome.Options(in)));
  return kOk;
}

Code CatchCommand(Interp& in, Args args) {
  const Code code = in.Eval(args[1]);
  if (in.is_unwinding) {
    in.AddErrorLine("\"catch\" body");
    return kError;
  }
  TCL_TRY(StoreBodyResult(in, TakeBodyResult(in, code), args.subspan(2)));
  return in.Ok(static_cast<int>(code));
}

struct TryHandler {
  std::string_view keyword;
  Code code = kError;
  List pattern;  // The errorCode prefix that a `trap` matches.
  List variables;
  const Value* body = nullptr;
};

struct TryClauses {
  Vector<TryHandler> handlers;
  const Value* finally = nullptr;
};

Code TryError(Interp& in, std::string_view message, std::string_view clause,
              std::string_view kind) {
  return in.Error(message, {"TCL", "OPERATION", "TRY", clause, kind});
}

Code ReadHandler(Interp& in, Args words, bool is_trap, TryHandler* handler) {
  handler->keyword = is_trap ? "trap" : "on";
  if (words.size() < 4) {
    return TryError(
        in,
        Cat("wrong # args to ", handler->keyword, " clause: must be \"... ",
            handler->keyword, is_trap ? " pattern" : " code",
            " variableList script\""),
        is_trap ? "TRAP" : "ON", "ARGUMENT");
  }
  if (!is_trap) {
    TCL_TRY(GetCompletionCode(in, words[1], &handler->code));
  } else if (!ToList(words[1], &handler->pattern)) {
    return TryError(in, Cat("bad prefix '", words[1], "': must be a list"),
                    "TRAP", "EXNFORMAT");
  }
  handler->body = &words[3];
  return GetList(in, words[2], &handler->variables);
}

Code ReadClauses(Interp& in, Args words, TryClauses* clauses) {
  enum Keyword { kFinally, kOn, kTrap };
  constexpr std::string_view kKeywords[] = {"finally", "on", "trap"};
  for (; !words.empty(); words = words.subspan(4)) {
    Keyword keyword{};
    TCL_TRY(GetOption(in, words[0], kKeywords, &keyword, "handler type"));
    if (keyword != kFinally) {
      TCL_TRY(ReadHandler(in, words, keyword == kTrap,
                          &clauses->handlers.emplace_back()));
      continue;
    }
    if (words.size() > 2) {
      return TryError(in, "finally clause must be last", "FINALLY",
                      "NONTERMINAL");
    }
    if (words.size() < 2) {
      return TryError(
          in, "wrong # args to finally clause: must be \"... finally script\"",
          "FINALLY", "ARGUMENT");
    }
    clauses->finally = &words[1];
    break;
  }
  if (!clauses->handlers.empty() && *clauses->handlers.back().body == "-") {
    return in.Error("last non-finally clause must not have a body of \"-\"",
                    {"TCL", "OPERATION", "TRY", "BADFALLTHROUGH"});
  }
  return kOk;
}

bool Handles(const TryHandler& handler, Code code, const Value& error_code) {
  if (handler.code != code) return false;
  List words;
  return handler.pattern.empty() ||
         (ToList(error_code ? error_code : Value("NONE"), &words) &&
          words.size() >= handler.pattern.size() &&
          std::equal(handler.pattern.begin(), handler.pattern.end(),
                     words.begin()));
}

// If a handler or `finally` script has failed, adds the -during option, which
// holds the return options of the `earlier` script. Returns `code`.
Code AddDuringOption(Interp& in, Code code, const BodyResult& earlier) {
  if (code != kError) return code;
  in.completion.options = GetReturnOptions(in, code);
  in.completion.options.Put("-during", earlier.Options(in));
  return code;
}

Code RunHandler(Interp& in, const Value& name, const TryHandler* handler,
                Code code) {
  while (*handler->body == "-") ++handler;
  const BodyResult outcome = TakeBodyResult(in, code);
  code = StoreBodyResult(in, outcome, handler->variables.elements());
  if (code == kOk) {
    code = in.EvalBody(*handler->body, {"\"", name.str(), " ... ",
                                        handler->keyword, "\" handler"});
  }
  return AddDuringOption(in, code, outcome);
}

Code RunFinally(Interp& in, const Value& name, const Value& script, Code code) {
  const bool is_logged = in.completion.is_logged;
  const bool is_plain = code == kOk && !in.completion.has_details;
  const BodyResult outcome = TakeBodyResult(in, code);
  code = in.EvalBody(script, {"\"", name.str(), " ... finally\" body"});
  if (code != kOk) return AddDuringOption(in, code, outcome);
  if (is_plain) return in.Ok(outcome.completion.result);
  code = Resume(in, outcome);
  in.completion.is_logged = in.completion.is_logged || is_logged;
  return code;
}

Code TryCommand(Interp& in, Args args) {
  TryClauses clauses;
  TCL_TRY(ReadClauses(in, args.subspan(2), &clauses));
  Code code = in.EvalBody(args[1], {"\"", args[0].str(), "\" body"});
  for (const TryHandler& handler : clauses.handlers) {
    if (in.is_unwinding || !Handles(handler, code, in.completion.error_code))
      continue;
    code = RunHandler(in, args[0], &handler, code);
    break;
  }
  if (clauses.finally == nullptr || in.is_unwinding) {
    // Treat errorInfo as complete, as `return -errorinfo` does, so that the
    // `try` command itself is not added to it.
    if (code == kError) in.completion.is_logged = true;
    return code;
  }
  return RunFinally(in, args[0], *clauses.finally, code);
}

constexpr Builtin kCommands[] = {
    {"catch", 1, 3, "script ?resultVarName? ?optionVarName?", CatchCommand},
    {"error", 1, 3, "message ?errorInfo? ?errorCode?", ErrorCommand},
    {"return", 0, kMany, "", ReturnCommand},
    {"throw", 2, 2, "type message", ThrowCommand},
    {"try", 1, kMany, "body ?handler ...? ?finally script?", TryCommand},
};

}  // namespace

Family ErrorFamily() { return {.commands = kCommands}; }

}  // namespace tcl
