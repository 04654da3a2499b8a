// What a session may spend: memory, time and native stack.
//
// While a thread works for a session, that session's Budget is the thread's
// current one, and everything in this library is charged to it. A value must be
// freed under the Budget that it was made under.
//
// Tcl's own codes are return values. The one exception that this library throws
// is Stopped, which no script can catch. It can come from any allocation, from
// Poll and from CheckStack, so all code holds its resources with RAII and makes
// its allocations before it changes lasting state. Destructors and catch blocks
// never call Poll, since the evaluation may move to another thread in there.
#ifndef INTERP_VALUE_BUDGET_H_
#define INTERP_VALUE_BUDGET_H_

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace tcl {

// Thrown to end an evaluation from outside the script.
struct Stopped {
  enum Cause {
    kTimeLimit,
    kMemoryLimit,
    kPoolEmpty,  // The memory that sessions share has run out.
    kStackLimit,
    kInterrupted,
    kExit,       // The script called `exit`.
    kAbandoned,  // A suspended fiber is being unwound; it stops there.
  };
  Cause cause;
  int exit_status = 0;
};

class Budget {
 public:
  // Makes a Budget the thread's current one, for the Scope's life.
  class Scope {
   public:
    explicit Scope(Budget* budget);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Budget* previous_;
  };

  Budget() = default;
  virtual ~Budget();
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;

  static Budget& Current();

  // Memory, in bytes, counting the system allocator's overhead.
  size_t used() const { return used_; }
  // Accounts for memory that Allocate did not provide. Charge throws if a limit
  // would be passed.
  void Charge(size_t bytes) {
    if (bytes > memory_mark_ || used_ > memory_mark_ - bytes) [[unlikely]] {
      RaiseMemoryMark(bytes);
    }
    used_ += bytes;
  }
  void Refund(size_t bytes) { used_ -= bytes; }
  // Hands the freed blocks that are kept for reuse back to the system.
  void ReleaseSpareBlocks();

  // Makes the next Poll call Attend. Safe from any thread or signal handler.
  void RequestAttention() { attention_.store(true); }
  bool wants_attention() const {
    return attention_.load(std::memory_order_relaxed);
  }
  void Poll() {
    if (wants_attention()) [[unlikely]] {
      attention_.store(false);
      Attend();
    }
  }

  void CheckStack() {
    if (__builtin_frame_address(0) < stack_mark_) [[unlikely]] {
      DeepenStack();
    }
  }

  // The widest integer that arithmetic may make.
  size_t integer_bits = size_t{1} << 22;

  [[noreturn]] static void ThrowOutOfMemory();

 protected:
  // May pause the evaluation, or throw Stopped.
  virtual void Attend() {}
  // The stack has grown past the mark: moves the mark, or throws Stopped.
  virtual void DeepenStack() {}
  void set_stack_mark(const void* mark) { stack_mark_ = mark; }
  // `bytes` more would pass the mark: allows them, or throws Stopped.
  virtual void RaiseMemoryMark(size_t /*bytes*/) { ThrowOutOfMemory(); }
  void set_memory_mark(size_t bytes) { memory_mark_ = bytes; }

 private:
  friend void* Allocate(size_t bytes);
  friend void Deallocate(void* block, size_t bytes) noexcept;
  friend class Reaper;

  static constexpr size_t kSizeClasses = 16;
  struct SpareBlock {
    SpareBlock* next;
  };

  std::atomic<bool> attention_{false};
  const void* stack_mark_ = nullptr;
  size_t used_ = 0;
  size_t memory_mark_ = SIZE_MAX;
  size_t spare_bytes_ = 0;
  SpareBlock* spare_[kSizeClasses] = {};
  // Reaper's state: how deep freeing has recursed, and what it put off.
  int free_depth_ = 0;
  void* deferred_ = nullptr;
};

// Metered memory, aligned to 16 bytes. The limit is checked before the system
// is asked. Deallocate must be given the size that was asked for.
void* Allocate(size_t bytes);
void Deallocate(void* block, size_t bytes) noexcept;
// Resizes a block of plain bytes. If it throws, the block is unchanged.
void* Reallocate(void* block, size_t old_bytes, size_t new_bytes);

// The one check that serves pausing, time limits and interrupts. It costs about
// a nanosecond; every loop whose length a script decides calls it, unless it
// runs at the speed of memcpy. It runs no Tcl code and changes no value.
void Poll();

// Every native recursion whose depth a script decides calls this at each level.
void CheckStack();

// Throws now if `count` items of `size` bytes could not be allocated. For
// refusing a huge job before any of it is done; it is safe against overflow.
void CheckRoom(size_t count, size_t size = 1);

}  // namespace tcl

#endif  // INTERP_VALUE_BUDGET_H_
