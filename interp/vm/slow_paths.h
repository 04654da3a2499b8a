// The instructions' general cases, kept out of the dispatch loop. Each may run
// Tcl code, and returns where the top activation goes on.
#ifndef INTERP_VM_SLOW_PATHS_H_
#define INTERP_VM_SLOW_PATHS_H_

#include "interp/compile/instruction.h"
#include "interp/parse/operator.h"
#include "interp/value/value.h"
#include "interp/vm/activation.h"

namespace tcl {

// Writes the local `to`, whose slot has a Var, and goes on at `next`. It takes
// over the reference in `word`.
const Instruction* StoreSlow(Activation& act, const Instruction* pc, Operand to,
                             Value::Word word, const Instruction* next);

// Where a variable with no register is now, or null. Runs no Tcl code.
Slot* ResolveSite(Activation& act, VariableSite& site);

const Instruction* MoveSlow(Activation& act, const Instruction* pc);
const Instruction* LoadSlow(Activation& act, const Instruction* pc);
const Instruction* Join(Activation& act, const Instruction* pc);
const Instruction* MakeList(Activation& act, const Instruction* pc);
const Instruction* AddWord(Activation& act, const Instruction* pc);
const Instruction* Eval(Activation& act, const Instruction* pc);
const Instruction* Fail(Activation& act, const Instruction* pc);
const Instruction* Caught(Activation& act, const Instruction* pc);
const Instruction* JumpIfSlow(Activation& act, const Instruction* pc);
const Instruction* CompareSlow(Activation& act, const Instruction* pc,
                               Operator op);
const Instruction* Switch(Activation& act, const Instruction* pc);
const Instruction* BeginList(Activation& act, const Instruction* pc);
const Instruction* BeginDict(Activation& act, const Instruction* pc);
const Instruction* NextEntry(Activation& act, const Instruction* pc);
const Instruction* BinarySlow(Activation& act, const Instruction* pc);
const Instruction* UnarySlow(Activation& act, const Instruction* pc);
const Instruction* NormalizeSlow(Activation& act, const Instruction* pc);
const Instruction* Interpret(Activation& act, const Instruction* pc);

// These may leave another activation on top.

// A Call from its start, whatever its operands and its command are.
const Instruction* CallSlow(Activation& act, const Instruction* pc);
// The Call at the activation's pc, whose words are in place, of a command that
// is neither built in nor a procedure, and that nothing watches.
const Instruction* CallOther(Activation& act, Command& command);
const Instruction* CallList(Activation& act, const Instruction* pc);
// The call at the activation's pc has ended with `code`, or left a `tailcall`.
const Instruction* FinishCall(Activation& act, Code code);
const Instruction* ReturnSlow(Activation& act, const Instruction* pc);
const Instruction* Unwind(Activation& act);

}  // namespace tcl

#endif  // INTERP_VM_SLOW_PATHS_H_
