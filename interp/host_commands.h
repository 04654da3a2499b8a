// Commands that the host implements. Nothing here runs Tcl code.
#ifndef INTERP_HOST_COMMANDS_H_
#define INTERP_HOST_COMMANDS_H_

#include <string_view>

#include "interp/host.h"
#include "interp/vm/code.h"

namespace tcl {

// Creates a command that calls Host::Invoke. `name` is resolved from the global
// namespace, and missing namespaces are created. An existing command of that
// name is displaced until RemoveHostCommands restores it.
Code DefineHostCommand(Interp& in, CommandSetId set, std::string_view name);

// Deletes the commands in `set`, and restores each command that they displaced
// if its name is free. Never throws Stopped.
void RemoveHostCommands(Interp& in, CommandSetId set);

}  // namespace tcl

#endif  // INTERP_HOST_COMMANDS_H_
