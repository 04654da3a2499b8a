// The dispatch loop.
//
// Each instruction is a function Do<Name> that returns the next one to run.
// These invariants hold between instructions:
//   - A temporary that is not in use holds no reference.
//   - The interpreter's result is empty.
//   - Machine::act is the top activation, and its frame is the current frame.
// An instruction that fails returns kUnwind, so the loop itself tests nothing.
#include "interp/vm/data_instructions.h"
#include "interp/vm/machine.h"
#include "interp/vm/operator_instructions.h"
#include "interp/vm/unwind.h"

namespace tcl {
namespace {

TCL_INLINE Pc DoNop(Machine& /*m*/, Pc pc) { return pc + 1; }

TCL_INLINE Pc DoMove(Machine& m, Pc pc) {
  const Value& value = m.Peek(pc->b);
  return value ? m.Result(pc, m.Take(pc->b, value)) : MoveSlow(*m.act, pc);
}

TCL_INLINE Pc DoClear(Machine& m, Pc pc) {
  for (Value& temporary : std::span(&m.Register(pc->a), pc->b))
    temporary = Value();
  return pc + 1;
}

TCL_INLINE Pc DoLoad(Machine& m, Pc pc) {
  const Value* value = Scalar(m, pc->b);
  return value != nullptr && *value ? m.Result(pc, *value)
                                    : LoadSlow(*m.act, pc);
}

TCL_INLINE Pc DoLoadElement(Machine& m, Pc pc) {
  const Value* element = Target(m, pc, /*create=*/false);
  if (element == nullptr || !*element) return LoadSlow(*m.act, pc);
  m.Consume(pc->c);
  return m.Result(pc, *element);
}

// Finishes the call at `pc`, which has returned `code`.
TCL_INLINE Pc EndCall(Machine& m, Pc pc, Code code) {
  Interp& in = m.act->in;
  if (code != kOk || !in.pending_tailcall.empty() || m.act->in_tailcall)
      [[unlikely]] {
    return m.Resume(in, FinishCall(*m.act, code));
  }
  return m.EndCall(pc, in.TakeResult());
}

TCL_INLINE Pc DoCall(Machine& m, Pc pc) {
  Activation& act = *m.act;
  Interp& in = act.in;
  const CallSite& site = act.code->call_sites[pc->b];
  auto* command = static_cast<Command*>(site.command.get());
  if (site.stamp != act.frame->ns->lookup_stamp ||
      command->version != site.version || in.completion.has_details ||
      m.runtime.is_poll_requested()) {
    return m.Resume(in, CallSlow(act, pc));
  }
  const std::span words(&m.Register(pc->c), pc->d);
  const Operand* operand = &act.code->operand_lists[site.first_operand];
  for (Value& word : words) {
    if (const Operand source = *operand++; !IsTemporary(source)) {
      const Value& value = m.Peek(source);
      if (!value) [[unlikely]] {
        return m.Resume(in, CallSlow(act, pc));
      }
      new (&word) Value(value);
    }
  }
  act.pc = pc;
  if (command->kind == Command::Kind::kOther) {
    return m.Resume(in, CallOther(act, *command));
  }
  ++in.command_count;
  if (command->kind == Command::Kind::kBuiltin) {
    return EndCall(m, pc,
                   static_cast<BuiltinCommand*>(command)->Invoke(in, words));
  }
  Activation* callee =
      EnterProcCommand(in, *static_cast<ProcCommand*>(command), words);
  if (callee == nullptr) return Raise(act, kError);
  m.Enter(*callee);
  return callee->pc;
}

TCL_INLINE Pc DoCallList(Machine& m, Pc pc) {
  Interp& in = m.act->in;
  return m.Resume(in, CallList(*m.act, pc));
}

TCL_INLINE Pc DoReturn(Machine& m, Pc pc) {
  Activation& act = *m.act;
  Interp& in = act.in;
  const Value& result = m.Peek(pc->b);
  if (!result) return m.Resume(in, ReturnSlow(act, pc));
  Value value = m.Take(pc->b, result);
  for (int i = 1; i <= pc->a; ++i) act.registers[-i] = Value();
  Activation* const caller = act.previous;
  if (!act.is_entry && !caller->in_tailcall && LeavePlainProc(act)) [[likely]] {
    m.Enter(*caller);
    return m.EndCall(caller->pc, std::move(value));
  }
  in.Ok(std::move(value));
  if (act.is_entry) return &kExit;
  LeaveProc(act, kOk);
  return m.Resume(in, FinishCall(*caller, kOk));
}

TCL_INLINE Pc DoUnwind(Machine& m, Pc /*pc*/) {
  Interp& in = m.act->in;
  return m.Resume(in, Unwind(*m.act));
}

TCL_INLINE Pc DoJump(Machine& m, Pc pc) { return m.Jump(pc); }

// Returns the next element of the list iteration whose state is in the
// temporaries at `walk`, or null at the end. Does not advance.
TCL_INLINE const Value* Upcoming(Machine& m, Operand walk) {
  const List& list = List::Of(m.Register(walk));
  const auto position =
      static_cast<size_t>(m.Register(walk + kOperandSize).small_int());
  return position < list.size() ? &list[position] : nullptr;
}

TCL_INLINE void Advance(Machine& m, Operand walk) {
  Value& position = m.Register(walk + kOperandSize);
  new (&position) Value(Value::SmallInt(position.small_int() + 1));
}

TCL_INLINE Pc DoJumpIfMore(Machine& m, Pc pc) {
  return Upcoming(m, pc->b) != nullptr ? m.Jump(pc) : pc + 1;
}

TCL_INLINE Pc DoTake(Machine& m, Pc pc) {
  const Value* element = Upcoming(m, pc->b);
  Advance(m, pc->b);
  return m.Result(pc, element != nullptr ? *element : Value::Empty());
}

TCL_INLINE Pc DoNextElement(Machine& m, Pc pc) {
  const Value* element = Upcoming(m, pc->b);
  if (element == nullptr) return pc + 1;
  Advance(m, pc->b);
  const Pc top = m.Jump(pc);
  return m.Store(pc, pc->a, *element, top);
}

// These instructions have no fast path.
#define TCL_OUT_OF_LINE(name) \
  TCL_INLINE Pc Do##name(Machine& m, Pc pc) { return name(*m.act, pc); }
TCL_OUT_OF_LINE(Join)
TCL_OUT_OF_LINE(MakeList)
TCL_OUT_OF_LINE(AddWord)
TCL_OUT_OF_LINE(Eval)
TCL_OUT_OF_LINE(Fail)
TCL_OUT_OF_LINE(Caught)
TCL_OUT_OF_LINE(Switch)
TCL_OUT_OF_LINE(BeginList)
TCL_OUT_OF_LINE(BeginDict)
TCL_OUT_OF_LINE(NextEntry)
TCL_OUT_OF_LINE(Interpret)
#undef TCL_OUT_OF_LINE

TCL_INLINE Pc DoExit(Machine& /*m*/, Pc pc) { return pc; }

}  // namespace

Code Dispatch(Activation& entry) {
  static constexpr const void* kLabels[] = {
#define TCL_LABEL(name, fields) &&run_##name,
      TCL_INSTRUCTIONS(TCL_LABEL)
#undef TCL_LABEL
  };
  entry.is_entry = true;
  Machine m(entry);
  Pc pc = entry.pc;
  goto* kLabels[static_cast<int>(pc->op)];
  // Threaded dispatch: each instruction ends with its own indirect jump, which
  // the processor predicts better than a single shared jump.
#define TCL_RUN(name, fields)                                                 \
  run_##name                                                                  \
      : if constexpr (Opcode::k##name == Opcode::kExit) return m.act->status; \
  pc = Do##name(m, pc);                                                       \
  goto* kLabels[static_cast<int>(pc->op)];
  TCL_INSTRUCTIONS(TCL_RUN)
#undef TCL_RUN
}

}  // namespace tcl
