#include "interp/vm/dict_path.h"

#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl {

Code FollowKeys(Interp& in, const Value& root, Args keys, MissingKey missing,
                Value* found) {
  *found = root;
  for (const Value& key : keys) {
    Poll();
    Dict dict;
    TCL_TRY(GetDict(in, *found, &dict));
    const Value* value = dict.Find(key);
    if (value == nullptr) {
      *found = Value();
      if (missing == MissingKey::kIsAllowed) return kOk;
      return in.Error(Cat("key \"", key, "\" not known in dictionary"),
                      {"TCL", "LOOKUP", "DICT", Text(key)});
    }
    *found = *value;
  }
  return kOk;
}

Code OpenNestedDict(Interp& in, Value* root, Args* keys, MissingKey missing,
                    DictEditor* dict) {
  if (!keys->empty()) {
    Value last;
    Dict unused;
    TCL_TRY(FollowKeys(in, *root, *keys, missing, &last));
    if (last) TCL_TRY(GetDict(in, last, &unused));
  }
  for (Value* current = root;; *keys = keys->subspan(1)) {
    TCL_TRY(EditDict(in, current, dict));
    if (keys->empty()) return kOk;
    Poll();
    current = dict->Find(keys->front());
    if (current == nullptr) return kOk;
  }
}

}  // namespace tcl
