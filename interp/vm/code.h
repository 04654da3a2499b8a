// How a script or command ended.
#ifndef INTERP_VM_CODE_H_
#define INTERP_VM_CODE_H_

#include "interp/value/value.h"

namespace tcl {

// A script may make up any other integer, too.
enum Code : int { kOk, kError, kReturn, kBreak, kContinue };

// Returns from the calling function unless `call` gives kOk.
#define TCL_TRY(call)                                                        \
  do {                                                                       \
    if (const ::tcl::Code tried = (call); tried != ::tcl::kOk) return tried; \
  } while (false)

class Interp;

}  // namespace tcl

#endif  // INTERP_VM_CODE_H_
