#include "interp/vm/namespaces/command_traces.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "interp/runtime/extension.h"
#include "interp/value/list.h"
#include "interp/value/text.h"
#include "interp/vm/callback.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/forwarding.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

using Traces = Vector<Ref<CommandTrace>>;

constexpr unsigned kStepEvents =
    CommandTrace::kEnterStep | CommandTrace::kLeaveStep;

struct StepState final : Transient {
  // Set while an execution trace runs, so that its own commands fire no step
  // traces.
  bool is_suspended = false;
};

// One traced call of a command.
class TracedCall final : public Continuation {
 public:
  TracedCall(Interp& in, Args words)
      : Continuation(Kind::kTailContinuation),
        in_(in),
        state_(&in.State<StepState>()),
        words_(words) {}
  ~TracedCall() override { EndSteps(); }

  // Fires the traces that precede the call, and starts it.
  Code Start(Command& command);
  Code Resume(Interp& in, Code code) override;

 private:
  // Fire the traces before and after the call. Each returns kOk, or else a code
  // that replaces the call's own.
  Code Enter(const Command& command);
  Code Leave(const Command& command, Code code);
  // If `live` is given, traces that a callback adds to it fire too, unless that
  // callback was the last.
  Code FireAll(Traces traces, CommandTrace::Event event, Code code,
               const Traces* live = nullptr);
  Code Fire(CommandTrace& trace, CommandTrace::Event event, Code code);
  Traces StepTraces() const {
    return state_->is_suspended ? Traces() : in_.step_traces;
  }
  void BeginSteps(const Traces& traces);
  void EndSteps() noexcept;
  Code Explain(Code code, std::string_view when);
  Value CommandText() const { return List(words_).ToValue(); }

  Interp& in_;
  const Ref<StepState> state_;
  const Args words_;
  Ref<Command> callee_;  // Null until the call has started.
  Traces stepping_;      // The step traces that this call activated.
};

Traces Reversed(const Traces& traces) {
  return {traces.rbegin(), traces.rend()};
}

// Appends the traces that have been added to `live` since it was copied to
// `known`.
void AppendNew(const Traces& live, Traces* known) {
  auto first = live.end();
  while (first != live.begin() && std::find(known->rbegin(), known->rend(),
                                            first[-1].get()) == known->rend()) {
    Poll();
    --first;
  }
  known->insert(known->end(), first, live.end());
}

std::string_view NameOf(CommandTrace::Event event) {
  switch (event) {
    case CommandTrace::kRename:
      return "rename";
    case CommandTrace::kDelete:
      return "delete";
    case CommandTrace::kEnter:
      return "enter";
    case CommandTrace::kLeave:
      return "leave";
    case CommandTrace::kEnterStep:
      return "enterstep";
    case CommandTrace::kLeaveStep:
      return "leavestep";
  }
  return {};
}

Code TracedCall::Start(Command& command) {
  // A trace may make it necessary to look the name up again. If the name does
  // not mean `command` here, an alias or ensemble found it from elsewhere.
  const Ref<Namespace> context = FindCommand(in_, words_[0]) == &command
                                     ? &in_.current_namespace()
                                     : &in_.global_namespace();
  const CommandTable* const table = command.table;
  const Value name = command.name;
  TCL_TRY(Enter(command));
  // If a trace renamed or deleted the command, the name may now mean another.
  callee_ = command.table == table && command.name == name
                ? &command
                : FindCommand(in_, words_[0], context.get());
  if (!callee_) return StartCommand(in_, words_, context.get());
  return Ref(callee_)->Invoke(in_, words_);
}

Code TracedCall::Resume(Interp& in, Code code) {
  const Code outcome = callee_ && !in.is_unwinding
                           ? Leave(*callee_, code == kTailcall ? kOk : code)
                           : kOk;
  return End(in, outcome == kOk ? code : outcome);
}

Code TracedCall::Enter(const Command& command) {
  Code code = FireAll(StepTraces(), CommandTrace::kEnterStep, kOk);
  if (code != kOk) return Explain(code, "enter");
  const Traces traces = Reversed(command.traces);
  code = FireAll(traces, CommandTrace::kEnter, kOk);
  if (code != kOk) return Explain(code, "enter");
  BeginSteps(traces);
  return kOk;
}

Code TracedCall::Leave(const Command& command, Code code) {
  EndSteps();
  if (command.is_deleted() || command.is_dying) return kOk;
  // A pending tail call runs after the traces, and is dropped if one fails.
  List tailcall = std::exchange(in_.tailcall, {});
  Code outcome =
      FireAll(command.traces, CommandTrace::kLeave, code, &command.traces);
  if (outcome == kOk) {
    outcome = FireAll(Reversed(StepTraces()), CommandTrace::kLeaveStep, code);
  }
  if (outcome == kOk) in_.tailcall = std::move(tailcall);
  return Explain(outcome, "leave");
}

