// Suggests completions for a partly typed script.
#ifndef INTERP_SUGGESTIONS_H_
#define INTERP_SUGGESTIONS_H_

#include <string_view>

#include "interp/interpreter.h"
#include "interp/vm/code.h"

namespace tcl {

// Returns the completions for the last word of `text`, looking names up in the
// current frame and namespace. Runs no Tcl code.
Suggestions Suggest(Interp& in, std::string_view text);

}  // namespace tcl

#endif  // INTERP_SUGGESTIONS_H_
