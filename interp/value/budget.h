// Enforces a session's limits on memory, time and native stack.
//
// While a thread works for a session, that session's Budget is the thread's
// current one, and every allocation in this library is charged to it (the
// "metered heap"). A value must be freed under the Budget that it was created
// under.
//
// Tcl's completion codes are return values. A stop is the C++ exception
// Stopped, which no script can catch. Any allocation, Poll or CheckStack can
// throw it, so all code holds its resources with RAII and allocates before it
// changes lasting state. Destructors and catch blocks must never call Poll,
// because the evaluation may pause inside Poll and resume on another thread.
//
// The primitives whose cost grows with their input poll by themselves:
// allocating a large block, and comparing, scanning or converting a long
// string. So a loop over many long values can be stopped even if it never calls
// Poll. A destructor or noexcept function that uses such a primitive needs a
// DeferPolls.
#ifndef INTERP_VALUE_BUDGET_H_
#define INTERP_VALUE_BUDGET_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>

namespace tcl {

class Watcher;

// Thrown to end an evaluation from outside the script.
struct Stopped {
  enum Cause {
    kTimeLimit,
    kMemoryLimit,
    kPoolEmpty,  // The memory that sessions share has run out.
    kStackLimit,
    kNoStack,  // The process has no address space left for the job's stack.
    kInterrupted,
    kExit,       // The script called `exit`.
    kAbandoned,  // Unwinds an abandoned fiber, and goes no further than it.
  };
  Cause cause;
  int exit_status = 0;
};

// Counts a session's memory and provides the fast paths of its limit checks.
// Each check compares against a threshold (a "mark") or reads a flag, and only
// then calls a virtual slow path, which Runtime implements.
class Budget {
 public:
  // Makes a Budget the thread's current one, for the Scope's lifetime.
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

  // The bytes in use, including the system allocator's overhead.
  size_t used() const { return used_; }
  // Charge and Refund account for memory that did not come from Allocate.
  // Charge throws Stopped if a limit would be exceeded.
  void Charge(size_t bytes) {
    if (bytes > memory_mark_ || used_ > memory_mark_ - bytes) [[unlikely]] {
      RaiseMemoryMark(bytes);
    }
    used_ += bytes;
  }
  void Refund(size_t bytes) { used_ -= bytes; }
  // Returns the blocks on the free lists to the system allocator.
  void ReleaseSpareBlocks();

  // Makes the next Poll call PollSlow. Safe from any thread or signal handler.
  void RequestPoll() { poll_requested_.store(true); }
  bool is_poll_requested() const {
    return poll_requested_.load(std::memory_order_relaxed);
  }
  void Poll() {
    if (is_poll_requested()) [[unlikely]] {
      poll_requested_.store(false);
      PollSlow();
    }
  }

  // The poll that a primitive makes. It does nothing during a DeferPolls, or
  // while an exception unwinds the stack.
  void PollInPrimitive() {
    if (is_poll_requested() && deferrals_ == 0 &&
        std::uncaught_exceptions() == 0) [[unlikely]] {
      Poll();
    }
  }

  void CheckStack() {
    if (__builtin_frame_address(0) < stack_mark_) [[unlikely]] {
      DeepenStack();
    }
  }

  // The maximum width of an integer that arithmetic may produce.
  size_t integer_bits = size_t{1} << 22;

  // Null unless the session's changes are being tracked; see edit_log.h.
  Watcher* watcher = nullptr;

  [[noreturn]] static void ThrowOutOfMemory();

 protected:
  // The slow path of Poll. May pause the evaluation, or throw Stopped.
  virtual void PollSlow() {}
  // Called when the stack has grown past the stack mark. Moves the mark, or
  // throws Stopped.
  virtual void DeepenStack() {}
  void set_stack_mark(const void* mark) { stack_mark_ = mark; }
  // Called when `bytes` more would exceed the memory mark. Returns to allow the
  // allocation, or throws Stopped.
  virtual void RaiseMemoryMark(size_t /*bytes*/) { ThrowOutOfMemory(); }
  void set_memory_mark(size_t bytes) { memory_mark_ = bytes; }

