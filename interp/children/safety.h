// Hidden commands, and the safe interpreters that are built on them.
#ifndef INTERP_CHILDREN_SAFETY_H_
#define INTERP_CHILDREN_SAFETY_H_

#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"

namespace tcl {

// `interp hide` and `interp expose`. Both change `target`, leave any error in
// `in`, and run no Tcl code.
Code HideCommand(Interp& in, Interp& target, const Value& name,
                 const Value& hidden_name);
Code ExposeCommand(Interp& in, Interp& target, const Value& hidden_name,
                   const Value& name);

// Makes a new child safe, by hiding or withholding every built-in that reaches
// outside the interpreter.
void MakeSafe(Interp& child);
// The step of MakeSafe that keeps unsafe built-ins from being created on first
// use. The snapshot loader repeats it for each safe interpreter.
void WithholdUnsafeBuiltins(Interp& child);

// How the stub that replaces a hidden subcommand is saved and loaded; see
// vm/archive.h.
extern const SavedType kSavedForbidden;

}  // namespace tcl

#endif  // INTERP_CHILDREN_SAFETY_H_
