// The ways in which one interpreter stops another: `interp limit` and `interp
// cancel`. Both end in Tcl errors, unlike the limits of the session's Budget.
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

// Makes `target` fail at its next command, along with all that is running below
// it. `message` is no value for the default.
void Cancel(Interp& target, bool unwinds, const Value& message);

// For a command that has just let other code run, and would end with `code`:
// gives an error in its place if `in` was canceled meanwhile, or has begun to
// unwind.
Code CheckCanceled(Interp& in, Code code, bool began_to_unwind = false);

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedLimits;

}  // namespace tcl

#endif  // INTERP_CHILDREN_LIMITS_H_
