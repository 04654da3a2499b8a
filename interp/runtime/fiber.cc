#include "interp/runtime/fiber.h"

#include <sys/mman.h>

#include <atomic>
#include <boost/context/detail/fcontext.hpp>
#include <exception>
#include <mutex>
#include <new>
#include <utility>

#include "interp/runtime/runtime.h"

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#elif defined(__SANITIZE_THREAD__)
#include <sanitizer/tsan_interface.h>
#endif

namespace tcl {
namespace {

using boost::context::detail::fcontext_t;
using boost::context::detail::transfer_t;

// A stack reserves address space, but only the pages that are touched use
// memory. The Budget is charged one kStackStep at a time, as CheckStack finds
// that the stack has grown.
#if defined(__SANITIZE_ADDRESS__)
// Stack frames are far larger under AddressSanitizer.
constexpr size_t kStackSize = size_t{128} << 20;
#elif defined(__SANITIZE_THREAD__)
// ThreadSanitizer records a fiber's calls in 65,536 slots, with no overflow
// check, so the stack must be too small to hold that many calls.
constexpr size_t kStackSize = size_t{4} << 20;
#else
constexpr size_t kStackSize = size_t{16} << 20;
#endif
constexpr size_t kStackStep = size_t{16} << 10;
// Headroom for library code, which does not call CheckStack.
constexpr size_t kStackReserve = size_t{1} << 20;
constexpr size_t kGuardSize = size_t{64} << 10;

struct Stack {
  char* bytes = nullptr;
  bool is_guarded = false;
};

// A guard page catches any overflow that CheckStack misses, but a guarded stack
// uses two of the process's roughly 65,530 memory mappings. Stacks beyond this
// count have no guard page, so the kernel can merge them into one mapping.
constexpr int kMaxGuardedStacks = 8192;
std::atomic<int> guarded_stacks{0};

Stack MapStack() {
  void* bytes =
      mmap(nullptr, kStackSize, PROT_READ | PROT_WRITE,
           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  if (bytes == MAP_FAILED) return {};
  madvise(bytes, kStackSize, MADV_NOHUGEPAGE);
  const bool is_guarded = guarded_stacks < kMaxGuardedStacks &&
                          mprotect(bytes, kGuardSize, PROT_NONE) == 0;
  if (is_guarded) ++guarded_stacks;
  return {static_cast<char*>(bytes), is_guarded};
}

void UnmapStack(Stack stack) {
  munmap(stack.bytes, kStackSize);
  if (stack.is_guarded) --guarded_stacks;
}

// A cache of a few stacks, so that most jobs need not call mmap.
class StackCache {
 public:
  ~StackCache() {
    while (count_ > 0) UnmapStack(stacks_[--count_]);
  }

  Stack Take() { return count_ > 0 ? stacks_[--count_] : Stack(); }
  bool Give(Stack stack) {
    if (count_ == kMaxStacks) return false;
    stacks_[count_++] = stack;
    return true;
  }

 private:
  static constexpr size_t kMaxStacks = 32;

  Stack stacks_[kMaxStacks];
  size_t count_ = 0;
};

// Do not keep the result across a fiber switch, after which the caller may be
// running on another thread.
[[gnu::noinline]] StackCache& StacksOfThisThread() {
  static thread_local StackCache cache;
  asm volatile("");  // Stops the compiler reusing an earlier call's result.
  return cache;
}

// A job that pauses often ends on another thread than it began on. Its stack
// gets back to the threads that begin jobs through this cache.
struct SharedStacks {
  static SharedStacks& Get() {
    static SharedStacks& shared = *new SharedStacks;
    return shared;
  }

  std::mutex mutex;
  StackCache cache;
};

Stack TakeStack() {
  Stack stack = StacksOfThisThread().Take();
  if (stack.bytes == nullptr) {
    SharedStacks& shared = SharedStacks::Get();
    const std::lock_guard lock(shared.mutex);
    stack = shared.cache.Take();
  }
  return stack.bytes != nullptr ? stack : MapStack();
}

void GiveStack(Stack stack, size_t depth_reached) {
  if (depth_reached <= 4 * kStackStep && stack.is_guarded) {
    if (StacksOfThisThread().Give(stack)) return;
    SharedStacks& shared = SharedStacks::Get();
    const std::lock_guard lock(shared.mutex);
    if (shared.cache.Give(stack)) return;
  }
  UnmapStack(stack);
}

// A suspended execution context that can be switched to.
struct Continuation {
  fcontext_t registers = nullptr;
  // The bounds of its stack, for AddressSanitizer.
  const void* stack_bottom = nullptr;
  size_t stack_size = 0;
  void* identity = nullptr;  // For ThreadSanitizer.
};

// The data that a context switch passes to its destination.
struct Message {
  Fiber* fiber;
  void* sender = nullptr;  // A Continuation::identity.
};

// Completes a context switch, and saves the context that it came from.
void Arrive(transfer_t transfer, [[maybe_unused]] void* fake_stack,
            Continuation* from) {
  from->registers = transfer.fctx;
#if defined(__SANITIZE_ADDRESS__)
  __sanitizer_finish_switch_fiber(fake_stack, &from->stack_bottom,
                                  &from->stack_size);
#elif defined(__SANITIZE_THREAD__)
  from->identity = static_cast<Message*>(transfer.data)->sender;
#endif
}

// Switches to `other`. When control returns, `*other` is the context that
// switched back.
void SwitchWith(Continuation* other, Fiber* fiber) {
  Message message = {fiber};
  const fcontext_t target = other->registers;
  void* fake_stack = nullptr;
#if defined(__SANITIZE_ADDRESS__)
  __sanitizer_start_switch_fiber(&fake_stack, other->stack_bottom,
                                 other->stack_size);
#elif defined(__SANITIZE_THREAD__)
  message.sender = __tsan_get_current_fiber();
  __tsan_switch_to_fiber(other->identity, 0);
#endif
  Arrive(boost::context::detail::jump_fcontext(target, &message), fake_stack,
         other);
}

}  // namespace

struct alignas(64) Fiber::Context {
  static void Main(transfer_t transfer) {
    Fiber& fiber = *static_cast<Message*>(transfer.data)->fiber;
    Context& context = *fiber.context_;
    Arrive(transfer, nullptr, &context.outside);
    try {
      fiber.Run();
    } catch (...) {
      context.failure = std::current_exception();
    }
    context.has_ended = true;
    SwitchWith(&context.outside, nullptr);
  }

