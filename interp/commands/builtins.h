// The table of all built-in commands.
#ifndef INTERP_COMMANDS_BUILTINS_H_
#define INTERP_COMMANDS_BUILTINS_H_

#include "interp/vm/builtin.h"

namespace tcl {

const BuiltinTable& AllBuiltins();

}  // namespace tcl

#endif  // INTERP_COMMANDS_BUILTINS_H_
