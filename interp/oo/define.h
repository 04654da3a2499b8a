// What the commands and slots of `oo::define` and `oo::objdefine` share.
#ifndef INTERP_OO_DEFINE_H_
#define INTERP_OO_DEFINE_H_

#include <string_view>

#include "interp/oo/object.h"

namespace tcl::oo {

// Runs a definition of `object` in the namespace `definers`. The definition is
// the words of `args` from `first` on: a script, or else one command. `subject`
// says in errorInfo what is being defined. Runs Tcl code.
Code RunDefinition(Interp& in, Object& object, Namespace* definers, Args args,
                   size_t first, std::string_view subject);

// `oo::define`, which a class's constructor also calls. Runs Tcl code.
Code DefineClassCommand(Interp& in, Args args);

// The functions below run no Tcl code.

// The command of `ns` whose name is `word` or, failing that, the only one whose
// name starts with `word`. Null if there is none.
Command* FindDefiner(Namespace& ns, std::string_view word);

// The object that the current frame is defining.
Code GetDefinedObject(Interp& in, Ref<Object>* object);
// Its definitions as a class if `for_class`, or else its own.
Code GetDefinitions(Interp& in, bool for_class, Ref<Definitions>* definitions);

// The class that `name` means to the caller of the definition. If it is an
// object but no class, the error is `complaint`.
Code GetClassForDefinition(Interp& in, const Value& name,
                           std::string_view complaint, Ref<Class>* cls);

// The error for a definition that makes no sense where it is.
Code MisuseError(Interp& in, std::string_view message);

// Whether a variable's name has the form "array(index)".
inline bool NamesElement(std::string_view name) {
  return name.ends_with(')') && name.find('(') != std::string_view::npos;
}

}  // namespace tcl::oo

#endif  // INTERP_OO_DEFINE_H_