 private:
  friend void* Allocate(size_t bytes);
  friend void Deallocate(void* block, size_t bytes) noexcept;
  friend class DeferPolls;
  friend class ObjectDeleter;

  static constexpr size_t kSizeClasses = 32;
  struct SpareBlock {
    SpareBlock* next;
  };

  std::atomic<bool> poll_requested_{false};
  int deferrals_ = 0;  // The number of DeferPolls in existence.
  const void* stack_mark_ = nullptr;
  size_t used_ = 0;
  size_t memory_mark_ = SIZE_MAX;
  size_t spare_bytes_ = 0;
  // A free list for each small size class.
  SpareBlock* spare_[kSizeClasses] = {};
  // The state of ObjectDeleter, in value.cc: its recursion depth, and the
  // linked list of Objects that it has yet to free.
  int free_depth_ = 0;
  void* deferred_ = nullptr;
};

// Allocates memory on the metered heap, aligned to 16 bytes. The limit is
// checked before the system allocator is called. Deallocate must be passed the
// size that was requested. Allocating a large block also polls.
void* Allocate(size_t bytes);
void Deallocate(void* block, size_t bytes) noexcept;
// Resizes a block, moving its contents as raw bytes. If this throws, the block
// is unchanged.
void* Reallocate(void* block, size_t old_bytes, size_t new_bytes);

// Checks whether the job must pause, has run out of time or was interrupted. It
// costs about a nanosecond. Every loop whose length a script controls must call
// it, unless the loop makes one quick pass over one value. It runs no Tcl code
// and changes no value.
void Poll();
void PollInPrimitive();

// Text of more than this many bytes costs more to read than a Poll does.
inline constexpr size_t kLongText = 64;

// Polls before a pass over `bytes` bytes, unless they are few. A script can
// repeat one long value a million times at no cost in memory, so work must be
// counted in bytes and not in values.
inline void PollIfLong(size_t bytes) {
  if (bytes > kLongText) [[unlikely]] {
    PollInPrimitive();
  }
}

// Keeps the primitives from polling, for this object's lifetime. A pause or
// stop that is due happens at the first poll afterwards. The work must be
// bounded, and must not run Tcl code.
class DeferPolls {
 public:
  DeferPolls() : budget_(Budget::Current()) { ++budget_.deferrals_; }
  ~DeferPolls() { --budget_.deferrals_; }
  DeferPolls(const DeferPolls&) = delete;
  DeferPolls& operator=(const DeferPolls&) = delete;

 private:
  Budget& budget_;
};

// Charges for stack growth, and throws Stopped before the stack can overflow.
// Every native recursion whose depth a script controls must call it at each
// level.
void CheckStack();

// Throws Stopped if `count` items of `size` bytes could not be allocated now.
// Use it to reject a huge operation before starting on it. The multiplication
// is checked for overflow.
void CheckRoom(size_t count, size_t size = 1);

// Charges for memory outside the metered heap, such as a std::string for the
// host, and refunds it at the end of the scope.
class ScopedCharge {
 public:
  ScopedCharge() : budget_(Budget::Current()) {}
  ~ScopedCharge() { budget_.Refund(bytes_); }
  ScopedCharge(const ScopedCharge&) = delete;
  ScopedCharge& operator=(const ScopedCharge&) = delete;

  // Call this before allocating. Throws Stopped if a limit would be exceeded.
  void Add(size_t bytes) {
    budget_.Charge(bytes);
    bytes_ += bytes;
  }

 private:
  Budget& budget_;
  size_t bytes_ = 0;
};

}  // namespace tcl

#endif  // INTERP_VALUE_BUDGET_H_
