// The command families for lists, dicts, arrays, numbers and binary data.
#ifndef INTERP_COMMANDS_DATA_FAMILIES_H_
#define INTERP_COMMANDS_DATA_FAMILIES_H_

#include "interp/commands/support/declare_family.h"
#include "interp/vm/archive.h"

// clang-format off
#define TCL_DATA_FAMILIES(X) \
  X(Array, kData) \
  X(BinaryCodec, kData) \
  X(Binary, kData) \
  X(Dict, kData) \
  X(DictScript, kData) \
  X(List, kData) \
  X(Lsearch, kData) \
  X(Lsort, kData) \
  X(MathFunction, kData) \
  X(MathOperator, kData) \
  X(Precision, kAny)
// clang-format on

namespace tcl {

TCL_DATA_FAMILIES(TCL_DECLARE_FAMILY)

// The state that these families save; see vm/archive.h.
extern const SavedType kSavedRandom;
extern const SavedType kSavedPrecisionTrace;

}  // namespace tcl

#endif  // INTERP_COMMANDS_DATA_FAMILIES_H_
