// Hidden commands, and the safe interpreters that are made with them.
#ifndef INTERP_CHILDREN_SAFETY_H_
#define INTERP_CHILDREN_SAFETY_H_

#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"

namespace tcl {

// These change `target`, leave any error in `in`, and run no Tcl code.
Code HideCommand(Interp& in, Interp& target, const Value& name,
                 const Value& hidden_name);
Code ExposeCommand(Interp& in, Interp& target, const Value& hidden_name,
                   const Value& name);

// Takes from a new child all that reaches the world outside it.
void MakeSafe(Interp& child);
// The part of that which keeps the unsafe built-ins from ever appearing.
void WithholdUnsafeBuiltins(Interp& child);

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedForbidden;

}  // namespace tcl

#endif  // INTERP_CHILDREN_SAFETY_H_
