// The options dictionary of `return`, `catch` and `try`. None of this runs Tcl
// code unless it says so.
#ifndef INTERP_VM_RETURN_OPTIONS_H_
#define INTERP_VM_RETURN_OPTIONS_H_

#include "interp/value/dict.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// Returns the options that describe how a script has just ended with `code`.
Dict GetReturnOptions(Interp& in, Code code);

// Does what `return` does, and returns its code. `options` alternates names and
// values.
Code Return(Interp& in, Args options, Value result);

// Decrements the -level of a kReturn that is leaving a procedure or file.
// Returns kReturn while levels remain, and then the -code.
Code UnwindReturn(Interp& in);

// Reads "ok", "error", "return", "break", "continue" or an integer.
Code GetCompletionCode(Interp& in, const Value& word, Code* code);

// Turns a code that nothing handles, such as a `break` outside any loop, into
// an error.
Code UnexpectedCode(Interp& in, Code code);

// Copies the current error to ::errorInfo and ::errorCode. May run traces.
void PublishError(Interp& in);

}  // namespace tcl

#endif  // INTERP_VM_RETURN_OPTIONS_H_
