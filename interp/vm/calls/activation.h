// Starts and ends the execution of bytecode.
#ifndef INTERP_VM_CALLS_ACTIVATION_H_
#define INTERP_VM_CALLS_ACTIVATION_H_

#include <cstddef>
#include <new>
#include <string_view>
#include <utility>

#include "interp/compile/bytecode.h"
#include "interp/value/value.h"
#include "interp/vm/calls/call_stack.h"
#include "interp/vm/calls/frame.h"
#include "interp/vm/calls/location.h"
#include "interp/vm/calls/proc.h"
#include "interp/vm/code.h"
#include "interp/vm/interp.h"

namespace tcl {

// The source of running code that is not a procedure's body.
struct Script {
  Value text;
  std::string_view role;    // As for StartBody.
  bool is_body = false;     // Whether StartBody started it.
  bool is_located = false;  // Whether `location` has been computed yet.
  Location location;
};

// The entry of one running script, expression or procedure body. It is followed
// in memory by a procedure's Frame and FrameOwner, or else by a Script, and
// then by its temporaries and its locals.
struct Activation : StackEntry {
  Script& script() const {
    return *reinterpret_cast<Script*>(const_cast<Activation*>(this) + 1);
  }
  std::string_view source() const {
    return (proc ? proc->body : script().text).str();
  }
  // Returns the nearest activation below this one, or null.
  Activation* Previous() const;
  // Whether it is calling a command whose bodies tclsh would have inlined.
  bool HidesBodies() const {
    if (pc->op == Opcode::kCallBuiltin)
      return code->call_sites[pc->b].hides_bodies;
    return pc->op == Opcode::kInterpret && kind == Kind::kActivation &&
           code->CommandAt(pc)->hid_bodies;
  }
  // Whether tclsh compiles this code as part of a procedure's body.
  bool IsInProcedureBody() const {
    return proc || code->kind == CodeKind::kBody;
  }

  bool store_failed;  // The error came from storing the result.
  Interp& in;
  Ref<Bytecode> code;
  Value* registers;  // The first local.
  // The running instruction. Most fast paths do not update it, so it must be
  // set before calling anything that may read it.
  const Instruction* pc;
  Ref<Proc> proc;  // Null for a script or expression.
  Code status;     // The code that is being unwound.
};

// Returns the first activation at or below `entry`, or null.
inline Activation* FirstActivation(StackEntry* entry) {
  while (entry != nullptr && !entry->is_activation()) entry = entry->below;
  return static_cast<Activation*>(entry);
}
inline Activation* Activation::Previous() const {
  return FirstActivation(below);
}
inline Activation* InnermostActivation(const Interp& in) {
  return FirstActivation(in.stack.top);
}

// Pushes an activation that runs `code`, whose source is `text`, in the current
// frame. Runs no Tcl code.
Activation& EnterScript(Interp& in, Bytecode& code, const Value& text);

// Pops the top activation, whose temporaries must be empty. Takes the code with
// which its bytecode ended, and returns the code for the entry below. May run
// traces.
Code Leave(Activation& activation, Code code);
// Pops the top activation, whatever its state. Runs no Tcl code.
void Abandon(Activation& activation) noexcept;

// Runs Tcl code: the dispatch loop. Passes `code` to the top entry, and goes on
// until a code reaches a NativeCall.
void Dispatch(Interp& in, Code code);

}  // namespace tcl

#endif  // INTERP_VM_CALLS_ACTIVATION_H_
