#include "interp/runtime/fiber.h"

#include <sys/mman.h>

#include <atomic>
#include <boost/context/detail/fcontext.hpp>
#include <exception>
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

// A stack is address space; only the part that has been reached is memory. It
// is charged a step at a time, as CheckStack finds it growing.
#if defined(__SANITIZE_ADDRESS__)
constexpr size_t kStackSize = size_t{128} << 20;  // Its frames are far larger.
#elif defined(__SANITIZE_THREAD__)
// It records a fiber's calls in 65,536 slots, and does not check for their end.
constexpr size_t kStackSize = size_t{4} << 20;
#else
constexpr size_t kStackSize = size_t{16} << 20;
#endif
constexpr size_t kStackStep = size_t{16} << 10;
// Left for library code, which does not call CheckStack.
constexpr size_t kStackReserve = size_t{1} << 20;
constexpr size_t kGuardSize = size_t{64} << 10;

struct Stack {
  char* bytes = nullptr;
  bool is_guarded = false;
};

// A guard page backs up CheckStack, but takes two of the process's 65,530 or so
// mappings. Stacks beyond this many go without, and merge into one mapping.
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

// Keeps a few stacks for the thread, so that a job need not map one.
class StackPool {
 public:
  // The caller may move to another thread, so it must not keep the address.
  [[gnu::noinline]] static StackPool& OfThisThread() {
    static thread_local StackPool pool;
    asm volatile("");  // Or the compiler may reuse an earlier call's result.
    return pool;
  }

  ~StackPool() {
    while (count_ > 0) UnmapStack(stacks_[--count_]);
  }

  Stack Take() { return count_ > 0 ? stacks_[--count_] : MapStack(); }

  void Give(Stack stack, size_t depth_reached) {
    if (count_ == kMaxStacks || depth_reached > 4 * kStackStep ||
        !stack.is_guarded) {
      UnmapStack(stack);
    } else {
      stacks_[count_++] = stack;
    }
  }

 private:
  static constexpr size_t kMaxStacks = 32;

  Stack stacks_[kMaxStacks];
  size_t count_ = 0;
};

// A place where code is waiting to go on.
struct Continuation {
  fcontext_t registers = nullptr;
  // The stack that it is on, for AddressSanitizer.
  const void* stack_bottom = nullptr;
  size_t stack_size = 0;
  void* identity = nullptr;  // For ThreadSanitizer.
};

// What goes with a switch.
struct Message {
  Fiber* fiber;
  void* sender = nullptr;  // A Continuation::identity.
};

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

// Goes on at `other`. When control comes back, `other` is where it came from.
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
  Fiber* innermost;  // Which one was running when this one was suspended.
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
  // A job's first step is free, so that a full session can still run one.
  const size_t charge = runtime_.running_ == nullptr ? 0 : kStackStep;
  if (charge > 0) runtime_.Charge(charge);
  const Stack stack = StackPool::OfThisThread().Take();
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
  StackPool::OfThisThread().Give(stack, depth);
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
