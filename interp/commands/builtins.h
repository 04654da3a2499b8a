// The table of all built-in commands.
#ifndef INTERP_COMMANDS_BUILTINS_H_
#define INTERP_COMMANDS_BUILTINS_H_

#include <span>

#include "interp/vm/archive.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {

// Returns the table, which is built on the first call and never freed.
const BuiltinTable& AllBuiltins();

// The kinds of saved state that command families own.
std::span<const SavedType* const> SavedTypesOfBuiltins();

}  // namespace tcl

#endif  // INTERP_COMMANDS_BUILTINS_H_
