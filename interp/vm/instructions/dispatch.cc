// The dispatch loop.
//
// Each instruction is a function Do<Name> that returns the next one to run.
// These invariants hold between instructions:
//   - A temporary that is not in use holds no reference.
//   - The interpreter's result is empty.
//   - Machine::act is the top entry, and the stack has its frame and depth.
// An instruction that fails returns kUnwind, so the loop itself tests nothing.
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/calls/enter.h"
#include "interp/vm/calls/leave.h"
#include "interp/vm/instructions/data_instructions.h"
#include "interp/vm/instructions/machine.h"
#include "interp/vm/instructions/operator_instructions.h"
#include "interp/vm/instructions/unwind.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/namespaces/command_traces.h"

namespace tcl {
namespace {

TCL_INLINE Pc DoNop(Machine& /*m*/, Pc pc) { return pc + 1; }

TCL_INLINE Pc DoMove(Machine& m, Pc pc) {
  const Value& value = m.Peek(pc->b);
  return value ? m.Result(pc, m.Take(pc->b, value)) : MoveSlow(*m.act, pc);
}

TCL_INLINE Pc DoCopy(Machine& m, Pc pc) {
  return m.Result(pc, m.Register(pc->b));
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

// Returns whether the call at the activation's pc can take the fast path, as
// far as that does not depend on the command.
TCL_INLINE bool MayCallDirectly(const Machine& m) {
  const Interp& in = m.act->in;
  if (in.completion.has_details || m.runtime.is_poll_requested() ||
      in.IsTooDeep(m.act->depth + 1)) [[unlikely]] {
    return false;
  }
  return true;
}

// Copies the constants and locals among a call's operands to the registers of
// its words. Returns false if a local needs a full access.
TCL_INLINE bool GatherWords(Machine& m, const CallSite& site,
                            std::span<Value> words) {
  const Operand* operand = site.operands;
  for (Value& word : words) {
    if (const Operand source = *operand++; !IsTemporary(source)) {
      const Value& value = m.Peek(source);
      if (!value) [[unlikely]] {
        return false;
      }
      new (&word) Value(value);
    }
  }
  return true;
}

// Goes on in `caller`, the top activation, whose call has returned `result`.
TCL_INLINE Pc ReturnTo(Machine& m, Interp& in, StackEntry& caller,
                       Value result) {
  in.stack.frame = caller.frame;
  in.stack.depth = caller.depth;
  m.Enter(static_cast<Activation&>(caller));
  return m.EndCall(m.act->pc, std::move(result));
}

// Goes on after the command that was called at `pc` has returned `code`.
TCL_INLINE Pc AfterCall(Machine& m, Interp& in, Pc pc, Code code) {
  if (code == kOk && in.stack.top == m.act) [[likely]] {
    in.stack.depth = m.act->depth;
    return m.EndCall(pc, in.TakeResult());
  }
  if (code != kEntered) return m.Resume(in, Deliver(in, code));
  m.Enter(*static_cast<Activation*>(in.stack.top));
  return m.act->pc;
}

// Calls `command`, which has no traces, with `words`.
TCL_INLINE Pc Invoke(Machine& m, Pc pc, Command& command, Args words) {
  Interp& in = m.act->in;
  m.act->pc = pc;
  in.stack.depth = m.act->depth + 1;
  ++in.command_count;
  Code code = kError;
  if (command.kind == Command::Kind::kProc) {
    const auto& named = static_cast<ProcCommand&>(command);
    if (Activation* callee = EnterProc(
            in, *named.proc, {.ns = named.ns, .words = words})) [[likely]] {
      m.Enter(*callee);
      return callee->pc;
    }
  } else if (command.kind == Command::Kind::kOther) {
    code = Ref(&command)->Invoke(in, words);
  } else if (command.kind == Command::Kind::kBuiltin) {
    code = static_cast<BuiltinCommand&>(command).Invoke(in, words);
  } else {
    auto& coroutine = static_cast<Coroutine&>(command);
    if (words.size() <= 2 && coroutine.TryToResume()) [[likely]] {
      return ReturnTo(m, in, *in.stack.top,
                      words.size() == 2 ? words[1] : Value::Empty());
    }
    code = Ref(&coroutine)->Invoke(in, words);
  }
  return AfterCall(m, in, pc, code);
}

// Runs a slow path that may push or pop entries.
template <Pc (*path)(Activation&, Pc)>
TCL_INLINE Pc Switching(Machine& m, Pc pc) {
  Interp& in = m.act->in;
  return m.Resume(in, path(*m.act, pc));
}

TCL_INLINE Pc DoCall(Machine& m, Pc pc) {
  const CallSite& site = m.act->code->call_sites[pc->b];
  const Namespace& ns = *m.act->frame->ns;
  auto* command = static_cast<Command*>(site.command.get());
  const std::span words(&m.Register(pc->c), pc->d);
  if (site.stamp != ns.lookup_stamp) [[unlikely]] {
    return Switching<CallSlow>(m, pc);
  }
  const bool is_current = site.is_own_command
                              ? (command = ns.own_command)->traces.empty()
                              : command->version == site.version;
  if (!is_current || !MayCallDirectly(m) || !GatherWords(m, site, words))
      [[unlikely]] {
    return Switching<CallSlow>(m, pc);
  }
  return Invoke(m, pc, *command, words);
}

TCL_INLINE Pc DoCallComputed(Machine& m, Pc pc) {
  Interp& in = m.act->in;
  const CallSite& site = m.act->code->call_sites[pc->b];
  const std::span words(&m.Register(pc->c), pc->d);
  const Value& name = m.Peek(site.operands[0]);
  Command* command =
      name ? FindCommandCached(in, name, *m.act->frame->ns) : nullptr;
  if (command == nullptr || HasExecutionTraces(*command) || in.is_watched() ||
      in.watchdog != nullptr || !MayCallDirectly(m) ||
      !GatherWords(m, site, words)) [[unlikely]] {
    return Switching<CallSlow>(m, pc);
  }
  return Invoke(m, pc, *command, words);
}

TCL_INLINE Pc DoCallBuiltin(Machine& m, Pc pc) {
  Interp& in = m.act->in;
  const CallSite& site = m.act->code->call_sites[pc->b];
  const std::span words(&m.Register(pc->c), pc->d);
  if (!MayCallDirectly(m) || !GatherWords(m, site, words)) [[unlikely]] {
    return Switching<CallSlow>(m, pc);
  }
  m.act->pc = pc;
  in.stack.depth = m.act->depth + site.levels;
  in.command_count += pc->n;
  auto& command = static_cast<BuiltinCommand&>(*site.command);
  return AfterCall(m, in, pc, command.InvokeUnchecked(in, words));
}

TCL_INLINE Pc DoTryYield(Machine& m, Pc pc) {
  Interp& in = m.act->in;
  const Value& value = m.Peek(pc->b);
  // The activation will go on as if it had made the call that follows.
  m.act->pc = pc + 1;
  if (!value || in.completion.has_details || in.stack.coroutine == nullptr ||
      !in.stack.coroutine->TryToYield()) [[unlikely]] {
    return pc + 1;
  }
  return ReturnTo(m, in, *in.stack.top, m.Take(pc->b, value));
}

TCL_INLINE Pc DoReturn(Machine& m, Pc pc) {
  Activation& act = *m.act;
  Interp& in = act.in;
  const Value& result = m.Peek(pc->b);
  if (!result) [[unlikely]] {
    return Switching<ReturnSlow>(m, pc);
  }
  Value value = m.Take(pc->b, result);
  for (int i = 1; i <= pc->a; ++i) act.registers[-i] = Value();
  StackEntry& below = *act.below;
  const bool has_left = LeavePlainly(act);
  if (has_left && below.kind == StackEntry::Kind::kActivation) [[likely]] {
    return ReturnTo(m, in, below, std::move(value));
  }
  in.Ok(std::move(value));
  return m.Resume(in, Deliver(in, has_left ? kOk : Leave(act, kOk)));
}

TCL_INLINE Pc DoJump(Machine& m, Pc pc) { return m.Jump(pc); }

TCL_INLINE Pc DoJumpIfNotNumber(Machine& m, Pc pc) {
  return m.Register(pc->b).is_small_int() ? pc + 1
                                          : JumpIfNotNumber(*m.act, pc);
}

TCL_INLINE Pc DoBeginList(Machine& m, Pc pc) {
  const Value& list = m.Peek(pc->b);
  if (list.form() != Form::kList) return BeginList(*m.act, pc);
  m.Register(pc->a) = m.Take(pc->b, list);
  m.Register(pc->a + kOperandSize) = Value::SmallInt(0);
  return pc + 1;
}

// Returns the next element of the list iteration whose state is in the
// temporaries at `walk`, or null at the end. Does not advance.
TCL_INLINE const Value* Upcoming(Machine& m, Operand walk) {
  const Args list = IteratedElements(m.Register(walk));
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
TCL_OUT_OF_LINE(JoinCached)
TCL_OUT_OF_LINE(MakeList)
TCL_OUT_OF_LINE(AddWord)
TCL_OUT_OF_LINE(AddEntry)
TCL_OUT_OF_LINE(TryLinkIn)
TCL_OUT_OF_LINE(BindDict)
TCL_OUT_OF_LINE(UnbindDict)
TCL_OUT_OF_LINE(Store)
TCL_OUT_OF_LINE(CheckLimits)
TCL_OUT_OF_LINE(Fail)
TCL_OUT_OF_LINE(Caught)
TCL_OUT_OF_LINE(JumpIfRaised)
TCL_OUT_OF_LINE(Hold)
TCL_OUT_OF_LINE(ReadHeld)
TCL_OUT_OF_LINE(Release)
TCL_OUT_OF_LINE(Reraise)
TCL_OUT_OF_LINE(Switch)
TCL_OUT_OF_LINE(BeginDict)
TCL_OUT_OF_LINE(TakeRest)
TCL_OUT_OF_LINE(NextEntry)
#undef TCL_OUT_OF_LINE

// Nor have these, which may push or pop entries.
#define TCL_SWITCHING(name) \
  TCL_INLINE Pc Do##name(Machine& m, Pc pc) { return Switching<name>(m, pc); }
TCL_SWITCHING(CallList)
TCL_SWITCHING(Eval)
TCL_SWITCHING(Interpret)
TCL_SWITCHING(Unwind)
#undef TCL_SWITCHING

TCL_INLINE Pc DoExit(Machine& /*m*/, Pc pc) { return pc; }

// Returns whether the loop has a copy of `op` for `shape`.
constexpr bool HasCopy(Opcode op, Shape shape) {
  const auto is_between = [op](Opcode first, Opcode last) {
    return op >= first && op <= last;
  };
  if (shape == Shape::kAny) return true;
  if (shape == Shape::kOneLocal) {
    return op == Opcode::kMove || op == Opcode::kTryIncr ||
           op == Opcode::kTryListAppend || op == Opcode::kTryListLength;
  }
  return is_between(Opcode::kAdd, Opcode::kBitXor) ||
         is_between(Opcode::kJumpIfLess, Opcode::kJumpIfSame) ||
         is_between(Opcode::kTryListIndex, Opcode::kTryListNumber) ||
         op == Opcode::kLoadElement;
}

// Returns the index of the instruction's label: its shape, then its opcode.
TCL_INLINE size_t LabelOf(Pc pc) {
  static_assert(std::endian::native == std::endian::little &&
                offsetof(Instruction, op) == 0 &&
                offsetof(Instruction, shape) == 1);
  return LoadBytes<uint16_t>(reinterpret_cast<const char*>(pc));
}

}  // namespace

// Without `flatten`, the compiler stops inlining into so large a function.
[[gnu::flatten]] void Dispatch(Interp& in, Code code) {
#define TCL_LABEL(name, shape) \
  HasCopy(Opcode::k##name, Shape::k##shape) ? &&name##shape : &&name##Any,
#define TCL_ANY(name, fields) TCL_LABEL(name, Any)
#define TCL_ONE_LOCAL(name, fields) TCL_LABEL(name, OneLocal)
#define TCL_REGISTERS(name, fields) TCL_LABEL(name, Registers)
#define TCL_WITH_CONSTANT(name, fields) TCL_LABEL(name, RegisterAndConstant)
  static constexpr const void* kLabels[][UINT8_MAX + 1] = {
      {TCL_INSTRUCTIONS(TCL_ANY)},
      {TCL_INSTRUCTIONS(TCL_ONE_LOCAL)},
      {TCL_INSTRUCTIONS(TCL_REGISTERS)},
      {TCL_INSTRUCTIONS(TCL_WITH_CONSTANT)}};
  const auto* const labels = reinterpret_cast<const void* const*>(kLabels);
  Machine m(in);
  Pc pc = m.Resume(in, Deliver(in, code));
  goto* labels[LabelOf(pc)];
  // Threaded dispatch: each instruction ends with its own indirect jump, which
  // the processor predicts better than a single shared jump. Its copies differ
  // only in what the compiler may assume.
#define TCL_RUN_AS(name, shape)                                            \
  name##shape : if constexpr (HasCopy(Opcode::k##name, Shape::k##shape)) { \
    if (Opcode::k##name == Opcode::kExit) return;                          \
    if (!pc->Has(Shape::k##shape)) __builtin_unreachable();                \
    pc = Do##name(m, pc);                                                  \
    goto* labels[LabelOf(pc)];                                             \
  }
#define TCL_RUN(name, fields)           \
  TCL_RUN_AS(name, OneLocal)            \
  TCL_RUN_AS(name, Registers)           \
  TCL_RUN_AS(name, RegisterAndConstant) \
  TCL_RUN_AS(name, Any)
  TCL_INSTRUCTIONS(TCL_RUN)
}

}  // namespace tcl
