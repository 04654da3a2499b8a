// Lets a command reuse the memory of an argument that nobody else can see.
#ifndef INTERP_VM_RELEASE_WORD_H_
#define INTERP_VM_RELEASE_WORD_H_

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

}  // namespace tcl

#endif  // INTERP_VM_RELEASE_WORD_H_
