// Builds a session from its saved state. Runs no Tcl code.
#ifndef INTERP_SNAPSHOT_LOADER_H_
#define INTERP_SNAPSHOT_LOADER_H_

#include "interp/snapshot/baseline.h"
#include "interp/snapshot/document.h"
#include "interp/snapshot/record_kinds.h"
#include "interp/vm/interp.h"

namespace tcl {

// Loads `document` into `root`. `root` and its Runtime must be new, and must be
// discarded if this throws. Throws Damaged for anything that no session could
// have saved. `baseline` is null or new; if given, it is filled in so that the
// session's later changes can be saved.
void LoadSession(Document document, const SavedTypeTable& types, Interp& root,
                 Baseline* baseline);

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_LOADER_H_
