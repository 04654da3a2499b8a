// Commands that the host implements. Nothing here runs Tcl code.
#ifndef INTERP_HOST_COMMANDS_H_
#define INTERP_HOST_COMMANDS_H_

#include <string_view>

#include "interp/host.h"
#include "interp/vm/code.h"

namespace tcl {

// `name` is taken from the global namespace, and missing namespaces are made.
// A command that had the name is set aside.
Code DefineHostCommand(Interp& in, CommandSetId set, std::string_view name);

// Deletes the set's commands, and puts back each one that they displaced, if
// its name is free. It cannot be stopped.
void RemoveHostCommands(Interp& in, CommandSetId set);

}  // namespace tcl

#endif  // INTERP_HOST_COMMANDS_H_
