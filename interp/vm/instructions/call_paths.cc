// The slow paths of calls and returns, and the loop that passes codes down the
// call stack.
#include "interp/compile/compile.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/instructions/slow_operands.h"
#include "interp/vm/instructions/slow_paths.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/namespaces/command_traces.h"

namespace tcl {
namespace {

using Kind = StackEntry::Kind;

// Holds the words of a tail call while it runs.
class Tailcall final : public Continuation {
 public:
  explicit Tailcall(List call)
      : Continuation(Kind::kTailContinuation), call_(std::move(call)) {}

  Args words() const { return call_.elements().subspan(1); }
  Code Resume(Interp& in, Code code) override {
    if (code == kError) LogWords(in, words());
    return End(in, code);
  }

 private:
  const List call_;
};

[[gnu::noinline]] Code StartTailcall(Interp& in) {
  List call = std::exchange(in.tailcall, {});
  Namespace* ns = nullptr;
  TCL_TRY(GetNamespace(in, call[0], &ns));
  const Ref<Namespace> keep(ns);
  return StartCommand(in, Push<Tailcall>(in, std::move(call)).words(), ns);
}

// Returns the outermost command that may be deoptimised and starts at `pc`.
const CommandSpan& InlinedCommandAt(const Bytecode& code, Pc pc) {
  const CommandSpan* command = code.CommandAt(pc);
  for (const CommandSpan* outer = command;
       outer != nullptr && outer->begin == code.IndexOf(pc);
       outer = code.ParentOf(*outer)) {
    if (outer->is_inlined || outer->defers_reads) command = outer;
  }
  return *command;
}

// Goes on after the command that Interpret started.
[[gnu::noinline]] Pc FinishInterpreting(Activation& act, Code code) {
  act.kind = Kind::kActivation;
  const CommandSpan& command = InlinedCommandAt(*act.code, act.pc);
  // The command has done its own catching, so leave the ranges of its handlers.
  act.pc = &act.code->instructions[command.end - 1];
  if (code == kError) act.in.completion.is_logged = true;
  if (code != kOk) return Raise(act, code);
  const Pc next = &act.code->instructions[command.end];
  Value result = act.in.TakeResult();
  return command.result == kNoOperand
             ? next
             : Machine(act).Store(act.pc, command.result, std::move(result),
                                  next);
}

// Whether a call from `code` needs more than the command's own Invoke.
bool IsObserved(const Interp& in, const Bytecode& code,
                const Command& command) {
  return HasExecutionTraces(command) || in.is_watched() ||
         (in.watchdog != nullptr && !code.options.checks_limits);
}

// Returns the command that the site names, or null, and fills the site's inline
// cache. The cache stays empty if the call has to stay on the slow path.
Command* ResolveCallSite(Activation& act, CallSite& site) {
  Namespace& ns = *act.frame->ns;
  Command* command = FindCommandCached(act.in, site.name, ns);
  if (command != nullptr && act.code->options.inlines &&
      !IsObserved(act.in, *act.code, *command)) {
    site.command = command;
    site.is_own_command =
        command == ns.own_command && site.name == command->name;
    site.version = command->version;
    site.stamp = ns.lookup_stamp;
  }
  return command;
}

// Calls `command`, which may be null, from the activation's current
// instruction.
Pc CallAny(Activation& act, Command* command, Args words) {
  Interp& in = act.in;
  if (command == nullptr || IsObserved(in, *act.code, *command))
    return Deliver(in, StartCommand(in, words, nullptr, command));
  in.stack.depth = act.depth + 1;
  // A command that tclsh compiles can run even at the recursion limit.
  if (in.IsTooDeep(in.stack.depth) &&
      !(command->kind == Command::Kind::kBuiltin &&
        act.pc->op != Opcode::kCallComputed &&
        act.pc->op != Opcode::kCallList &&
        TclCompiles(static_cast<BuiltinCommand*>(command)->row.name))) {
    return Deliver(in, TooDeep(in));
  }
  ++in.command_count;
  return Deliver(in, Ref(command)->Invoke(in, words));
}

// The slow path of CallBuiltin. The command has begun, so it runs even if its
// own words have deleted or traced it.
Pc CallBound(Activation& act, const CallSite& site, Args words) {
  Interp& in = act.in;
  auto& command = static_cast<BuiltinCommand&>(*site.command);
  in.stack.depth = act.depth + site.levels;
  if (site.levels > 0 && in.IsTooDeep(in.stack.depth))
    return Deliver(in, TooDeep(in));
  in.command_count += act.pc->n;
  return Deliver(in, command.InvokeUnchecked(in, words));
}

}  // namespace

Pc Deliver(Interp& in, Code code) {
  CallStack& stack = in.stack;
  while (true) {
    StackEntry& top = *stack.top;
    if (code == kEntered) return static_cast<Activation&>(top).pc;
    stack.depth = top.depth;
    stack.frame = top.frame;
    if (code == kTailcall && top.kind != Kind::kTailContinuation &&
        top.kind != Kind::kForwardedCall) {
      top.has_tail_called = true;
      code = StartTailcall(in);
      continue;
    }
    if (top.is_activation()) {
      auto& act = static_cast<Activation&>(top);
      if (top.kind == Kind::kInterpreting) return FinishInterpreting(act, code);
      if (code != kOk) return Raise(act, code);
      return Machine(act).EndCall(act.pc, in.TakeResult());
    }
    if (top.kind == Kind::kNativeCall) {
      static_cast<NativeCall&>(top).result = code;
      return &kExit;
    }
    code = static_cast<Continuation&>(top).Resume(in, code);
  }
}

Pc CallSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Interp& in = act.in;
  // A trace on one of the words may deoptimise the instruction.
  const Opcode op = pc->op;
  CallSite& site = act.code->call_sites[pc->b];
  const std::span words(&m.Register(pc->c), pc->d);
  const Operand* operand = site.operands;
  for (Value& word : words) {
    if (!IsTemporary(*operand)) TCL_OR_RAISE(act, Read(m, *operand, &word));
    ++operand;
  }
  Poll();
  in.ResetResult();
  if (op == Opcode::kCallBuiltin) return CallBound(act, site, words);
  return CallAny(act,
                 op == Opcode::kCall
                     ? ResolveCallSite(act, site)
                     : FindCommandCached(in, words[0], *act.frame->ns),
                 words);
}

