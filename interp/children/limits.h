// The ways in which one interpreter can halt another: `interp limit` and
// `interp cancel`. Both end in Tcl errors, unlike the limits of the session's
// Budget. No function here runs Tcl code, except that CheckCanceled calls
// Interp::ResetResult, which may run traces.
#ifndef INTERP_CHILDREN_LIMITS_H_
#define INTERP_CHILDREN_LIMITS_H_

#include <cstddef>

#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"

namespace tcl {

// None of this runs Tcl code.

// Reads or sets a limit of `target`. `words[type]` is the kind of limit, and
// the options follow it.
Code ConfigureLimit(Interp& in, Interp& target, Args words, size_t type);

// Gives a new child limits that are at least as strict as its parent's.
void InheritLimits(Interp& child);

// Makes `target` fail at its next command, and likewise each of its descendants
// that is running. Pass no value as `message` for the default message.
void Cancel(Interp& target, bool unwinds, const Value& message);

// For a command that has just let other code run, and is about to return
// `code`. Returns an error instead if `in` was cancelled meanwhile, or has
// begun to unwind. Otherwise returns `code`.
Code CheckCanceled(Interp& in, Code code, bool began_to_unwind = false);

// How limits are saved and loaded; see vm/archive.h.
extern const SavedType kSavedLimits;

}  // namespace tcl

#endif  // INTERP_CHILDREN_LIMITS_H_
