// Completion of a script that is being typed.
#ifndef INTERP_SUGGESTIONS_H_
#define INTERP_SUGGESTIONS_H_

#include <string_view>

#include "interp/interpreter.h"
#include "interp/vm/code.h"

namespace tcl {

// Looks at the current frame and namespace, and runs no Tcl code.
Suggestions Suggest(Interp& in, std::string_view text);

}  // namespace tcl

#endif  // INTERP_SUGGESTIONS_H_
