// The macro with which each folder of commands declares its families.
//
// A folder's families.h has a row X(Name, reach) for each family. One file in
// the folder defines `Family NameFamily()`, and `reach` is the family's Reach.
// builtins.cc builds the table of built-in commands from the same rows.
#ifndef INTERP_COMMANDS_SUPPORT_DECLARE_FAMILY_H_
#define INTERP_COMMANDS_SUPPORT_DECLARE_FAMILY_H_

#include "interp/vm/namespaces/builtin.h"

#define TCL_DECLARE_FAMILY(name, reach) Family name##Family();

#endif  // INTERP_COMMANDS_SUPPORT_DECLARE_FAMILY_H_
