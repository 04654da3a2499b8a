#include "interp/vm/calls/control.h"

#include <algorithm>

#include "interp/value/text.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/code_cache.h"
#include "interp/vm/instructions/unwind.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/namespaces/command_traces.h"
#include "interp/vm/return_options.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

// Holds the words of a command while it runs.
class HeldCommand final : public Continuation {
 public:
  enum Origin : uint8_t {
    kUnlogged,
    kLogged,    // An error is logged in errorInfo.
    kScript,    // The words are also a script, of one line.
    kCallback,  // Like kScript, but tclsh would have had to parse the script.
    kBody,      // StartBody has started that script.
    kText,      // Like kBody, but tclsh would have had to parse the script.
  };

  HeldCommand(List words, Origin origin, std::string_view role = "")
      : Continuation(origin == kUnlogged ? Kind::kTailContinuation
                     : origin == kLogged ? Kind::kContinuation
                                         : Kind::kListScript),
        words_(std::move(words)),
        origin_(origin),
        role_(role) {}

  const List& words() const { return words_; }
  Code Start(Interp& in, Namespace* context = nullptr,
             Command* command = nullptr) {
    return StartCommand(in, words_.elements(), context, command);
  }

  Code Resume(Interp& in, Code code) override {
    if (code != kError) return End(in, code);
    const bool has_text = origin_ == kCallback || origin_ == kText;
    if (has_text || (origin_ >= kLogged && !has_tail_called))
      LogWords(in, words_.elements());
    if (origin_ >= kScript) in.completion.error_line = 1;
    if (origin_ >= kBody) {
      const Value body = words_.ToValue();
      SetListErrorLine(in, InnermostActivation(in), body);
      ReportBodyError(in, InnermostActivation(in), body, role_);
    }
    return End(in, code);
  }

 private:
  const List words_;
  const Origin origin_;
  const std::string_view role_;
};

// Sets `info script` while a file runs.
class SourcedFile final : public Continuation {
 public:
  SourcedFile(Interp& in, const Value& path, bool is_top_level)
      : running_(in.script_path, path),
        path_(path),
        is_top_level_(is_top_level) {}

  Code Resume(Interp& in, Code code) override {
    if (code == kReturn && !is_top_level_) return End(in, UnwindReturn(in));
    if (code == kError) {
      constexpr size_t kPathShown = 150;
      in.AddErrorLine(Cat("file \"", Abbreviate(path_.str(), kPathShown), '"'));
    }
    return End(in, code);
  }

 private:
  const ScopedValue<Value> running_;
  const Value path_;
  const bool is_top_level_;
};

// Whether `script` is a list that can run as one command without being parsed.
bool IsCommandList(const Value& script) { return IsCanonicalList(script); }

// Pushes an activation for `text`, and returns its Script. Returns null if the
// watchdog has ended the evaluation.
Script* Enter(Interp& in, const Value& text, CodeKind kind) {
  in.runtime().Poll();
  if (in.watchdog != nullptr && in.watchdog->Check(in) != kOk) return nullptr;
  return &EnterScript(in, *CodeOf(in, text, kind), text).script();
}

[[gnu::noinline]] Code StartUnknown(Interp& in, Args words,
                                    Namespace& context) {
  Value handler = in.current_namespace().unknown_handler;
  if (!handler) handler = in.global_namespace().unknown_handler;
  List call;
  if (!handler || !ToList(handler, &call) || call.empty())
    call = {Value("::unknown")};
  Command* command = FindCommand(in, call[0], &context);
  if (command == nullptr) return InvalidNameError(in, words[0]);
  call.AppendAll(words);
  return Push<HeldCommand>(in, std::move(call), HeldCommand::kUnlogged)
      .Start(in, &context, command);
}

[[gnu::cold]] Code DeletedError(Interp& in) {
  constexpr std::string_view kDeleted =
      "attempt to call eval in deleted interpreter";
  return in.Error(kDeleted, {"TCL", "IDELETE", kDeleted});
}

}  // namespace

