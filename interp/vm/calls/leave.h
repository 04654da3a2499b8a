// Pops an activation when that needs no more than releasing its references.
// Returns are so frequent that this is inlined into the dispatch loop. Nothing
// here runs Tcl code.
#ifndef INTERP_VM_CALLS_LEAVE_H_
#define INTERP_VM_CALLS_LEAVE_H_

#include <span>

#include "interp/vm/calls/activation.h"

namespace tcl {

[[gnu::always_inline]] inline void PopActivation(
    Activation& activation) noexcept {
  CallStack& stack = activation.in.stack;
  stack.top = activation.below;
  activation.~Activation();
  stack.registers.Pop(&activation);
}

[[gnu::always_inline]] inline void PopScript(Activation& activation) noexcept {
  activation.script().~Script();
  PopActivation(activation);
}

// Empties a dying namespace, unless a frame still runs in it.
[[gnu::cold]] void DiscardIfUnused(Namespace& ns) noexcept;

// Releases a frame's hold on its namespace.
[[gnu::always_inline]] inline void ReleaseNamespace(Namespace& ns) noexcept {
  --ns.active_frames;
  if (ns.state == Namespace::State::kDying) DiscardIfUnused(ns);
  ns.DropRef();
}

// Pops a procedure's activation, whose locals hold no references.
[[gnu::always_inline]] inline void PopEmptyProc(
    Activation& activation) noexcept {
  Frame& frame = *activation.frame;
  activation.in.stack.frame = frame.caller;
  if (frame.owner != nullptr) frame.owner->~FrameOwner();
  ReleaseNamespace(*frame.ns);
  frame.~Frame();
  PopActivation(activation);
}

// Whether leaving the frame unsets `local`, which has a Var, and that may run
// a trace.
inline bool MayFireWhenLeft(const Slot& local) {
  const Var& var = *local.var();
  return var.home == &local && (var.traces || var.array);
}

// The fast path of Leave, for bytecode that has ended with kOk. Returns false
// and leaves the activation on top if leaving might run a trace or make a tail
// call.
[[gnu::always_inline]] inline bool LeavePlainly(
    Activation& activation) noexcept {
  if (!activation.proc) {
    PopScript(activation);
    return true;
  }
  Frame& frame = *activation.frame;
  if (frame.extras || !frame.ns->is_live()) [[unlikely]] {
    return false;
  }
  // Locals that cannot have traces are released on the way, and that cannot be
  // seen from the traces of a later one.
  for (Slot& local : std::span(frame.locals, frame.code->local_count)) {
    if (!local.holds_reference()) continue;
    if (!local.has_var()) {
      local.value() = Value();
    } else if (MayFireWhenLeft(local)) [[unlikely]] {
      return false;
    } else {
      local.ReleaseVar();
    }
  }
  PopEmptyProc(activation);
  return true;
}

}  // namespace tcl

#endif  // INTERP_VM_CALLS_LEAVE_H_
