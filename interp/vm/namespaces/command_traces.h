// Runs the traces on commands. Every function here runs Tcl code unless it says
// otherwise.
#ifndef INTERP_VM_NAMESPACES_COMMAND_TRACES_H_
#define INTERP_VM_NAMESPACES_COMMAND_TRACES_H_

#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

// Whether `command` has traces that fire on a call. Runs no Tcl code.
inline bool HasExecutionTraces(const Command& command) {
  unsigned events = 0;
  for (const Ref<CommandTrace>& trace : command.traces) events |= trace->events;
  return events >= CommandTrace::kEnter;
}

// Evaluates the script of any kind of trace, with `arguments` appended to its
// last command. The script cannot yield.
Code EvalTraceScript(Interp& in, const Value& script, Args arguments);

// Fires the traces for `event`, which is kRename or kDelete. Preserves the
// interpreter's result and error state. After kDelete, none of the command's
// traces fires again.
void FireCommandTraces(Interp& in, Command& command, const Value& old_name,
                       const Value& new_name, CommandTrace::Event event);

// Starts a command, as the functions of control.h do, and fires its execution
// traces and any active step traces.
Code StartTraced(Interp& in, Command& command, Args words);

// Keeps `trace` from firing again, even in a call that it is stepping through.
void CancelCommandTrace(Interp& in, CommandTrace& trace) noexcept;

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_COMMAND_TRACES_H_
