// Lets a command reuse the memory of an argument that nobody else can see.
#ifndef INTERP_VM_RELEASE_WORD_H_
#define INTERP_VM_RELEASE_WORD_H_

#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// If `word`, an argument of the running command, is the last reference to its
// value and will not be read again, makes it empty and returns true. A List or
// Dict that was read from it can then be modified without a copy-on-write, so
// that `set l [lreplace $l[set l {}] end end]` takes constant time. Call this
// only once the command can no longer fail. Runs no Tcl code.
bool ReleaseWord(Interp& in, const Value& word);

// Returns the value of `word`, moved out if ReleaseWord would have released it,
// and otherwise shared. The rules of ReleaseWord apply.
Value TakeWord(Interp& in, const Value& word);

}  // namespace tcl

#endif  // INTERP_VM_RELEASE_WORD_H_
