// The native stacks that fibers run on. A stack takes address space, which the
// whole process shares, but only the pages that are touched take memory. Any
// thread may call these functions.
#ifndef INTERP_RUNTIME_STACKS_H_
#define INTERP_RUNTIME_STACKS_H_

#include <cstddef>

namespace tcl {

struct Stack {
  char* bytes = nullptr;  // Null if no stack could be had.
  size_t size = 0;
  size_t reserve = 0;  // Headroom for library code, which does not CheckStack.
  bool is_guarded = false;
};

// The most memory that one session may hold, whatever its own limit. Under
// `ulimit -v`, that stops a script while malloc still has room to report it.
size_t MaxHeap();

// The most full-sized stacks that the process maps. Under `ulimit -v`, that
// leaves most of the address space to the heap.
size_t MaxStacks();

// Returns a full-sized stack, or none.
Stack TakeStack();
// Returns a stack that is only large enough to report an error on, or none.
Stack TakeSmallStack();
// Takes back a stack, of which the top `depth` bytes have been used.
void GiveStack(Stack stack, size_t depth);

}  // namespace tcl

#endif  // INTERP_RUNTIME_STACKS_H_
