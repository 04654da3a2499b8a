// The commands that raise and handle errors and other return codes.
#include <utility>

#include "interp/commands/core/families.h"
#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/convert.h"
#include "interp/vm/held_result.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/return_options.h"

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

class Catch final : public Continuation {
 public:
  explicit Catch(Args variables) : variables_(variables) {}

  Code Resume(Interp& in, Code code) override {
    if (in.is_unwinding) {
      in.AddErrorLine("\"catch\" body");
      return End(in, kError);
    }
    if (HeldResult(in, code).Store(in, variables_) != kOk)
      return End(in, kError);
    return End(in, in.Ok(static_cast<int>(code)));
  }

 private:
  const Args variables_;
};

Code CatchCommand(Interp& in, Args args) {
  TakeNoLevelIfInlined(in);
  Push<Catch>(in, args.subspan(2));
  return StartBody(in, args[1]);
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

class Try final : public Continuation {
 public:
  Try(const Value& name, TryClauses clauses)
      : name_(name), clauses_(std::move(clauses)) {}

  Code Resume(Interp& in, Code code) override {
    if (code == kError) Explain(in);
    if (phase_ == Phase::kFinally)
      return Finish(
          in, code == kOk ? held_.Release(in) : held_.Supersede(in, code));
    if (phase_ == Phase::kHandler)
      return StartFinally(in, held_.Supersede(in, code));
    for (const TryHandler& handler : clauses_.handlers) {
      if (!in.is_unwinding && handler.code == code &&
          ErrorCodeStartsWith(in, handler.pattern)) {
        return StartHandler(in, &handler, code);
      }
    }
    return StartFinally(in, code);
  }

 private:
  enum class Phase : uint8_t { kBody, kHandler, kFinally };

  void Explain(Interp& in) const {
    const std::string_view name = name_.str();
    if (phase_ == Phase::kHandler)
      return ExplainBody(in, {"\"", name, " ... ", keyword_, "\" handler"});
    ExplainBody(in,
                {"\"", name,
                 phase_ == Phase::kBody ? "\" body" : " ... finally\" body"});
  }

  Code StartHandler(Interp& in, const TryHandler* handler, Code code) {
    while (*handler->body == "-") ++handler;
    held_ = HeldResult(in, code);
    if (held_.Store(in, handler->variables.elements()) != kOk)
      return StartFinally(in, held_.Supersede(in, kError));
    phase_ = Phase::kHandler;
    keyword_ = handler->keyword;
    return StartBody(in, *handler->body);
  }

  Code Finish(Interp& in, Code code) {
    // Treat errorInfo as complete, as `return -errorinfo` does, so that the
    // `try` command itself is not added to it.
    if (code == kError) in.completion.is_logged = true;
    return End(in, code);
  }

  Code StartFinally(Interp& in, Code code) {
    if (clauses_.finally == nullptr || in.is_unwinding) return Finish(in, code);
    held_ = HeldResult(in, code);
    phase_ = Phase::kFinally;
    return StartBody(in, *clauses_.finally);
  }

  const Value& name_;
  const TryClauses clauses_;
  Phase phase_ = Phase::kBody;
  std::string_view keyword_;  // Of the handler that is running.
  HeldResult held_;
};

Code TryCommand(Interp& in, Args args) {
  TryClauses clauses;
  TCL_TRY(ReadClauses(in, args.subspan(2), &clauses));
  Push<Try>(in, args[0], std::move(clauses));
  return StartBody(in, args[1]);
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
