// The options dictionary of `return`, `catch` and `try`. None of this runs Tcl
// code unless it says so.
#ifndef INTERP_VM_RETURN_OPTIONS_H_
#define INTERP_VM_RETURN_OPTIONS_H_

#include "interp/value/dict.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// The options that describe how a script has just ended with `code`.
Dict GetReturnOptions(Interp& in, Code code);

// Acts as `return` with these options and their values, and gives its code.
Code Return(Interp& in, Args options, Value result);

// Takes one level off a kReturn, and gives the code that goes on from here.
Code UnwindReturn(Interp& in);

// Reads "ok", "error", "return", "break", "continue" or an integer.
Code GetCompletionCode(Interp& in, const Value& word, Code* code);

// Makes an error of a code that has nowhere to go, such as a `break` outside
// any loop.
Code UnexpectedCode(Interp& in, Code code);

// Copies the current error to ::errorInfo and ::errorCode. May run traces.
void PublishError(Interp& in);

}  // namespace tcl

#endif  // INTERP_VM_RETURN_OPTIONS_H_
