// The command families for `package` and for the commands that tclsh gets from
// its script library.
#ifndef INTERP_COMMANDS_LIBRARY_FAMILIES_H_
#define INTERP_COMMANDS_LIBRARY_FAMILIES_H_

#include "interp/commands/support/declare_family.h"
#include "interp/vm/archive.h"

// clang-format off
#define TCL_LIBRARY_FAMILIES(X) \
  X(Autoload, kAny) \
  X(Library, kAny) \
  X(Package, kAny) \
  X(PackageSearch, kAny) \
  X(Word, kAny)
// clang-format on

namespace tcl {

TCL_LIBRARY_FAMILIES(TCL_DECLARE_FAMILY)

// The state that these families save; see vm/archive.h.
extern const SavedType kSavedPackages;

}  // namespace tcl

#endif  // INTERP_COMMANDS_LIBRARY_FAMILIES_H_
