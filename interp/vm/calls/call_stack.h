// The call stack: the state of all running Tcl code, kept on the heap.
//
// A command does not call a script and wait for it. It pushes entries that say
// what is to run and what is to happen afterwards, and returns. The dispatch
// loop then follows one rule: whatever code a command returns goes to the entry
// that is now on top.
//
//   - If the code is kEntered, that entry is a new Activation, which starts.
//   - Otherwise an Activation goes on from the call at its `pc`,
//   - a Continuation is resumed, and returns a code in its turn,
//   - and a NativeCall returns the code to the C++ function that made it.
//
// So calls nest without using the native stack, and a coroutine is only another
// CallStack. To yield or resume, a command swaps the stacks and returns.
#ifndef INTERP_VM_CALLS_CALL_STACK_H_
#define INTERP_VM_CALLS_CALL_STACK_H_

#include <cstdint>
#include <utility>

#include "interp/vm/calls/register_stack.h"

namespace tcl {

class Coroutine;
struct Frame;

struct StackEntry {
  enum class Kind : uint8_t {
    kActivation,
    // An Activation that waits for a command which it runs from source text.
    kInterpreting,
    kContinuation,
    kListScript,  // A Continuation that runs a list as a script.
    // A Continuation that is handed kTailcall, and so can end before the tail
    // call starts. For any other entry, the tail call runs first.
    kTailContinuation,
    kForwardedCall,  // A kTailContinuation that has a Rewrite.
    kNativeCall,
  };

  bool is_activation() const { return kind <= Kind::kInterpreting; }

  StackEntry* below;
  // The CallStack's fields of these names are restored before the entry goes
  // on.
  Frame* frame;
  int depth;
  Kind kind;
  // A tail call has replaced a command that this entry started. Unless it has
  // source text, errorInfo does not show that command.
  bool has_tail_called;
};

// The execution state of an interpreter. Each coroutine has its own.
struct CallStack {
  // Goes field by field, since wide loads would have to wait for the narrow
  // stores that have just been made.
  void Swap(CallStack& other) noexcept {
    std::swap(top, other.top);
    std::swap(frame, other.frame);
    std::swap(depth, other.depth);
    std::swap(outer_depth, other.outer_depth);
    std::swap(coroutine, other.coroutine);
    std::swap(yield_barriers, other.yield_barriers);
    std::swap(has_native_stack, other.has_native_stack);
    std::swap(checked_invalidations, other.checked_invalidations);
    registers.Swap(other.registers);
  }

  StackEntry* top = nullptr;
  Frame* frame = nullptr;  // The frame whose variables are in use.
  // The number of commands in progress, for the recursion limit. As in tclsh,
  // an inlined command does not count.
  int depth = 0;
  int outer_depth = 0;  // The same, for all the stacks that resumed this one.
  Coroutine* coroutine = nullptr;  // The coroutine that owns this stack.
  // While this is not 0, `yield` is an error. See YieldBarrier and NativeCall.
  int yield_barriers = 0;
  // Whether the code is running on a native stack that `coroutine` has
  // borrowed.
  bool has_native_stack = false;
  // The Interp::invalidations at which DeoptimizeStaleCode last checked this
  // stack.
  uint64_t checked_invalidations = 0;
  RegisterStack registers;
};

}  // namespace tcl

#endif  // INTERP_VM_CALLS_CALL_STACK_H_
