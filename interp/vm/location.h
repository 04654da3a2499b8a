// Where running code stands in its source, for `info frame` and traces. None of
// this runs Tcl code.
#ifndef INTERP_VM_LOCATION_H_
#define INTERP_VM_LOCATION_H_

#include <cstdint>

#include "interp/value/dict.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

struct Activation;

// Where a script starts.
struct Location {
  Value file;  // No value, if it is in none.
  int line = 1;
  // The offsets in the script at which a backslash joined two of the file's
  // lines.
  Vector<uint32_t> joins;
};

// Where `word` starts, if it is a literal word of the running command and that
// is in a file.
Location LocateWord(Interp& in, const Value& word);

// Where the command that `activation` is running stands, as the "type",
// "line", "file" and "cmd" of `info frame`.
Dict DescribeLocation(Activation& activation);

}  // namespace tcl

#endif  // INTERP_VM_LOCATION_H_
