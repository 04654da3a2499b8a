// Lets a command reuse the memory of an argument that nobody else can see.
#ifndef INTERP_VM_RELEASE_WORD_H_
#define INTERP_VM_RELEASE_WORD_H_

#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// If `word`, one of the running command's own, is the last reference to its
// value and will not be read again, makes it empty and returns true. A List or
// Dict that was read from it can then change without being copied, which makes
// `set l [lreplace $l[set l {}] end end]` take constant time. Call it only once
// the command can no longer give an error. It runs no Tcl code.
bool ReleaseWord(Interp& in, const Value& word);

// The same, but gives the value: moved if it may be, and otherwise shared.
Value TakeWord(Interp& in, const Value& word);

}  // namespace tcl

#endif  // INTERP_VM_RELEASE_WORD_H_
