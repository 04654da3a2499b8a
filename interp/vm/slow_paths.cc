#include "interp/vm/slow_paths.h"

#include <algorithm>

#include "interp/value/glob.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/vm/arithmetic.h"
#include "interp/vm/convert.h"
#include "interp/vm/machine.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/namespaces/command_traces.h"
#include "interp/vm/return_options.h"
#include "interp/vm/unwind.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// Ends the instruction with the code of `call`, unless that is kOk.
#define TCL_OR_RAISE(act, call)                                               \
  do {                                                                        \
    if (const Code raised = (call); raised != kOk) return Raise(act, raised); \
  } while (false)

// Publishes `pc` as the running instruction, for errors and traces to read, and
// returns a Machine for `act`.
TCL_INLINE Machine At(Activation& act, Pc pc) {
  act.pc = pc;
  return Machine(act);
}

const Value& NameOf(const Activation& act, Operand variable) {
  return IsNamed(variable) ? act.code->variable_sites[IndexOf(variable)].name
                           : act.code->local_names[IndexOf(variable)];
}

[[gnu::noinline]] Code ReadVariable(Activation& act, Operand local,
                                    Value* value) {
  return GetVar(act.in, VarName(NameOf(act, local), Value()), value);
}

// Reads an operand, with a full variable access if needed, and consumes it.
TCL_INLINE Code Read(const Machine& m, Operand operand, Value* value) {
  const Value& peeked = m.Peek(operand);
  if (!peeked) return ReadVariable(*m.act, operand, value);
  *value = m.Take(operand, peeked);
  return kOk;
}

Code ReadAll(const Machine& m, uint32_t first, std::span<Value> values) {
  const Operand* operand = m.act->code->operand_lists.data() + first;
  for (Value& value : values) TCL_TRY(Read(m, *operand++, &value));
  return kOk;
}

// Raises an operator's error. If tclsh would have folded the operation at
// compile time (the instruction's operand `d` is then set), errorInfo has
// already begun when the error is raised, so the command is logged as "invoked
// from within".
Pc RaiseFromOperator(Activation& act, Pc pc) {
  if (pc->d != 0) act.in.AddErrorInfo("");
  return Raise(act, kError);
}

// Returns the procedure that `command` is or imports. Returns null if there is
// none, or if a trace or a watchdog has to see the call.
TCL_INLINE ProcCommand* AsPlainProc(const Interp& in, Command* command) {
  if (in.is_watched()) return nullptr;
  while (command != nullptr && !HasExecutionTraces(*command)) {
    if (command->kind == Command::Kind::kProc) {
      return command->is_deleted() ? nullptr
                                   : static_cast<ProcCommand*>(command);
    }
    command = command->imported();
  }
  return nullptr;
}

// If `command` is a procedure that can run in this dispatch loop, enters it and
// returns its first instruction. Otherwise runs the command to its end, sets
// `*code`, and returns null.
TCL_INLINE Pc StartCall(Interp& in, Args words, Namespace& context,
                        Command* command, Code* code) {
  ProcCommand* callee = AsPlainProc(in, command);
  if (callee == nullptr) {
    if (command == nullptr || in.is_watched() || HasExecutionTraces(*command))
        [[unlikely]] {
      *code = in.Dispatch(words, &context, command);
    } else {
      const Ref<Command> keep(command);
      ++in.command_count;
      *code = command->Invoke(in, words);
    }
    return nullptr;
  }
  ++in.command_count;
  const Activation* entered = EnterProcCommand(in, *callee, words);
  *code = kError;
  return entered == nullptr ? nullptr : entered->pc;
}

// Like StartCall, but first looks up the command.
TCL_INLINE Pc FindAndStartCall(Interp& in, Args words, Namespace& context,
                               Code* code) {
  in.runtime().Poll();
  in.ResetResult();
  return StartCall(
      in, words, context,
      words.empty() ? nullptr : FindCommandCached(in, words[0], context), code);
}

// Returns the command that the site names, or null, and fills the site's inline
// cache. The cache stays empty, which keeps the call on the slow path, if the
// command is traced or the interpreter is watched (see Interp::is_watched).
Command* ResolveCallSite(Interp& in, CallSite& site, Namespace& ns) {
  auto* command = static_cast<Command*>(site.command.get());
  if (site.stamp == ns.lookup_stamp && command->version == site.version)
    return command;
  command = FindCommand(in, site.name, &ns);
  if (command != nullptr && !HasExecutionTraces(*command) && !in.is_watched()) {
    site.command = command;
    site.version = command->version;
    site.stamp = ns.lookup_stamp;
  }
  return command;
}

