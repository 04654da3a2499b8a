// A function that runs on a native stack of its own, and can stop halfway. Jobs
// and coroutines are fibers. The part of the stack in use is metered.
#ifndef INTERP_RUNTIME_FIBER_H_
#define INTERP_RUNTIME_FIBER_H_

#include <cstddef>

#include "interp/value/memory.h"

namespace tcl {

class Runtime;

class Fiber {
 public:
  explicit Fiber(Runtime& runtime) : runtime_(runtime) {}
  // It must not be suspended: call Abandon first.
  virtual ~Fiber();
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;

  // Starts Run, or goes on from Suspend. Returns true when Run has returned,
  // after which it may be started again. What Run throws is thrown from here.
  bool Resume();
  // From inside Run: returns to Resume's caller. Fibers that are running inside
  // this one stop with it. Not for use in a destructor or catch block.
  void Suspend();
  // If it is suspended, unwinds it by making Suspend throw.
  void Abandon() noexcept;

  bool is_suspended() const { return context_ != nullptr && !is_active_; }

 protected:
  virtual void Run() = 0;

 private:
  friend class Runtime;
  struct Context;

  void Begin();
  void End() noexcept;
  void Deepen();
  const void* stack_mark() const;

  Runtime& runtime_;
  Context* context_ = nullptr;  // At the top of the stack, while there is one.
  bool is_active_ = false;
};

}  // namespace tcl

#endif  // INTERP_RUNTIME_FIBER_H_
