// Cached lookup of commands, and the errors for a failed lookup. Nothing here
// runs Tcl code.
#ifndef INTERP_VM_NAMESPACES_COMMAND_LOOKUP_H_
#define INTERP_VM_NAMESPACES_COMMAND_LOOKUP_H_

#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

// Like FindCommand, but caches the result in `name` or in RecentNames. Use it
// for a name that is likely to be called again.
Command* FindCommandCached(Interp& in, const Value& name, Namespace& context);

// The error `invalid command name "NAME"`.
Code InvalidNameError(Interp& in, const Value& name);
// The error `unknown command "NAME"`.
Code UnknownCommandError(Interp& in, const Value& name);

// Like FindCommand, but fails with UnknownCommandError if there is no command.
inline Code GetCommand(Interp& in, const Value& name, Command** command) {
  *command = FindCommand(in, name);
  if (*command != nullptr) return kOk;
  UnknownCommandError(in, name);
  return kError;
}

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_COMMAND_LOOKUP_H_
