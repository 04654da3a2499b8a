// Builds a session from what was saved. No Tcl code is run.
#ifndef INTERP_SNAPSHOT_LOADER_H_
#define INTERP_SNAPSHOT_LOADER_H_

#include "interp/snapshot/baseline.h"
#include "interp/snapshot/document.h"
#include "interp/snapshot/record_kinds.h"
#include "interp/vm/interp.h"

namespace tcl {

// `root` and its Runtime must be new. If it throws, which it does with Damaged
// for whatever no session could have saved, they are fit only to be discarded.
// With a `baseline`, which is new too, the session's changes can be saved.
void LoadSession(Document document, const SavedTypeTable& types, Interp& root,
                 Baseline* baseline);

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_LOADER_H_
