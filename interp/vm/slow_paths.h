// The slow paths of the instructions, which are kept out of the dispatch loop.
// Each may run Tcl code, and returns the next instruction of the top
// activation.
#ifndef INTERP_VM_SLOW_PATHS_H_
#define INTERP_VM_SLOW_PATHS_H_

#include "interp/compile/instruction.h"
#include "interp/parse/operator.h"
#include "interp/value/value.h"
#include "interp/vm/activation.h"

namespace tcl {

// Writes the local `to`, whose slot holds a Var, and returns `next` unless that
// fails. Takes ownership of the reference in `word`.
const Instruction* StoreSlow(Activation& act, const Instruction* pc, Operand to,
                             Value::Word word, const Instruction* next);

// Looks up a variable that has no register, and fills the site's inline cache.
// Returns its slot, or null if it does not exist. Runs no Tcl code.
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

// The functions below may push or pop an activation, so the caller must then
// call Machine::Resume.

// Runs a Call instruction from the start, with any operands and any command.
const Instruction* CallSlow(Activation& act, const Instruction* pc);
// Continues the Call at the activation's pc, once its words are in their
// registers. `command` is neither a built-in nor a procedure, and no trace or
// watchdog applies to it.
const Instruction* CallOther(Activation& act, Command& command);
const Instruction* CallList(Activation& act, const Instruction* pc);
// Handles the end of the call at the activation's pc, which has returned `code`
// and may have left a `tailcall` pending.
const Instruction* FinishCall(Activation& act, Code code);
const Instruction* ReturnSlow(Activation& act, const Instruction* pc);
const Instruction* Unwind(Activation& act);

}  // namespace tcl

#endif  // INTERP_VM_SLOW_PATHS_H_
