// The dispatch loop's state, and how instructions reach their operands. All of
// it is inlined into the loop, so that it lives in the processor's registers.
#ifndef INTERP_VM_MACHINE_H_
#define INTERP_VM_MACHINE_H_

#include <bit>
#include <cstdint>
#include <utility>

#include "interp/compile/bytecode.h"
#include "interp/value/value.h"
#include "interp/vm/activation.h"
#include "interp/vm/interp.h"
#include "interp/vm/slow_paths.h"
#include "interp/vm/variables/var_access.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {

#define TCL_INLINE [[gnu::always_inline]] inline

using Pc = const Instruction*;
using Word = Value::Word;

// What Peek gives for a variable that needs a full access.
inline constinit const Value kNoValue;

class Machine {
 public:
  TCL_INLINE explicit Machine(Activation& activation)
      : runtime(activation.in.runtime()) {
    Enter(activation);
  }

  TCL_INLINE void Enter(Activation& activation) {
    act = &activation;
    registers_ = reinterpret_cast<char*>(activation.registers);
    constants_ = std::bit_cast<char*>(
        std::bit_cast<uintptr_t>(activation.code->constants.data()) -
        ConstantOperand(0));
  }
  // Goes on at `pc`, in whichever activation a slow path has left on top.
  TCL_INLINE Pc Resume(Interp& in, Pc pc) {
    Enter(*in.stack.activation);
    return pc;
  }

  // A temporary; or a local, whose word may be a Var's.
  TCL_INLINE Value& Register(Operand operand) const {
    return *reinterpret_cast<Value*>(registers_ + operand);
  }
  TCL_INLINE Slot& Local(Operand operand) const {
    return *reinterpret_cast<Slot*>(registers_ + operand);
  }
  // An operand as it lies, so that it too may be a Var's word.
  TCL_INLINE const Value& Raw(Operand operand) const {
    return *reinterpret_cast<Value*>(
        (IsConstant(operand) ? constants_ : registers_) + operand);
  }
  // An operand's value, with no side effect; no value if reading would have
  // one.
  TCL_INLINE const Value& Peek(Operand operand) const {
    const Value& raw = Raw(operand);
    if (!Slot::IsVarWord(raw.word())) [[likely]] {
      return raw;
    }
    const Var& var = *Slot::VarOfWord(raw.word());
    return var.traces ? kNoValue : var.value;
  }
  // Uses up an operand that has been peeked at.
  TCL_INLINE void Consume(Operand operand) const {
    if (IsTemporary(operand)) Register(operand) = Value();
  }
  // The same, keeping `peeked`, its value.
  TCL_INLINE Value Take(Operand operand, const Value& peeked) const {
    return IsTemporary(operand) ? std::move(Register(operand)) : Value(peeked);
  }

  // Writes an operand, and goes on at `next`.
  TCL_INLINE Pc Store(Pc pc, Operand to, Value value, Pc next) const {
    Value& target = Register(to);
    if ((target.word() & 7) != 0) [[likely]] {
      new (&target) Value(std::move(value));
    } else if (target.is_object()) {
      target = std::move(value);
    } else {
      return StoreSlow(*act, pc, to, value.ReleaseWord(), next);
    }
    return next;
  }
  TCL_INLINE Pc Result(Pc pc, Value value) const {
    return Store(pc, pc->a, std::move(value), pc + 1);
  }

  // The call at `pc` has succeeded: drops its words, and keeps its result.
  TCL_INLINE Pc EndCall(Pc pc, Value result) const {
    for (Value& word : std::span(&Register(pc->c), pc->d)) word = Value();
    return pc->a == kNoOperand ? pc + 1 : Result(pc, std::move(result));
  }

  // The slot of a variable operand, or null if there is none.
  TCL_INLINE Slot* Variable(Operand operand) const {
    if (!IsNamed(operand)) return &Local(operand);
    VariableSite& site = act->code->variable_sites[IndexOf(operand)];
    const uint64_t key = site.kind == VariableSite::kPlain
                             ? act->frame->variable_key
                             : act->frame->ns->id;
    if (site.key == key && site.epoch == runtime.variable_epoch) [[likely]] {
      return site.slot;
    }
    return ResolveSite(*act, site);
  }

  // Every loop passes through here, and so can be paused and stopped.
  TCL_INLINE Pc Jump(Pc pc) const {
    if (runtime.wants_attention()) [[unlikely]] {
      act->pc = pc;
      Poll();
    }
    return reinterpret_cast<Pc>(reinterpret_cast<const char*>(pc) + pc->d);
  }
  TCL_INLINE Pc Branch(Pc pc, bool outcome) const {
    return static_cast<uint16_t>(outcome) == pc->n ? Jump(pc) : pc + 1;
  }

  Activation* act = nullptr;
  VmRuntime& runtime;

 private:
  char* registers_ = nullptr;
  char* constants_ = nullptr;
};

}  // namespace tcl

#endif  // INTERP_VM_MACHINE_H_
