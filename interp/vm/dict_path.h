// Follows paths of keys through nested dictionaries. Nothing here runs Tcl
// code.
#ifndef INTERP_VM_DICT_PATH_H_
#define INTERP_VM_DICT_PATH_H_

#include "interp/value/editors.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

enum class MissingKey { kIsError, kIsAllowed };

// Sets `*found` to the value that `keys` lead to, or to no value if a key is
// missing.
Code FollowKeys(Interp& in, const Value& root, Args keys, MissingKey missing,
                Value* found);

// Unshares the dictionaries along `*keys` (copy-on-write), as far as they
// exist, so that they can be changed in place. Opens `*dict` on the innermost,
// and leaves the keys that were not found in `*keys`. On an error, nothing has
// changed.
Code OpenNestedDict(Interp& in, Value* root, Args* keys, MissingKey missing,
                    DictEditor* dict);

}  // namespace tcl

#endif  // INTERP_VM_DICT_PATH_H_
