// What the slow paths share: full access to an instruction's operands.
#ifndef INTERP_VM_INSTRUCTIONS_SLOW_OPERANDS_H_
#define INTERP_VM_INSTRUCTIONS_SLOW_OPERANDS_H_

#include "interp/vm/instructions/machine.h"
#include "interp/vm/instructions/unwind.h"

namespace tcl {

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

inline const Value& NameOf(const Activation& act, Operand variable) {
  return IsNamed(variable) ? act.code->variable_sites[IndexOf(variable)].name
                           : act.code->local_names[IndexOf(variable)];
}

// Reads a local that is unset or traced. May run Tcl code.
[[gnu::noinline]] Code ReadVariable(Activation& act, Operand local,
                                    Value* value);

// Reads an operand, with a full variable access if needed, and consumes it.
TCL_INLINE Code Read(const Machine& m, Operand operand, Value* value) {
  const Value& peeked = m.Peek(operand);
  if (!peeked) return ReadVariable(*m.act, operand, value);
  *value = m.Take(operand, peeked);
  return kOk;
}

// Reads the operands that start at `first` in Bytecode::operand_lists.
inline Code ReadAll(const Machine& m, uint32_t first, std::span<Value> values) {
  const Operand* operand = m.act->code->operand_lists.data() + first;
  for (Value& value : values) TCL_TRY(Read(m, *operand++, &value));
  return kOk;
}

}  // namespace tcl

#endif  // INTERP_VM_INSTRUCTIONS_SLOW_OPERANDS_H_