  Stack stack;
  Fiber* innermost;  // The fiber that was running when this one was suspended.
  size_t depth = kStackStep;
  size_t charged = 0;
  Continuation inside;
  Continuation outside;
  std::exception_ptr failure;
  bool has_ended = false;
  bool is_abandoned = false;
};

Fiber::~Fiber() = default;

void Fiber::Begin() {
  // A job's first kStackStep is not charged, so that a session at its memory
  // limit can still run a job.
  const size_t charge = runtime_.running_ == nullptr ? 0 : kStackStep;
  if (charge > 0) runtime_.Charge(charge);
  const Stack stack = TakeStack();
  if (stack.bytes == nullptr) {
    runtime_.Refund(charge);
    Budget::ThrowOutOfMemory();
  }
  const size_t usable = kStackSize - sizeof(Context);
  context_ = new (stack.bytes + usable)
      Context{.stack = stack, .innermost = this, .charged = charge};
  context_->inside = {
      boost::context::detail::make_fcontext(context_, usable, Context::Main),
      stack.bytes, usable};
#if defined(__SANITIZE_THREAD__)
  context_->inside.identity = __tsan_create_fiber(0);
#endif
}

void Fiber::End() noexcept {
  Context* context = std::exchange(context_, nullptr);
  const Stack stack = context->stack;
  const size_t depth = context->depth;
  runtime_.Refund(context->charged);
#if defined(__SANITIZE_THREAD__)
  __tsan_destroy_fiber(context->inside.identity);
#endif
  context->~Context();
#if defined(__SANITIZE_ADDRESS__)
  ASAN_UNPOISON_MEMORY_REGION(stack.bytes + kStackSize - kStackStep,
                              kStackStep);
#endif
  GiveStack(stack, depth);
}

bool Fiber::Resume() {
  if (context_ == nullptr) Begin();
  Fiber* const outer = runtime_.running_;
  runtime_.SetRunning(context_->innermost);
  is_active_ = true;
  SwitchWith(&context_->inside, this);
  is_active_ = false;
  runtime_.SetRunning(outer);
  if (!context_->has_ended) return false;
  const std::exception_ptr failure =
      context_->is_abandoned ? nullptr : context_->failure;
  End();
  if (failure) std::rethrow_exception(failure);
  return true;
}

void Fiber::Suspend() {
  context_->innermost = runtime_.running_;
  SwitchWith(&context_->outside, nullptr);
  if (context_->is_abandoned) throw Stopped{Stopped::kAbandoned};
}

void Fiber::Abandon() noexcept {
  while (is_suspended()) {
    context_->is_abandoned = true;
    Resume();
  }
}

const void* Fiber::stack_mark() const {
  return context_->stack.bytes + kStackSize - context_->depth;
}

void Fiber::Deepen() {
  while (__builtin_frame_address(0) < stack_mark()) {
    if (context_->depth + kStackReserve >= kStackSize) {
      throw Stopped{Stopped::kStackLimit};
    }
    runtime_.Charge(kStackStep);
    context_->charged += kStackStep;
    context_->depth += kStackStep;
  }
  runtime_.SetRunning(this);
}

}  // namespace tcl
