// What the search for packages needs to know of the `package` command.
#ifndef INTERP_COMMANDS_LIBRARY_PACKAGE_COMMANDS_H_
#define INTERP_COMMANDS_LIBRARY_PACKAGE_COMMANDS_H_

#include <cstdint>

#include "interp/vm/code.h"

namespace tcl {

// A number that stays the same only within one outermost `package require`,
// and only while no package is offered, provided or forgotten. Runs no Tcl
// code.
uint64_t PackageRevision(Interp& in);

}  // namespace tcl

#endif  // INTERP_COMMANDS_LIBRARY_PACKAGE_COMMANDS_H_