// FinishCall, with its most common case inlined.
TCL_INLINE Pc FinishPlainCall(Activation& act, Code code) {
  if (code != kOk || !act.in.pending_tailcall.empty())
    return FinishCall(act, code);
  return Machine(act).EndCall(act.pc, act.in.TakeResult());
}

// Ends the top activation, and returns the next instruction of its caller.
Pc Leave(Activation& act, Code code) {
  if (act.is_entry) {
    act.status = code;
    return &kExit;
  }
  Activation& caller = *act.previous;
  return FinishCall(caller, LeaveProc(act, code));
}

}  // namespace

Pc StoreSlow(Activation& act, Pc pc, Operand to, Word word, Pc next) {
  Value value = Value::FromWord(word);
  if (Value* plain = PlainValue(At(act, pc).Local(to))) {
    *plain = std::move(value);
    return next;
  }
  if (SetVar(act.in, VarName(NameOf(act, to), Value()), std::move(value)) ==
      kOk) {
    return next;
  }
  act.store_failed = true;
  return Raise(act, kError);
}

Slot* ResolveSite(Activation& act, VariableSite& site) {
  Frame& frame = *act.frame;
  VmRuntime& runtime = act.in.runtime();
  const VarScope scope = site.kind == VariableSite::kGlobal ? VarScope::kGlobal
                         : site.kind == VariableSite::kDeclared
                             ? VarScope::kNamespace
                             : VarScope::kFrame;
  Slot* slot = FindSlot(act.in, frame, site.name, scope);
  if (slot == nullptr) return nullptr;
  if (frame.variable_key == 0) frame.variable_key = runtime.NewId();
  site.key =
      site.kind == VariableSite::kPlain ? frame.variable_key : frame.ns->id;
  site.epoch = runtime.variable_epoch;
  return site.slot = slot;
}

Pc MoveSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  return m.Result(pc, std::move(value));
}

Pc LoadSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value index;
  if (pc->c != kNoOperand) TCL_OR_RAISE(act, Read(m, pc->c, &index));
  Value value;
  TCL_OR_RAISE(act, GetVar(act.in, VarName(NameOf(act, pc->b), index), &value));
  return m.Result(pc, std::move(value));
}

Pc Join(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const std::span operands(&act.code->operand_lists[pc->b], pc->c);
  // If the last piece is empty, as in `$x[set x {}]`, use JoinValues, which
  // keeps the parsed form of the first piece.
  if (m.Raw(operands.back()).word() != Value::kEmptyWord) {
    ShortJoin join;
    auto next = operands.begin();
    while (next != operands.end() && join.Add(m.Peek(*next))) ++next;
    if (next == operands.end()) {
      for (const Operand piece : operands) m.Consume(piece);
      return m.Result(pc, join.ToValue());
    }
  }
  StackWords words(act.in.stack.registers, pc->c);
  const std::span<Value> pieces = words.words();
  TCL_OR_RAISE(act, ReadAll(m, pc->b, pieces));
  if (IsWorthExtending(pieces[0])) {
    if (IsLastOwner(pieces[0])) {
      ExtendValue(&pieces[0], pieces.subspan(1));
      return m.Result(pc, std::move(pieces[0]));
    }
    // In `set x "$x..."`, the variable's old value is about to be dropped.
    Value* target = IsLocal(pc->a) ? PlainValue(m.Local(pc->a)) : nullptr;
    if (target != nullptr && target->word() == pieces[0].word()) {
      pieces[0] = Value();
      ExtendValue(target, pieces.subspan(1));
      return pc + 1;
    }
  }
  return m.Result(pc, JoinValues(pieces));
}

Pc MakeList(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  List list;
  if (pc->c > 0) list.Reserve(pc->c);
  for (const Operand operand :
       std::span(act.code->operand_lists).subspan(pc->b, pc->c)) {
    Value element;
    TCL_OR_RAISE(act, Read(m, operand, &element));
    list.Append(std::move(element));
  }
  return m.Result(pc, std::move(list).ToValue());
}

