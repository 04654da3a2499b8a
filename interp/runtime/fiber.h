// A fiber: a function that runs on its own native stack, and can be suspended
// and resumed. A job is a fiber, and so is a native command that a coroutine
// can yield from. The part of the stack that is in
// use is charged to the Budget.
#ifndef INTERP_RUNTIME_FIBER_H_
#define INTERP_RUNTIME_FIBER_H_

#include <cstddef>

#include "interp/value/memory.h"

namespace tcl {

class Runtime;
struct Stack;

class Fiber {
 public:
  explicit Fiber(Runtime& runtime) : runtime_(runtime) {}
  // The fiber must not be suspended; call Abandon first.
  virtual ~Fiber();
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;

  // Takes a stack for a fiber that runs inside a job, or returns false if none
  // is free. Resume must be called next.
  bool TryBorrowStack();

  // Starts Run, or continues from Suspend. Returns true if Run has returned,
  // after which the fiber may be started again. Rethrows any exception from
  // Run. If a job finds no stack free, it starts on a small one, and its
  // evaluations are stopped with Stopped::kNoStack.
  bool Resume();
  // Called from inside Run, to switch back to the caller of Resume. Fibers that
  // are running inside this one are suspended with it. Must not be called from
  // a destructor or catch block.
  void Suspend();
  // If the fiber is suspended, unwinds its stack by making Suspend throw.
  void Abandon() noexcept;

  bool is_suspended() const { return context_ != nullptr && !is_active_; }

 protected:
  virtual void Run() = 0;

 private:
  friend class Runtime;
  struct Context;

  void TakeJobStack();
  void Begin(const Stack& stack);
  void End() noexcept;
  void Deepen();
  const void* stack_mark() const;

  Runtime& runtime_;
  // Stored at the top of the fiber's stack. Null while it has no stack.
  Context* context_ = nullptr;
  bool is_active_ = false;
};

}  // namespace tcl

#endif  // INTERP_RUNTIME_FIBER_H_
