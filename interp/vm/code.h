// Tcl's completion codes, which say how a script or command ended.
#ifndef INTERP_VM_CODE_H_
#define INTERP_VM_CODE_H_

#include "interp/value/value.h"

namespace tcl {

// A script can also return any other integer as its code.
enum Code : int { kOk, kError, kReturn, kBreak, kContinue };

// Evaluates `call`, and returns its code from the calling function unless that
// is kOk.
#define TCL_TRY(call)                                                        \
  do {                                                                       \
    if (const ::tcl::Code tried = (call); tried != ::tcl::kOk) return tried; \
  } while (false)

class Interp;

}  // namespace tcl

#endif  // INTERP_VM_CODE_H_
