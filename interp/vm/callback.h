// Appends arguments to a callback script, such as that of a trace.
#ifndef INTERP_VM_CALLBACK_H_
#define INTERP_VM_CALLBACK_H_

#include "interp/value/value.h"

namespace tcl {

// Returns `script` with `arguments` appended as words of its last command, for
// Interp::Eval. If the script is one plain command, as nearly all are, the
// result is a list, which needs no parsing or compiling. Runs no Tcl code.
Value ExtendScript(const Value& script, Args arguments);

}  // namespace tcl

#endif  // INTERP_VM_CALLBACK_H_
