// Coroutines. Each is a command that owns a call stack, and swaps that stack
// into the interpreter while it runs.
#ifndef INTERP_VM_CALLS_COROUTINE_H_
#define INTERP_VM_CALLS_COROUTINE_H_

#include <cstdint>
#include <functional>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/vm/calls/call_stack.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/command.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {

// A coroutine is also the bottom entry of its own stack. Start, Invoke and
// Yield return as the functions of control.h do.
class Coroutine final : public Command, private Continuation {
 public:
  enum class State : uint8_t { kActive, kInYield, kInYieldto, kEnded };

  explicit Coroutine(Interp& in);
  ~Coroutine() override;

  // Starts the command `words`, resolved in `context`.
  Code Start(Args words, Namespace& context);
  Code Invoke(Interp& in, Args words) override;
  // Called from inside the coroutine. Passes the interpreter's result to the
  // resumer, or has the resumer run `tailcall` if that is not empty.
  Code Yield(List tailcall);
  // Schedules the command `words` to run when the coroutine is resumed. Its
  // result becomes the result of the `yield`.
  void Inject(Args words) { injected_.Append(List(words).ToValue()); }

  // The fast paths of resuming and yielding, from one Activation straight to
  // another. Each swaps the stacks and returns true, or does nothing.
  bool TryToResume() {
    if (state_ != State::kInYield || borrowed_ || !injected_.empty() ||
        stack_.top->kind != StackEntry::Kind::kActivation) [[unlikely]] {
      return false;
    }
    in_.runtime().is_structure_dirty = true;
    SwitchIn();
    return true;
  }
  bool TryToYield() {
    // A deleted coroutine is unwound instead, and has no other reference.
    if (in_.stack.yield_barriers > 0 || borrowed_ || is_unwinding_ ||
        is_deleted() || stack_.top->kind != StackEntry::Kind::kActivation)
        [[unlikely]] {
      return false;
    }
    state_ = State::kInYield;
    in_.SwapStack(stack_);
    DropRef();
    return true;
  }

  State state() const { return state_; }
  bool is_suspended() const {
    return state_ == State::kInYield || state_ == State::kInYieldto;
  }
  // While the coroutine is active, the stack that resumed it.
  const CallStack& resumer() const { return stack_; }

  void OnDelete(Interp& in) override;
  void Clear() noexcept override;
  Value Save(Saver& saver) const override;

 private:
  friend Code CallYieldable(Interp& in, const std::function<Code()>& function);
  class BorrowedStack;
  class Injection;

  // Swaps the coroutine's stack in, and holds a reference until it is out
  // again.
  void SwitchIn() noexcept {
    AddRef();
    state_ = State::kActive;
    stack_.outer_depth = in_.stack.outer_depth + in_.stack.depth;
    in_.SwapStack(stack_);
  }
  // Swaps it out, and returns that reference.
  Ref<Coroutine> SwitchOut() noexcept;
  // Switches in, and goes on from the `yield`.
  Code Continue();
  // Returns the code of the `yield` that has just been resumed.
  Code FinishYield();
  // Switches out after a `yield`, and returns the code for the resumer.
  Code Suspend();
  // Runs the function on the borrowed stack until it returns or yields.
  Code RunBorrowed();
  // Ends the suspended coroutine by resuming it with an error that nothing can
  // catch, so that the unset traces on its variables run.
  void Unwind();
  // Frees the suspended coroutine's stack. Runs no Tcl code.
  void AbandonStack() noexcept;

  // The end of the body, and its removal by a stop.
  Code Resume(Interp& in, Code code) override;
  void Pop(Interp& in) noexcept override;

  Interp& in_;
  CallStack stack_;  // While the coroutine is active, this is the resumer's.
  State state_ = State::kEnded;
  bool is_unwinding_ = false;
  List body_;
  List tailcall_;
  List injected_;  // Lists of words. The next to run is last.
  Ref<BorrowedStack> borrowed_;
  Coroutine* next_abandoned_ = nullptr;  // See Interp::abandoned_coroutines.
};

// Calls `function`, which may run Tcl code to its end, in such a way that the
// code can yield. In a coroutine, the function runs on a native stack that is
// borrowed until it returns. If none is free, it runs all the same, and a
// `yield` is an error that says so. Returns as the functions of control.h do,
// and so may `function`.
//
// The caller returns before the function does, so the function may capture only
// what a Continuation could hold.
Code CallYieldable(Interp& in, const std::function<Code()>& function);

// The same for a whole command, for use in its row.
template <CommandFunction function>
Code Yieldable(Interp& in, Args args) {
  if (in.stack.coroutine == nullptr) return function(in, args);
  return CallYieldable(in, [&in, args] { return function(in, args); });
}

}  // namespace tcl

#endif  // INTERP_VM_CALLS_COROUTINE_H_
