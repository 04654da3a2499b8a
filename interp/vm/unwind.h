// Unwinding: how the VM finds the handler for a code other than kOk, and logs
// errors in errorInfo on the way.
#ifndef INTERP_VM_UNWIND_H_
#define INTERP_VM_UNWIND_H_

#include "interp/compile/instruction.h"
#include "interp/value/value.h"
#include "interp/vm/activation.h"
#include "interp/vm/code.h"
#include "interp/vm/interp.h"

namespace tcl {

// An instruction returns the address of kUnwind to unwind with
// Activation::status, or that of kExit to leave the dispatch loop.
inline constexpr Instruction kUnwind = {.op = Opcode::kUnwind};
inline constexpr Instruction kExit = {.op = Opcode::kExit};

// Ends the running instruction with `code`.
inline const Instruction* Raise(Activation& activation, Code code) {
  activation.status = code;
  return &kUnwind;
}

// Returns the first instruction of the handler for the activation's status, or
// null if there is none. Logs the failed command if the status is kError, and
// clears the temporaries that are no longer in use.
const Instruction* FindHandler(Activation& activation);

// Logs in errorInfo the failure of a command that has no source text, using the
// list of its words instead.
void LogWords(Interp& in, Args words);

// Adjusts the error from a script that starts `lines` lines into the running
// code, so that it reads as if that code had run the script's commands itself.
void AdoptError(Interp& in, int lines);

// Returns the activation that called the running command, if tclsh would have
// inlined that command's bodies. Otherwise returns null.
inline const Activation* CallerThatHidesBodies(const Interp& in) {
  const Activation* caller = in.stack.activation;
  return caller != nullptr && caller->pc->op == Opcode::kCall &&
                 caller->code->call_sites[caller->pc->b].hides_bodies
             ? caller
             : nullptr;
}

// Makes errorInfo read as if the failed script `body` had been inlined, as it
// is in tclsh. `caller` comes from CallerThatHidesBodies. Returns false if
// `body` does not appear in the source text of the command.
bool HideBodyFromErrorInfo(const Activation& caller, const Value& body);

}  // namespace tcl

#endif  // INTERP_VM_UNWIND_H_
