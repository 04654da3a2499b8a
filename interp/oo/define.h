// What the commands and slots of `oo::define` and `oo::objdefine` share.
#ifndef INTERP_OO_DEFINE_H_
#define INTERP_OO_DEFINE_H_

#include <string_view>

#include "interp/oo/object.h"

namespace tcl::oo {

// Starts a definition of `object` in the namespace `definers`. The definition
// is the words of `args` from `first` on: a script, or else one command.
// `subject` says in errorInfo what is being defined. Returns as the functions
// of control.h do.
Code StartDefinition(Interp& in, Object& object, Namespace* definers, Args args,
                     size_t first, std::string_view subject);

// Implements `oo::define`, which the constructor of oo::class also calls.
Code DefineClassCommand(Interp& in, Args args);

// The functions below run no Tcl code.

// Returns the command of `ns` whose name is `word` or, failing that, the only
// one whose name starts with `word`. Null if there is none.
Command* FindDefiner(Namespace& ns, std::string_view word);

// Finds the object that the current frame is defining.
Code GetDefinedObject(Interp& in, Ref<Object>* object);
// Finds the definitions that the current frame is changing: the object's as a
// class if `for_class`, or else its own.
Code GetDefinitions(Interp& in, bool for_class, Ref<Definitions>* definitions);

// Finds the class `name`, resolved in the namespace from which the definition
// was called. If it is an object but not a class, the error message is
// `complaint`.
Code GetClassForDefinition(Interp& in, const Value& name,
                           std::string_view complaint, Ref<Class>* cls);

// Raises the error for a definition that is not valid in its context.
Code MisuseError(Interp& in, std::string_view message);

// Whether a variable's name has the form "array(index)".
inline bool NamesElement(std::string_view name) {
  return name.ends_with(')') && name.find('(') != std::string_view::npos;
}

}  // namespace tcl::oo

#endif  // INTERP_OO_DEFINE_H_
