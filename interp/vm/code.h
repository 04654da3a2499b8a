// Tcl's completion codes, which say how a script or command ended.
#ifndef INTERP_VM_CODE_H_
#define INTERP_VM_CODE_H_

#include <cstdint>

#include "interp/value/value.h"

namespace tcl {

// A script can also return any other `int` as its code.
enum Code : int64_t {
  kOk,
  kError,
  kReturn,
  kBreak,
  kContinue,

  // The other two are instructions to the dispatch loop, which no script sees.
  // See call_stack.h.

  // An activation has been pushed, and is ready to run.
  kEntered = int64_t{1} << 32,
  // The command has ended, and Interp::tailcall is to run in its place.
  kTailcall,
};

// Evaluates `call`, and returns its code from the calling function unless that
// is kOk.
#define TCL_TRY(call)                                                        \
  do {                                                                       \
    if (const ::tcl::Code tried = (call); tried != ::tcl::kOk) return tried; \
  } while (false)

class Interp;

}  // namespace tcl

#endif  // INTERP_VM_CODE_H_
