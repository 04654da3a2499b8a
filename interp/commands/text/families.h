// The command families for strings, formats and regular expressions.
#ifndef INTERP_COMMANDS_TEXT_FAMILIES_H_
#define INTERP_COMMANDS_TEXT_FAMILIES_H_

#include "interp/commands/support/declare_family.h"

// clang-format off
#define TCL_TEXT_FAMILIES(X) \
  X(Format, kData) \
  X(Prefix, kData) \
  X(Regexp, kData) \
  X(Scan, kData) \
  X(String, kData) \
  X(StringIs, kData) \
  X(StringSearch, kData)
// clang-format on

namespace tcl {

TCL_TEXT_FAMILIES(TCL_DECLARE_FAMILY)

}  // namespace tcl

#endif  // INTERP_COMMANDS_TEXT_FAMILIES_H_
