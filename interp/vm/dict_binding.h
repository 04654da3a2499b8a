// Binds the entries of a dictionary to variables, for `dict with` and
// `dict update`, whether they are inlined or not. Every method may run traces.
#ifndef INTERP_VM_DICT_BINDING_H_
#define INTERP_VM_DICT_BINDING_H_

#include "interp/value/list.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

class DictBinding {
 public:
  // `words` are the name of the dictionary's variable, and then a path of keys.
  // Sets a variable for each entry at the end of the path.
  Code BindAll(Interp& in, Args words);
  // `words` are that name, and then pairs of a key and a variable's name.
  Code BindKeys(Interp& in, Args words);

  // Copies the variables back into the dictionary, unless that no longer
  // exists. Preserves the interpreter's completion, unless it fails.
  Code WriteBack(Interp& in) const;

 private:
  // The fast path of Store, for variables that are set and have no traces.
  // Returns false if it does not apply.
  bool StorePlainly(Interp& in) const;
  Code Store(Interp& in) const;

  Value name_;
  List path_;
  List pairs_;  // Of a key and a variable's name.
};

}  // namespace tcl

#endif  // INTERP_VM_DICT_BINDING_H_
