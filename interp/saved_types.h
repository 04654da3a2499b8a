// Connects the snapshot loader to the code that owns each kind of saved state.
#ifndef INTERP_SAVED_TYPES_H_
#define INTERP_SAVED_TYPES_H_

#include "interp/snapshot/record_kinds.h"

namespace tcl {

// Returns the table of every kind of record that a snapshot can contain.
const SavedTypeTable& AllSavedTypes();

}  // namespace tcl

#endif  // INTERP_SAVED_TYPES_H_