Code TooDeep(Interp& in) {
  return in.Error("too many nested evaluations (infinite loop?)",
                  {"TCL", "LIMIT", "STACK"});
}

Code StartScript(Interp& in, const Value& script) {
  if (IsCommandList(script))
    return Push<HeldCommand>(in, List::Of(script), HeldCommand::kScript)
        .Start(in);
  return Enter(in, script, CodeKind::kScript) != nullptr ? kEntered : kError;
}

Code StartCallback(Interp& in, const Value& script) {
  if (!IsCommandList(script)) return StartScript(in, script);
  return Push<HeldCommand>(in, List::Of(script), HeldCommand::kCallback)
      .Start(in);
}

void TakeNoLevelIfInlined(Interp& in) {
  const StackEntry& top = *in.stack.top;
  if (top.kind == StackEntry::Kind::kActivation &&
      HidesErrorsOfBodies(static_cast<const Activation&>(top))) {
    in.stack.depth = top.depth;
  }
}

Code StartBody(Interp& in, const Value& body, std::string_view role) {
  const Activation* caller = InnermostActivation(in);
  const bool is_in_procedure =
      caller != nullptr && caller->HidesBodies() && caller->IsInProcedureBody();
  if (IsCommandList(body) && !is_in_procedure) {
    return Push<HeldCommand>(in, List::Of(body), HeldCommand::kBody, role)
        .Start(in);
  }
  Script* script =
      Enter(in, body, is_in_procedure ? CodeKind::kBody : CodeKind::kScript);
  if (script == nullptr) return kError;
  script->role = role;
  script->is_body = true;
  return kEntered;
}

Code StartJoined(Interp& in, const Value& script, Args pieces,
                 std::string_view role) {
  if (IsCommandList(script) &&
      !std::all_of(pieces.begin(), pieces.end(), IsCanonicalList)) {
    return Push<HeldCommand>(in, List::Of(script), HeldCommand::kText, role)
        .Start(in);
  }
  return role.empty() ? StartScript(in, script) : StartBody(in, script, role);
}

Code StartExcerpt(Interp& in, const Value& text, CodeKind kind,
                  int lines_before) {
  in.runtime().Poll();
  if (in.watchdog != nullptr) TCL_TRY(in.watchdog->Check(in));
  Namespace& ns = in.current_namespace();
  Ref<Bytecode> code = text.cached<Bytecode>();
  if (!code || code->kind != kind || !IsValid(*code, in, ns)) {
    code = CompileFor(in, ns, text.str(), kind);
    for (CommandSpan& command : code->commands) command.line += lines_before;
    text.Cache(code.get());
  }
  EnterScript(in, *code, text);
  return kEntered;
}

void ExplainBody(Interp& in, std::initializer_list<std::string_view> role) {
  const Activation* caller = InnermostActivation(in);
  if (caller != nullptr && HidesErrorsOfBodies(*caller)) return;
  String text;
  AppendPieces(role, &text);
  in.AddErrorLine(text);
}

Code StartExpression(Interp& in, const Value& expression) {
  // Such as the condition of `if [llength $list] ...`.
  if (expression.is_small_int() && in.watchdog == nullptr) {
    in.runtime().Poll();
    return in.Ok(expression);
  }
  return Enter(in, expression, CodeKind::kExpression) != nullptr ? kEntered
                                                                 : kError;
}

Code StartFile(Interp& in, const Value& script, const Value& path,
               const Value& normalized, bool is_top_level) {
  Push<SourcedFile>(in, in, path, is_top_level);
  Script* source =
      Enter(in, script, is_top_level ? CodeKind::kTopLevel : CodeKind::kScript);
  if (source == nullptr) return kError;
  source->location.file = normalized;
  source->is_located = true;
  return kEntered;
}

