// The addition that `incr` and `dict incr` share.
#ifndef INTERP_COMMANDS_SUPPORT_INCREMENT_H_
#define INTERP_COMMANDS_SUPPORT_INCREMENT_H_

#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// An UpdateFunction that adds its operand, or else 1, to the integer `target`.
// A target with no value counts as 0. Runs no Tcl code.
Code Increment(Interp& in, Value& target, Args operands);

}  // namespace tcl

#endif  // INTERP_COMMANDS_SUPPORT_INCREMENT_H_
