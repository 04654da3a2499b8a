// Saves a session. Nothing may be running in it but suspended coroutines, and
// no Tcl code is run.
#ifndef INTERP_SNAPSHOT_WRITER_H_
#define INTERP_SNAPSHOT_WRITER_H_

#include <string>
#include <vector>

#include "interp/snapshot/baseline.h"
#include "interp/vm/interp.h"

namespace tcl {

// A frame with all of the session that can be saved. `unsaved` names the rest.
std::string WriteSnapshot(Interp& root, std::vector<std::string>* unsaved);

// A frame with what has changed since `baseline`, which it brings up to date;
// or nothing if nothing has. Against a new baseline, that is a whole frame. If
// it throws, the baseline is of no more use.
std::string WriteChanges(Interp& root, Baseline& baseline);

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_WRITER_H_
