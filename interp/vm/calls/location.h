// Finds the file and line of running code, for `info frame` and traces. Nothing
// here runs Tcl code.
#ifndef INTERP_VM_CALLS_LOCATION_H_
#define INTERP_VM_CALLS_LOCATION_H_

#include <cstdint>

#include "interp/value/dict.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

struct Activation;

// Where a script starts.
struct Location {
  Value file;  // No value if the script is not from a file.
  int line = 1;
  // The offsets in the script at which a backslash-newline was replaced. Each
  // stands for a line of the file that has no newline in the script.
  Vector<uint32_t> joins;
};

// Returns where `word` starts, if it is a literal word of the running command
// and that command is in a file. Otherwise the location has no file.
Location LocateWord(Interp& in, const Value& word);

// Returns the "type", "line", "file" and "cmd" entries of `info frame` for the
// command that `activation` is running.
Dict DescribeLocation(Activation& activation);

}  // namespace tcl

#endif  // INTERP_VM_CALLS_LOCATION_H_
