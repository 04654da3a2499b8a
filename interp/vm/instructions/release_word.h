// Lets a command reuse the memory of an argument that nobody else can see.
#ifndef INTERP_VM_INSTRUCTIONS_RELEASE_WORD_H_
#define INTERP_VM_INSTRUCTIONS_RELEASE_WORD_H_

#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// If `word`, an argument of the running command, is the last reference to its
// value and will not be read again, moves the value out and returns it.
// Otherwise returns no value. The result can be edited without a copy-on-write,
// so that `set l [lreplace $l[set l {}] end end]` takes constant time. Call
// this only once the command can no longer fail. Runs no Tcl code.
Value ReleaseWord(Interp& in, const Value& word);

// Like ReleaseWord, but shares the value of a word that cannot be released.
Value TakeWord(Interp& in, const Value& word);

// Like ReleaseWord, but returns a place in which the value can be edited, or
// null. The command must return the edited value. It also succeeds if the only
// other reference is the variable that the result will overwrite, as in `set l
// [linsert $l 0 $x]`, and then returns that variable. A stop must leave the
// value either unchanged or wholly edited.
Value* FindEditableWord(Interp& in, const Value& word);

}  // namespace tcl

#endif  // INTERP_VM_INSTRUCTIONS_RELEASE_WORD_H_
