#include "interp/runtime/fiber.h"

#include <algorithm>
#include <atomic>
#include <boost/context/detail/fcontext.hpp>
#include <exception>
#include <new>
#include <utility>

#include "interp/runtime/runtime.h"
#include "interp/runtime/stacks.h"

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#elif defined(__SANITIZE_THREAD__)
#include <sanitizer/tsan_interface.h>
#endif

namespace tcl {
namespace {

using boost::context::detail::fcontext_t;
using boost::context::detail::transfer_t;

// The Budget is charged one step at a time, as CheckStack finds that the stack
// has grown.
constexpr size_t kStackStep = size_t{16} << 10;

// The stacks that fibers inside jobs hold, in the whole process. They can be
// held for ever, so they are limited to a share of all stacks, and one session
// to a share of that.
std::atomic<size_t> borrowed_stacks{0};
constexpr size_t kShare = 4;

size_t MaxBorrowedStacks() {
  constexpr size_t kMost = 4096;
  return std::min(MaxStacks() / kShare, kMost);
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
  bool is_borrowed = false;
  bool has_ended = false;
  bool is_abandoned = false;
};

Fiber::~Fiber() = default;

bool Fiber::TryBorrowStack() {
  if (runtime_.borrowed_stacks_ * kShare >= MaxBorrowedStacks()) return false;
  runtime_.Charge(kStackStep);
  const Stack stack =
      ++borrowed_stacks <= MaxBorrowedStacks() ? TakeStack() : Stack();
  if (stack.bytes == nullptr) {
    --borrowed_stacks;
    runtime_.Refund(kStackStep);
    return false;
  }
  ++runtime_.borrowed_stacks_;
  Begin(stack);
  context_->charged = kStackStep;
  context_->is_borrowed = true;
  return true;
}

// A job's first kStackStep is not charged, so that a session at its memory
// limit can still run a job.
void Fiber::TakeJobStack() {
  Stack stack = TakeStack();
  if (stack.bytes == nullptr) {
    stack = TakeSmallStack();
    if (stack.bytes == nullptr) Budget::ThrowOutOfMemory();
    runtime_.stop = Stopped{Stopped::kNoStack};
  }
  Begin(stack);
}

void Fiber::Begin(const Stack& stack) {
  const size_t usable = stack.size - sizeof(Context);
  context_ =
      new (stack.bytes + usable) Context{.stack = stack, .innermost = this};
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
  if (context->is_borrowed) {
    --borrowed_stacks;
    --runtime_.borrowed_stacks_;
  }
#if defined(__SANITIZE_THREAD__)
  __tsan_destroy_fiber(context->inside.identity);
#endif
  context->~Context();
#if defined(__SANITIZE_ADDRESS__)
  ASAN_UNPOISON_MEMORY_REGION(stack.bytes + stack.size - kStackStep,
                              kStackStep);
#endif
  GiveStack(stack, depth);
}

bool Fiber::Resume() {
  if (context_ == nullptr) TakeJobStack();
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
  return context_->stack.bytes + context_->stack.size - context_->depth;
}

void Fiber::Deepen() {
  while (__builtin_frame_address(0) < stack_mark()) {
    if (context_->depth + context_->stack.reserve >= context_->stack.size) {
      throw Stopped{Stopped::kStackLimit};
    }
    runtime_.Charge(kStackStep);
    context_->charged += kStackStep;
    context_->depth += kStackStep;
  }
  runtime_.SetRunning(this);
}

}  // namespace tcl
