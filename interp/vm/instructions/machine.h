// The dispatch loop's state, and the functions through which instructions
// access their operands. All of it is inlined into the loop, so that the state
// stays in the processor's registers.
#ifndef INTERP_VM_INSTRUCTIONS_MACHINE_H_
#define INTERP_VM_INSTRUCTIONS_MACHINE_H_

#include <bit>
#include <cstdint>
#include <utility>

#include "interp/compile/bytecode.h"
#include "interp/value/value.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/instructions/slow_paths.h"
#include "interp/vm/instructions/unwind.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/var_access.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {

#define TCL_INLINE [[gnu::always_inline]] inline

using Pc = const Instruction*;
using Word = Value::Word;

// What Peek returns for a traced variable, which needs a full access.
inline constinit const Value kNoValue;

class Machine {
 public:
  TCL_INLINE explicit Machine(Interp& in) : runtime(in.runtime()) {}
  TCL_INLINE explicit Machine(Activation& activation) : Machine(activation.in) {
    Enter(activation);
  }

  TCL_INLINE void Enter(Activation& activation) {
    act = &activation;
    registers_ = reinterpret_cast<char*>(activation.registers);
    constants_ = std::bit_cast<char*>(
        std::bit_cast<uintptr_t>(activation.code->constants.data()) -
        ConstantOperand(0));
  }
  // Reloads the state from the top activation, which a slow path may have
  // changed, and returns `pc`.
  TCL_INLINE Pc Resume(Interp& in, Pc pc) {
    if (pc != &kExit) Enter(*static_cast<Activation*>(in.stack.top));
    return pc;
  }

  // Returns the register of a temporary or a local. A local's word may be a
  // tagged pointer to a Var rather than a value; see Slot.
  TCL_INLINE Value& Register(Operand operand) const {
    return *reinterpret_cast<Value*>(registers_ + operand);
  }
  TCL_INLINE Slot& Local(Operand operand) const {
    return *reinterpret_cast<Slot*>(registers_ + operand);
  }
  // Returns a constant or a register exactly as it is stored, so a local may
  // again be a tagged pointer to a Var.
  TCL_INLINE const Value& Raw(Operand operand) const {
    return *reinterpret_cast<Value*>(
        (IsConstant(operand) ? constants_ : registers_) + operand);
  }
  // Returns an operand's value without side effects. Returns no value if the
  // operand is a variable that needs a full access, such as one that is unset
  // or traced.
  TCL_INLINE const Value& Peek(Operand operand) const {
    const Value& raw = Raw(operand);
    if (!Slot::IsVarWord(raw.word())) [[likely]] {
      return raw;
    }
    const Var& var = *Slot::VarOfWord(raw.word());
    return var.traces ? kNoValue : var.value;
  }
  // Releases an operand that was read with Peek, if it is a temporary.
  TCL_INLINE void Consume(Operand operand) const {
    if (IsTemporary(operand)) Register(operand) = Value();
  }
  // Like Consume, but returns the value. `peeked` is what Peek returned. A
  // temporary is moved, and any other operand is copied.
  TCL_INLINE Value Take(Operand operand, const Value& peeked) const {
    return IsTemporary(operand) ? std::move(Register(operand)) : Value(peeked);
  }

  // Writes `value` to the operand `to`. Returns false, with the error raised,
  // if writing a variable fails.
  TCL_INLINE bool Write(Pc pc, Operand to, Value value) const {
    Value& target = Register(to);
    if ((target.word() & 7) != 0) [[likely]] {
      new (&target) Value(std::move(value));
    } else if (target.is_object()) {
      target = std::move(value);
    } else {
      return StoreSlow(*act, pc, target, value.ReleaseWord());
    }
    return true;
  }
  // Like Write, but returns `next`, or else kUnwind.
  TCL_INLINE Pc Store(Pc pc, Operand to, Value value, Pc next) const {
    return Write(pc, to, std::move(value)) ? next : &kUnwind;
  }
  TCL_INLINE Pc Result(Pc pc, Value value) const {
    return Write(pc, pc->a, std::move(value)) ? pc + 1 : &kUnwind;
  }

  // Finishes the successful call at `pc`: releases its words, and stores its
  // result.
  TCL_INLINE Pc EndCall(Pc pc, Value result) const {
    for (Value& word : std::span(&Register(pc->c), pc->d)) word = Value();
    return pc->a == kNoOperand ? pc + 1 : Result(pc, std::move(result));
  }

  // Returns the slot of a variable operand, or null if there is none. A
  // variable that has no register is found through its site's inline cache.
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

  // Returns the target of the jump at `pc`. It also polls, and since every loop
  // contains a jump, every loop can be paused and stopped.
  TCL_INLINE Pc Jump(Pc pc) const {
    if (runtime.is_poll_requested()) [[unlikely]] {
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

#endif  // INTERP_VM_INSTRUCTIONS_MACHINE_H_
