// Builds scripts from words. Where it can, it makes a list, which runs without
// being parsed or compiled. Nothing here runs Tcl code.
#ifndef INTERP_VM_CALLBACK_H_
#define INTERP_VM_CALLBACK_H_

#include "interp/value/value.h"

namespace tcl {

// Returns `script` with `arguments` appended as words of its last command.
Value ExtendScript(const Value& script, Args arguments);

// Joins `words` into a script, as `eval` does.
Value JoinScript(Args words);

}  // namespace tcl

#endif  // INTERP_VM_CALLBACK_H_
