#include "interp/vm/namespaces/command_lookup.h"

#include "interp/value/text.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

CachedCommand MakeCacheEntry(Command* command, const Value& name,
                             const Namespace& context) {
  return {command, command->version,
          name.str().starts_with("::") ? context.interp.absolute_stamp
                                       : context.lookup_stamp};
}

Command* FindAmongRecent(Interp& in, const Value& name, Namespace& context) {
  RecentNames* recent = in.runtime().recent_names();
  if (recent == nullptr) return FindCommand(in, name, &context);
  RecentNames::CommandEntry& entry =
      recent->commands[name.hash() % RecentNames::kSize];
  if (entry.name && entry.name == name &&
      IsStillValid(entry.known, in, context)) {
    return entry.known.command.get();
  }
  Command* command = FindCommand(in, name, &context);
  if (command != nullptr && command != context.own_command)
    entry = {Value(name.str()), MakeCacheEntry(command, name, context)};
  return command;
}

}  // namespace

Command* FindAndCache(Interp& in, const Value& name, Namespace& context,
                      CommandName* cached) {
  // Do not cache in the value if that would replace another parsed form, which
  // may be worth more, or if the value is a temporary that will not be seen
  // again.
  if (cached == nullptr && (name.form() != Form::kNone || !name.is_object() ||
                            name.is_sole_owner())) {
    return FindAmongRecent(in, name, context);
  }
  Command* command = FindAmongRecent(in, name, context);
  if (command == nullptr || command == context.own_command) return command;
  if (cached == nullptr) {
    const Ref<CommandName> fresh = New<CommandName>();
    name.Cache(fresh.get());
    cached = fresh.get();
  }
  cached->known = MakeCacheEntry(command, name, context);
  return command;
}

void CacheCommandName(const Value& name, Command& command) {
  const Ref<CommandName> cached = New<CommandName>();
  cached->known = MakeCacheEntry(&command, name, *command.ns);
  name.Cache(cached.get());
}

Code InvalidNameError(Interp& in, const Value& name) {
  return in.Error(Cat("invalid command name \"", name, '"'),
                  {"TCL", "LOOKUP", "COMMAND", name.str()});
}

Code UnknownCommandError(Interp& in, const Value& name) {
  return in.Error(Cat("unknown command \"", name, '"'),
                  {"TCL", "LOOKUP", "COMMAND", name.str()});
}

}  // namespace tcl