Pc AddWord(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value word;
  TCL_OR_RAISE(act, Read(m, pc->b, &word));
  List& words = *ToMutableList(&m.Register(pc->a));
  if (pc->n == 0) {
    words.Append(std::move(word));
    return pc + 1;
  }
  List elements;
  if (GetList(act.in, word, &elements) != kOk) {
    if (act.code->kind == CodeKind::kTopLevel) {
      act.in.AddErrorInfo(Cat("\n    (expanding word ", pc->d, ')'));
    }
    return Raise(act, kError);
  }
  words.AppendAll(elements.elements());
  return pc + 1;
}

Pc Eval(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const Value script = std::move(m.Register(pc->b));
  TCL_OR_RAISE(act, act.in.Eval(script));
  Value result = act.in.TakeResult();
  return pc->a == kNoOperand ? pc + 1 : m.Result(pc, std::move(result));
}

Pc Fail(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  act.in.Error(m.Raw(pc->a), pc->b == kNoOperand ? Value() : m.Raw(pc->b));
  if (pc->c != kNoOperand) act.in.AddErrorInfo(m.Raw(pc->c).str());
  return Raise(act, kError);
}

Pc Caught(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Interp& in = act.in;
  const Code code = std::exchange(act.status, kOk);
  if (pc->c != kNoOperand)
    m.Register(pc->c) = GetReturnOptions(in, code).ToValue();
  if (pc->a != kNoOperand && code != kOk) m.Register(pc->a) = in.result();
  m.Register(pc->b) = Value::Int(code);
  if (code == kError) in.AddErrorInfo("");
  in.ResetResult();
  return pc + 1;
}

Pc JumpIfSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  if (pc->c != 0)
    TCL_OR_RAISE(act, ApplyUnary(act.in, Operator::kNot, value, &value));
  bool outcome = false;
  TCL_OR_RAISE(act, GetBool(act.in, value, &outcome));
  return m.Branch(pc, outcome);
}

Pc CompareSlow(Activation& act, Pc pc, Operator op) {
  const Machine m = At(act, pc);
  Value left;
  Value right;
  TCL_OR_RAISE(act, Read(m, pc->b, &left));
  TCL_OR_RAISE(act, Read(m, pc->c, &right));
  TCL_OR_RAISE(act, ApplyBinary(act.in, op, left, right, &left));
  return m.Branch(pc, left.small_int() != 0);
}

Pc Switch(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value subject;
  TCL_OR_RAISE(act, Read(m, pc->b, &subject));
  const Table<uint32_t>& arms = act.code->jump_tables[pc->c];
  if (pc->n == 0) {
    const uint32_t* arm = arms.Find(subject);
    return arm == nullptr ? m.Jump(pc) : &act.code->instructions[*arm];
  }
  for (const auto& arm : arms) {
    if (GlobMatch(arm.key.str(), subject.str()))
      return &act.code->instructions[arm.value];
  }
  return m.Jump(pc);
}

// The iteration holds an unshared value, so that the loop's body cannot convert
// it to another form.
Pc BeginList(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  if (!value.is_sole_owner() || value.form() != Form::kList) {
    List* list = nullptr;
    TCL_OR_RAISE(act, GetMutableList(act.in, &value, &list));
  }
  m.Register(pc->a) = std::move(value);
  m.Register(pc->a + kOperandSize) = Value::SmallInt(0);
  return pc + 1;
}

Pc BeginDict(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  Dict* dict = nullptr;
  TCL_OR_RAISE(act, GetMutableDict(act.in, &value, &dict));
  m.Register(pc->a) = std::move(value);
  m.Register(pc->a + kOperandSize) = Value::SmallInt(0);
  return pc + 1;
}

Pc NextEntry(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const auto entries = Dict::Of(m.Register(pc->b)).table().entries();
  Value& position = m.Register(pc->b + kOperandSize);
  auto i = static_cast<size_t>(position.small_int());
  while (i < entries.size() && !entries[i].key) ++i;
  if (i == entries.size()) return pc + 1;
  position = Value::SmallInt(static_cast<int64_t>(i + 1));
  if (m.Result(pc, entries[i].key) == &kUnwind) return &kUnwind;
  return m.Store(pc, pc->c, entries[i].value, m.Jump(pc));
}

Pc BinarySlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value left;
  Value right;
  TCL_OR_RAISE(act, Read(m, pc->b, &left));
  TCL_OR_RAISE(act, Read(m, pc->c, &right));
  if (ApplyBinary(act.in, static_cast<Operator>(pc->n), left, right, &left) !=
      kOk) {
    return RaiseFromOperator(act, pc);
  }
  return m.Result(pc, std::move(left));
}

