// Unwinding: how the VM finds the handler for a code other than kOk, and logs
// errors in errorInfo on the way.
#ifndef INTERP_VM_INSTRUCTIONS_UNWIND_H_
#define INTERP_VM_INSTRUCTIONS_UNWIND_H_

#include "interp/compile/instruction.h"
#include "interp/value/value.h"
#include "interp/vm/calls/activation.h"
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

// Returns whether tclsh would have inlined the bodies of the command that
// `caller` is calling. Besides the cases that Activation::HidesBodies knows, it
// inlines `catch` and `dict update` in any script that runs in a procedure's
// frame, if their variables are among that procedure's compiled locals.
bool HidesErrorsOfBodies(const Activation& caller);

// Call this before ReportBodyError if `body` has run as a list, without
// bytecode. If tclsh would have inlined it, this makes the error's line count
// from the start of the caller's script.
void SetListErrorLine(Interp& in, const Activation* caller, const Value& body);

// Adds to errorInfo, for a `body` that has failed. `caller` is the activation
// that called its command, if any. If tclsh would have inlined the body,
// errorInfo is made to read as if we had. Otherwise it gains "(ROLE line N)",
// unless `role` is empty.
void ReportBodyError(Interp& in, const Activation* caller, const Value& body,
                     std::string_view role);

}  // namespace tcl

#endif  // INTERP_VM_INSTRUCTIONS_UNWIND_H_
