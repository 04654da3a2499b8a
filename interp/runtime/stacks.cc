#include "interp/runtime/stacks.h"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <mutex>

namespace tcl {
namespace {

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
constexpr size_t kStackReserve = size_t{1} << 20;
constexpr size_t kSmallStackSize = size_t{256} << 10;
constexpr size_t kGuardSize = size_t{64} << 10;

// A guard page catches any overflow that CheckStack misses, but a guarded stack
// uses two of the process's roughly 65,530 memory mappings. Stacks beyond this
// count have no guard page, so the kernel can merge them into one mapping.
constexpr int kMaxGuardedStacks = 8192;
std::atomic<int> guarded_stacks{0};
std::atomic<size_t> full_stacks{0};

Stack MapStack(size_t size, size_t reserve) {
  void* bytes =
      mmap(nullptr, size, PROT_READ | PROT_WRITE,
           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  if (bytes == MAP_FAILED) return {};
  madvise(bytes, size, MADV_NOHUGEPAGE);
  const bool is_guarded = guarded_stacks < kMaxGuardedStacks &&
                          mprotect(bytes, kGuardSize, PROT_NONE) == 0;
  if (is_guarded) ++guarded_stacks;
  return {static_cast<char*>(bytes), size, reserve, is_guarded};
}

Stack MapFullStack() {
  const Stack stack = ++full_stacks <= MaxStacks()
                          ? MapStack(kStackSize, kStackReserve)
                          : Stack();
  if (stack.bytes == nullptr) --full_stacks;
  return stack;
}

void UnmapStack(Stack stack) {
  munmap(stack.bytes, stack.size);
  if (stack.is_guarded) --guarded_stacks;
  if (stack.size == kStackSize) --full_stacks;
}

// A cache of a few stacks, so that most jobs need not call mmap.
template <size_t kCapacity>
class StackCache {
 public:
  ~StackCache() {
    while (count_ > 0) UnmapStack(stacks_[--count_]);
  }

  Stack Take() { return count_ > 0 ? stacks_[--count_] : Stack(); }
  bool Give(Stack stack) {
    if (count_ == kCapacity) return false;
    stacks_[count_++] = stack;
    return true;
  }

 private:
  Stack stacks_[kCapacity];
  size_t count_ = 0;
};

// Do not keep the result across a fiber switch, after which the caller may be
// running on another thread.
[[gnu::noinline]] StackCache<1>& StackOfThisThread() {
  static thread_local StackCache<1> cache;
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
  StackCache<64> cache;
};

size_t AddressSpace() {
  static const size_t size = [] {
    rlimit limit = {.rlim_cur = RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &limit);
    return limit.rlim_cur;
  }();
  return size;
}

}  // namespace

size_t MaxHeap() {
  // The program and one stack come first.
  const size_t fixed = std::min(2 * kStackSize, AddressSpace() / 8 * 7);
  return (AddressSpace() - fixed) / 2;
}

size_t MaxStacks() {
  return std::max<size_t>(AddressSpace() / 3 / kStackSize, 1);
}

Stack TakeStack() {
  Stack stack = StackOfThisThread().Take();
  if (stack.bytes == nullptr) {
    SharedStacks& shared = SharedStacks::Get();
    const std::lock_guard lock(shared.mutex);
    stack = shared.cache.Take();
  }
  return stack.bytes != nullptr ? stack : MapFullStack();
}

Stack TakeSmallStack() {
  return MapStack(kSmallStackSize, kSmallStackSize * 3 / 4);
}

void GiveStack(Stack stack, size_t depth) {
  constexpr size_t kMaxCachedDepth = size_t{64} << 10;
  if (depth <= kMaxCachedDepth && stack.is_guarded &&
      stack.size == kStackSize) {
    // Where stacks are scarce, no thread keeps one from the others.
    constexpr size_t kPlenty = 1024;
    if (MaxStacks() >= kPlenty && StackOfThisThread().Give(stack)) return;
    SharedStacks& shared = SharedStacks::Get();
    const std::lock_guard lock(shared.mutex);
    if (shared.cache.Give(stack)) return;
  }
  UnmapStack(stack);
}

}  // namespace tcl
