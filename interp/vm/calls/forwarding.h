// The record of a forwarded call, from which `wrong # args` and `info level`
// recover the words that the script wrote. Nothing here runs Tcl code.
#ifndef INTERP_VM_CALLS_FORWARDING_H_
#define INTERP_VM_CALLS_FORWARDING_H_

#include <cstddef>

#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// How StartForwarding replaced the first words of a call.
struct Rewrite {
  const Value* words;  // The words after rewriting. Null to disown them.
  Args original;
  size_t removed;
  size_t inserted;
  Args shown;  // As in Forwarding.
};

// Returns the Rewrite that produced the running command's words, which start at
// `words`, or null. Its `original` words may come from another.
Rewrite* FindRewrite(Interp& in, const Value* words);

}  // namespace tcl

#endif  // INTERP_VM_CALLS_FORWARDING_H_