Pc UnarySlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  if (ApplyUnary(act.in, static_cast<Operator>(pc->n), value, &value) != kOk) {
    return RaiseFromOperator(act, pc);
  }
  return m.Result(pc, std::move(value));
}

Pc NormalizeSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  TCL_OR_RAISE(act, NormalizeNumber(act.in, value, &value));
  return m.Result(pc, std::move(value));
}

Pc Interpret(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Interp& in = act.in;
  const Bytecode& code = *act.code;
  const CommandSpan* command = code.CommandAt(pc);
  for (const CommandSpan* outer = command;
       outer != nullptr && outer->begin == code.IndexOf(pc);
       outer = code.ParentOf(*outer)) {
    if (outer->is_inlined) command = outer;
  }
  Value& script = act.code->deoptimized[Value::Int(command->begin)];
  if (!script) script = Value(command->TextIn(act.source()));
  const Code status = in.Eval(Value(script));
  if (status == kError) AdoptError(in, command->line - 1);
  if (status != kOk) return Raise(act, status);
  const Pc next = &code.instructions[command->end];
  Value result = in.TakeResult();
  return command->result == kNoOperand
             ? next
             : m.Store(pc, command->result, std::move(result), next);
}

Pc CallSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Interp& in = act.in;
  CallSite& site = act.code->call_sites[pc->b];
  const std::span words(&m.Register(pc->c), pc->d);
  const Operand* operand = &act.code->operand_lists[site.first_operand];
  for (Value& word : words) {
    if (!IsTemporary(*operand)) TCL_OR_RAISE(act, Read(m, *operand, &word));
    ++operand;
  }
  Namespace& ns = *act.frame->ns;
  Code code = kOk;
  Pc start = nullptr;
  if (site.name) {
    Poll();
    in.ResetResult();
    start = StartCall(in, words, ns, ResolveCallSite(in, site, ns), &code);
  } else {
    start = FindAndStartCall(in, words, ns, &code);
  }
  return start != nullptr ? start : FinishPlainCall(act, code);
}

Pc CallOther(Activation& act, Command& command) {
  Interp& in = act.in;
  const Args words(act.registers + IndexOf(act.pc->c), act.pc->d);
  Code code = kOk;
  if (command.imported() == nullptr) {
    const Ref<Command> keep(&command);
    ++in.command_count;
    code = command.Invoke(in, words);
  } else if (const Pc start =
                 StartCall(in, words, *act.frame->ns, &command, &code)) {
    return start;
  }
  return FinishPlainCall(act, code);
}

Pc CallList(Activation& act, Pc pc) {
  const Args words = ToMutableList(&At(act, pc).Register(pc->c))->elements();
  Code code = kOk;
  const Pc start = FindAndStartCall(act.in, words, *act.frame->ns, &code);
  return start != nullptr ? start : FinishCall(act, code);
}

Pc FinishCall(Activation& act, Code code) {
  const Machine m(act);
  Interp& in = act.in;
  const Pc pc = act.pc;
  while (!in.pending_tailcall.empty()) {
    List call = std::exchange(in.pending_tailcall, {});
    if (code != kOk) break;
    act.in_tailcall = false;
    Namespace* ns = nullptr;
    TCL_OR_RAISE(act, GetNamespace(in, call[0], &ns));
    const Ref<Namespace> keep(ns);
    // The tail call's words replace those of the finished call in its register,
    // which keeps them alive.
    const Args words = call.elements().subspan(1);
    m.Register(pc->c) = std::move(call).ToValue();
    act.in_tailcall = true;
    if (const Pc start = FindAndStartCall(in, words, *ns, &code)) return start;
  }
  if (std::exchange(act.in_tailcall, false) && code == kError) {
    LogWords(in, List::Of(m.Register(pc->c)).elements().subspan(1));
  }
  if (code != kOk) return Raise(act, code);
  return m.EndCall(pc, in.TakeResult());
}

Pc ReturnSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value result;
  TCL_OR_RAISE(act, Read(m, pc->b, &result));
  act.in.Ok(std::move(result));
  for (int i = 1; i <= pc->a; ++i) act.registers[-i] = Value();
  return Leave(act, kOk);
}

Pc Unwind(Activation& act) {
  const Pc handler = FindHandler(act);
  return handler != nullptr ? handler : Leave(act, act.status);
}

}  // namespace tcl