Pc CallList(Activation& act, Pc pc) {
  Interp& in = act.in;
  const Args words = IteratedElements(At(act, pc).Register(pc->c));
  in.runtime().Poll();
  in.ResetResult();
  return CallAny(
      act,
      words.empty() ? nullptr : FindCommandCached(in, words[0], *act.frame->ns),
      words);
}

Pc Eval(Activation& act, Pc pc) {
  const Value& text = At(act, pc).Register(pc->c);
  Interp& in = act.in;
  return Deliver(
      in, pc->n != 0 ? StartExpression(in, text) : StartScript(in, text));
}

Pc Interpret(Activation& act, Pc pc) {
  act.pc = pc;
  const CommandSpan& command = InlinedCommandAt(*act.code, pc);
  Value& cached = act.code->deoptimized[Value::Int(command.begin)];
  if (!cached) cached = Value(command.TextIn(act.source()));
  act.kind = Kind::kInterpreting;
  Interp& in = act.in;
  // If the code is still valid, only a read trace has led here, and tclsh goes
  // on running the command as part of its procedure.
  const bool is_body = act.IsInProcedureBody() && act.code->epoch != 0;
  return Deliver(in, StartExcerpt(in, Value(cached),
                                  is_body ? CodeKind::kBody : CodeKind::kScript,
                                  command.line - 1));
}

Pc ReturnSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Interp& in = act.in;
  Value result;
  TCL_OR_RAISE(act, Read(m, pc->b, &result));
  in.Ok(std::move(result));
  for (int i = 1; i <= pc->a; ++i) act.registers[-i] = Value();
  return Deliver(in, Leave(act, kOk));
}

Pc Unwind(Activation& act, Pc /*pc*/) {
  Interp& in = act.in;
  const Pc handler = FindHandler(act);
  return handler != nullptr ? handler : Deliver(in, Leave(act, act.status));
}

}  // namespace tcl