Code TracedCall::FireAll(Traces traces, CommandTrace::Event event, Code code,
                         const Traces* live) {
  if (traces.empty()) return kOk;
  Value result = in_.result();
  SavedCompletion saved(in_);
  // As in tclsh, each trace after the first sees the previous trace's result.
  in_.Ok(std::move(result));
  for (size_t i = 0; i < traces.size(); ++i) {
    const Ref<CommandTrace> trace = traces[i];
    if ((trace->events & event) == 0 || trace->is_running) continue;
    if (const Code outcome = Fire(*trace, event, code); outcome != kOk) {
      saved.Dismiss();
      return outcome;
    }
    if (live != nullptr && i + 1 < traces.size()) AppendNew(*live, &traces);
  }
  return kOk;
}

Code TracedCall::Fire(CommandTrace& trace, CommandTrace::Event event,
                      Code code) {
  if (in_.is_deleted || in_.is_unwinding) return kOk;
  // As in tclsh, once a trace has run, messages name the command itself, and
  // not an alias or ensemble that called it.
  if (Rewrite* rewrite = FindRewrite(in_, words_.data()))
    rewrite->words = nullptr;
  List arguments{CommandText()};
  if (event == CommandTrace::kLeave || event == CommandTrace::kLeaveStep) {
    arguments.Append(Value::Int(code));
    arguments.Append(in_.TakeResult());
  }
  arguments.Append(NameOf(event));
  const ScopedValue<bool> running(trace.is_running, true);
  const ScopedValue<bool> suspended(state_->is_suspended, true);
  return EvalTraceScript(in_, trace.script, arguments.elements());
}

void TracedCall::BeginSteps(const Traces& traces) {
  Traces& in_force = in_.step_traces;
  for (const Ref<CommandTrace>& trace : traces) {
    if ((trace->events & kStepEvents) == 0 || trace->is_running ||
        std::count(in_force.begin(), in_force.end(), trace.get()) > 0) {
      continue;
    }
    stepping_.push_back(trace);
    in_force.push_back(trace);
    if (in_force.size() == 1) in_.OnSteppingChanged();
  }
}

void TracedCall::EndSteps() noexcept {
  if (stepping_.empty()) return;
  for (const Ref<CommandTrace>& trace : stepping_) {
    std::erase(in_.step_traces, trace.get());
  }
  stepping_.clear();
  if (in_.step_traces.empty()) in_.OnSteppingChanged();
}

Code TracedCall::Explain(Code code, std::string_view when) {
  if (code != kError) return code;
  constexpr size_t kShownBytes = 55;  // Including any "...".
  Value text = CommandText();
  if (below->kind == Kind::kActivation) {
    const auto& caller = *static_cast<const Activation*>(below);
    if (const CommandSpan* command = caller.code->CommandAt(caller.pc))
      text = Value(command->TextIn(caller.source()));
  }
  in_.AddErrorInfo(Cat(
      "\n    (", when, " trace on \"",
      Abbreviate(text.str(), text.str().size() > kShownBytes ? kShownBytes - 3
                                                             : kShownBytes),
      "\")"));
  in_.completion.is_logged = true;
  return kError;
}

}  // namespace

Code EvalTraceScript(Interp& in, const Value& script, Args arguments) {
  const YieldBarrier barrier(in);
  const Value extended = ExtendScript(script, arguments);
  const auto start = [&] { return StartCallback(in, extended); };
  if (in.is_unwinding) {
    // Only the code that fired the trace is being unwound, so `catch` must
    // still work inside the trace.
    const ScopedValue<bool> unwinding(in.is_unwinding, false);
    return RunToEnd(in, start);
  }
  return RunToEnd(in, start);
}

void FireCommandTraces(Interp& in, Command& command, const Value& old_name,
                       const Value& new_name, CommandTrace::Event event) {
  const Traces traces = Reversed(command.traces);
  const auto is_busy = [](const Ref<CommandTrace>& trace) {
    return trace->is_running && (trace->events & CommandTrace::kRename) != 0;
  };
  if (event == CommandTrace::kRename &&
      std::any_of(traces.begin(), traces.end(), is_busy)) {
    return;
  }
  const Value arguments[] = {old_name, new_name ? new_name : Value::Empty(),
                             Value(NameOf(event))};
  for (const Ref<CommandTrace>& trace : traces) {
    if ((trace->events & event) != 0 && !in.is_deleted) {
      const SavedCompletion saved(in);
      const ScopedValue<bool> running(trace->is_running, true);
      EvalTraceScript(in, trace->script, arguments);
    }
    if (event == CommandTrace::kDelete) CancelCommandTrace(in, *trace);
  }
}

void CancelCommandTrace(Interp& in, CommandTrace& trace) noexcept {
  trace.events = 0;
  if (std::erase(in.step_traces, &trace) > 0 && in.step_traces.empty())
    in.OnSteppingChanged();
}

Code StartTraced(Interp& in, Command& command, Args words) {
  return Push<TracedCall>(in, in, words).Start(command);
}

}  // namespace tcl
