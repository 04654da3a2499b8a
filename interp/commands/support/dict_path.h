// Following keys through nested dictionaries. None of this runs Tcl code.
#ifndef INTERP_COMMANDS_SUPPORT_DICT_PATH_H_
#define INTERP_COMMANDS_SUPPORT_DICT_PATH_H_

#include "interp/value/dict.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

enum class MissingKey { kIsError, kIsAllowed };

// Gives the value that `keys` lead to, or no value if a key is missing.
Code FollowKeys(Interp& in, const Value& root, Args keys, MissingKey missing,
                Value* found);

// Readies the dictionaries along `*keys` for changing in place, as far as they
// exist. Gives the last of them, and leaves the rest of the keys in `*keys`. On
// an error, nothing has changed.
Code OpenNestedDict(Interp& in, Value* root, Args* keys, MissingKey missing,
                    Dict** dict);

}  // namespace tcl

#endif  // INTERP_COMMANDS_SUPPORT_DICT_PATH_H_
