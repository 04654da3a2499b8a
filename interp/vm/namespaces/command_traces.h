// Runs the traces on commands. All of it runs Tcl code.
#ifndef INTERP_VM_NAMESPACES_COMMAND_TRACES_H_
#define INTERP_VM_NAMESPACES_COMMAND_TRACES_H_

#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

// Whether it has traces that a call sets off. This runs no Tcl code.
inline bool HasExecutionTraces(const Command& command) {
  unsigned events = 0;
  for (const Ref<CommandTrace>& trace : command.traces) events |= trace->events;
  return events >= CommandTrace::kEnter;
}

// Evaluates the script of any kind of trace, with `arguments` added to its last
// command. It cannot yield.
Code EvalTraceScript(Interp& in, const Value& script, Args arguments);

// `event` is kRename or kDelete. The result and errors are left as they were.
// After kDelete, none of the command's traces fires again.
void FireCommandTraces(Interp& in, Command& command, const Value& old_name,
                       const Value& new_name, CommandTrace::Event event);

// Invokes a command that has traces, or any command while steps are traced.
Code InvokeTraced(Interp& in, Command& command, Args words);

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_COMMAND_TRACES_H_
