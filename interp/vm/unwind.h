// What the VM does with a code other than kOk.
#ifndef INTERP_VM_UNWIND_H_
#define INTERP_VM_UNWIND_H_

#include "interp/compile/instruction.h"
#include "interp/value/value.h"
#include "interp/vm/activation.h"
#include "interp/vm/code.h"
#include "interp/vm/interp.h"

namespace tcl {

// Where an instruction goes on when it ends with Activation::status.
inline constexpr Instruction kUnwind = {.op = Opcode::kUnwind};
inline constexpr Instruction kExit = {.op = Opcode::kExit};

// Ends the running instruction with `code`.
inline const Instruction* Raise(Activation& activation, Code code) {
  activation.status = code;
  return &kUnwind;
}

// Logs an error, and finds the handler for the activation's status. Returns
// null if it has none. Temporaries that are no longer in use are emptied.
const Instruction* FindHandler(Activation& activation);

// Logs the failure of a command that has no source text but its words.
void LogWords(Interp& in, Args words);

// A script has failed that stands `lines` lines into the running code: makes
// the error read as if that code had run the script's commands itself.
void AdoptError(Interp& in, int lines);

// The activation of the running command, if tclsh would have compiled that
// command's bodies in line; or null.
inline const Activation* CallerThatHidesBodies(const Interp& in) {
  const Activation* caller = in.stack.activation;
  return caller != nullptr && caller->pc->op == Opcode::kCall &&
                 caller->code->call_sites[caller->pc->b].hides_bodies
             ? caller
             : nullptr;
}

// `body`, a word of such a command, has failed. Makes errorInfo come out as it
// would have in tclsh, and returns whether it could.
bool HideBodyFromTrail(const Activation& caller, const Value& body);

}  // namespace tcl

#endif  // INTERP_VM_UNWIND_H_