Code StartCommand(Interp& in, Args words, Namespace* context,
                  Command* command) {
  Ref<Command> callee = command;
  in.runtime().CheckStack();
  in.runtime().Poll();
  in.ResetResult();
  if (words.empty()) return kOk;
  if (in.IsTooDeep(++in.stack.depth)) return TooDeep(in);
  if (in.watchdog != nullptr) TCL_TRY(in.watchdog->Check(in));
  if (in.is_deleted) return DeletedError(in);
  Namespace& ns = context != nullptr ? *context : in.current_namespace();
  if (!callee || callee->is_deleted()) {
    callee = FindCommandCached(in, words[0], ns);
    if (!callee) return StartUnknown(in, words, ns);
  }
  ++in.command_count;
  if (HasExecutionTraces(*callee) || !in.step_traces.empty()) [[unlikely]] {
    return StartTraced(in, *callee, words);
  }
  return callee->Invoke(in, words);
}

Code StartLogged(Interp& in, List words, Namespace* context) {
  return Push<HeldCommand>(in, std::move(words), HeldCommand::kLogged)
      .Start(in, context);
}

const List& ListScriptOf(const StackEntry& entry) {
  return static_cast<const HeldCommand&>(entry).words();
}

NativeCall::NativeCall(Interp& in)
    : StackEntry{.kind = Kind::kNativeCall},
      in_(in),
      bars_yield_(!in.stack.has_native_stack) {
  in.runtime().CheckStack();
  Link(in.stack, *this);
  if (bars_yield_) ++in.stack.yield_barriers;
}

NativeCall::~NativeCall() {
  CallStack& stack = in_.stack;
  while (stack.top != this) {
    // A stop reports the line of the outermost script that it ends.
    if (stack.top->is_activation()) {
      const auto& running = *static_cast<Activation*>(stack.top);
      in_.completion.error_line = running.code->LineAt(running.pc);
    }
    AbandonTop(in_);
  }
  stack.top = below;
  stack.frame = frame;
  stack.depth = depth;
  if (bars_yield_) --stack.yield_barriers;
}

Code NativeCall::Finish(Code code) {
  if (in_.stack.top == this && code != kTailcall) return code;
  Dispatch(in_, code);
  return result;
}

void AbandonTop(Interp& in) noexcept {
  StackEntry& top = *in.stack.top;
  if (top.is_activation()) return Abandon(static_cast<Activation&>(top));
  static_cast<Continuation&>(top).Pop(in);
}

Code Interp::Eval(const Value& script) {
  return RunToEnd(*this, [&] { return StartScript(*this, script); });
}

Code Interp::EvalGlobal(const Value& script) {
  const FrameScope global(*this, global_frame_);
  return Eval(script);
}

Code Interp::SettleTopLevel(Code code) {
  if (code == kReturn && top_level == Accepts::kReturn)
    code = UnwindReturn(*this);
  if (code == kOk || code == kError || top_level == Accepts::kAnything)
    return code;
  if (code != kReturn || top_level != Accepts::kNothing)
    return UnexpectedCode(*this, code);
  return Error("invoked \"return\" outside of a procedure",
               {"TCL", "UNEXPECTED_RESULT_CODE", "2"});
}

Code Interp::EvalTopLevel(const Value& script) {
  if (IsCommandList(script)) return SettleTopLevel(Eval(script));
  return RunToEnd(*this, [&] {
    Script* source = Enter(*this, script, CodeKind::kTopLevel);
    if (source == nullptr) return kError;
    source->is_located = true;
    return kEntered;
  });
}

Code Interp::EvalExpr(const Value& expression) {
  return RunToEnd(*this, [&] { return StartExpression(*this, expression); });
}

Code Interp::Invoke(Args words, Namespace* context) {
  NativeCall call(*this);
  const Code code = call.Finish(StartCommand(*this, words, context));
  if (code == kError && !call.has_tail_called) LogWords(*this, words);
  return code;
}

Code Interp::InvokeUnlogged(Args words, Namespace* context, Command* command) {
  return RunToEnd(*this,
                  [&] { return StartCommand(*this, words, context, command); });
}

}  // namespace tcl
