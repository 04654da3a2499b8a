// Cached lookup of commands, and the errors for a failed lookup. Nothing here
// runs Tcl code.
#ifndef INTERP_VM_NAMESPACES_COMMAND_LOOKUP_H_
#define INTERP_VM_NAMESPACES_COMMAND_LOOKUP_H_

#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/command.h"
#include "interp/vm/namespaces/recent_names.h"

namespace tcl {

// The result of a command lookup, cached in the value of the name.
struct CommandName final : RefCounted {
  CachedCommand known;
};

inline bool IsStillValid(const CachedCommand& known, const Interp& in,
                         const Namespace& context) {
  return known.command->version == known.version &&
         (known.stamp == in.absolute_stamp ||
          known.stamp == context.lookup_stamp);
}

// The slow path of FindCommandCached. `cached` may be null.
Command* FindAndCache(Interp& in, const Value& name, Namespace& context,
                      CommandName* cached);

// Like FindCommand, but caches the result in `name` or in RecentNames. Use it
// for a name that is likely to be called again.
inline Command* FindCommandCached(Interp& in, const Value& name,
                                  Namespace& context) {
  auto* cached = name.cached<CommandName>();
  if (cached != nullptr && IsStillValid(cached->known, in, context))
      [[likely]] {
    return cached->known.command.get();
  }
  return FindAndCache(in, name, context, cached);
}

// Caches in the absolute name `name` that it means `command`.
void CacheCommandName(const Value& name, Command& command);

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
