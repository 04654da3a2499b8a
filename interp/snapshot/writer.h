// Saves a session. Nothing may be running in it, although coroutines may be
// suspended. Runs no Tcl code.
#ifndef INTERP_SNAPSHOT_WRITER_H_
#define INTERP_SNAPSHOT_WRITER_H_

#include <string>
#include <vector>

#include "interp/snapshot/baseline.h"
#include "interp/vm/interp.h"

namespace tcl {

// Returns a whole frame with everything in the session that can be saved.
// `*unsaved` is set to descriptions of the rest.
std::string WriteSnapshot(Interp& root, std::vector<std::string>* unsaved);

// Returns a frame with the changes since `baseline`, or "" if there are none,
// and updates `baseline`. For a new baseline, the frame is whole. If this
// throws, the baseline must be discarded.
std::string WriteChanges(Interp& root, Baseline& baseline);

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_WRITER_H_
