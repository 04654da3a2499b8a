// The slow paths of the instructions, which are kept out of the dispatch loop.
// Each may run Tcl code, and returns the next instruction of the top
// activation.
#ifndef INTERP_VM_INSTRUCTIONS_SLOW_PATHS_H_
#define INTERP_VM_INSTRUCTIONS_SLOW_PATHS_H_

#include "interp/compile/instruction.h"
#include "interp/parse/operator.h"
#include "interp/value/value.h"
#include "interp/vm/calls/activation.h"

namespace tcl {

// Machine::Write, for a register that holds a Var. Takes ownership of the
// reference in `word`.
bool StoreSlow(Activation& act, const Instruction* pc, const Value& local,
               Value::Word word);

// Looks up a variable that has no register, and fills the site's inline cache.
// Returns its slot, or null if it does not exist. Runs no Tcl code.
Slot* ResolveSite(Activation& act, VariableSite& site);

// Returns the elements that a list iterator walks. It shares its value, which
// other code may have converted to another form meanwhile.
Args RestoreList(Value& iterated);
inline Args IteratedElements(Value& iterated) {
  if (iterated.form() == Form::kList) [[likely]] {
    return List::Of(iterated).elements();
  }
  return iterated.is_object() ? RestoreList(iterated) : Args();
}

const Instruction* MoveSlow(Activation& act, const Instruction* pc);
const Instruction* LoadSlow(Activation& act, const Instruction* pc);
const Instruction* MakeList(Activation& act, const Instruction* pc);
const Instruction* AddWord(Activation& act, const Instruction* pc);
const Instruction* AddEntry(Activation& act, const Instruction* pc);
const Instruction* JumpIfNotNumber(Activation& act, const Instruction* pc);
const Instruction* TryUpvarSlow(Activation& act, const Instruction* pc);
const Instruction* TryLinkIn(Activation& act, const Instruction* pc);
const Instruction* Store(Activation& act, const Instruction* pc);
const Instruction* CheckLimits(Activation& act, const Instruction* pc);
const Instruction* JumpIfSlow(Activation& act, const Instruction* pc);
const Instruction* CompareSlow(Activation& act, const Instruction* pc,
                               Operator op);
const Instruction* Switch(Activation& act, const Instruction* pc);
const Instruction* BeginList(Activation& act, const Instruction* pc);
const Instruction* BeginDict(Activation& act, const Instruction* pc);
const Instruction* TakeRest(Activation& act, const Instruction* pc);
const Instruction* NextEntry(Activation& act, const Instruction* pc);
const Instruction* BinarySlow(Activation& act, const Instruction* pc);
const Instruction* UnarySlow(Activation& act, const Instruction* pc);
const Instruction* NormalizeSlow(Activation& act, const Instruction* pc);

// Joins, in join_paths.cc.
const Instruction* Join(Activation& act, const Instruction* pc);
const Instruction* JoinCached(Activation& act, const Instruction* pc);

// Exceptions, in exception_paths.cc.
const Instruction* Fail(Activation& act, const Instruction* pc);
const Instruction* Caught(Activation& act, const Instruction* pc);
const Instruction* JumpIfRaised(Activation& act, const Instruction* pc);
const Instruction* Hold(Activation& act, const Instruction* pc);
const Instruction* ReadHeld(Activation& act, const Instruction* pc);
const Instruction* Release(Activation& act, const Instruction* pc);
const Instruction* Reraise(Activation& act, const Instruction* pc);
const Instruction* BindDict(Activation& act, const Instruction* pc);
const Instruction* UnbindDict(Activation& act, const Instruction* pc);

// Calls, in call_paths.cc. These may push or pop entries, so the caller must
// then call Machine::Resume.

// Passes `code` to the top entry, and that entry's code to the next, until
// there is bytecode to run. Returns &kExit if a code reaches a NativeCall.
const Instruction* Deliver(Interp& in, Code code);
// Runs a Call, CallComputed or CallBuiltin from the start, with any operands
// and any command.
const Instruction* CallSlow(Activation& act, const Instruction* pc);
const Instruction* CallList(Activation& act, const Instruction* pc);
const Instruction* Eval(Activation& act, const Instruction* pc);
const Instruction* Interpret(Activation& act, const Instruction* pc);
const Instruction* ReturnSlow(Activation& act, const Instruction* pc);
const Instruction* Unwind(Activation& act, const Instruction* pc);

}  // namespace tcl

#endif  // INTERP_VM_INSTRUCTIONS_SLOW_PATHS_H_
