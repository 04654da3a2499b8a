// The part of the `package` command's state that package_search_commands.cc
// uses.
#ifndef INTERP_COMMANDS_LIBRARY_PACKAGE_COMMANDS_H_
#define INTERP_COMMANDS_LIBRARY_PACKAGE_COMMANDS_H_

#include <cstdint>

#include "interp/vm/code.h"

namespace tcl {

// Returns a number with which to validate a cached search. It stays the same
// only within one outermost `package require`, and only until a package is
// registered with `ifneeded` or forgotten, or until one is provided that a
// script has found to be absent. Runs no Tcl code.
uint64_t PackageRevision(Interp& in);

}  // namespace tcl

#endif  // INTERP_COMMANDS_LIBRARY_PACKAGE_COMMANDS_H_
