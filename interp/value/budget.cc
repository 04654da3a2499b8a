#include "interp/value/budget.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>

namespace tcl {
namespace {

// Only functions that are never inlined read this variable. Otherwise a caller
// could keep its address across a pause, and resume on another thread.
thread_local Budget* current_budget = nullptr;

// malloc's blocks are multiples of 16 bytes, and include an 8-byte header.
constexpr size_t kGranule = 16;
constexpr size_t kMallocHeader = 8;

// The maximum total size of the free lists. They are disabled under
// AddressSanitizer, which must see every block freed.
#if defined(__SANITIZE_ADDRESS__)
constexpr size_t kMaxSpareBytes = 0;
#else
constexpr size_t kMaxSpareBytes = size_t{256} << 10;
#endif

constexpr size_t kMaxAllocation = SIZE_MAX / 2;

size_t SizeClass(size_t bytes) {
  return (bytes + kMallocHeader - 1) / kGranule;
}
size_t Footprint(size_t size_class) { return (size_class + 1) * kGranule; }
size_t UsableSize(size_t size_class) {
  return std::max(Footprint(size_class) - kMallocHeader, kGranule);
}

// Asks for huge pages for a large block, because the page faults for small
// pages cost more than most of the work that is then done in them.
void* PreferHugePages(void* block, size_t bytes) {
  constexpr uintptr_t kHugePage = uintptr_t{2} << 20;
  if (bytes < 2 * kHugePage) return block;
  // Advise the whole block, not just the huge pages inside it. Advising a part
  // would split the mapping, which could then not be grown in place.
  constexpr uintptr_t kPage = 4096;
  const uintptr_t offset = reinterpret_cast<uintptr_t>(block) % kPage;
  madvise(static_cast<char*>(block) - offset, bytes + offset, MADV_HUGEPAGE);
  return block;
}

[[gnu::noinline]] void* ChargeAndAllocate(Budget& budget, size_t size_class) {
  budget.Charge(Footprint(size_class));
  void* block = std::malloc(UsableSize(size_class));
  if (block == nullptr) {
    budget.Refund(Footprint(size_class));
    Budget::ThrowOutOfMemory();
  }
  return PreferHugePages(block, UsableSize(size_class));
}

// Allocates a block that is too large for the free lists. The caller is about
// to fill it, so polling here covers every loop that makes large copies.
[[gnu::noinline]] void* AllocateLarge(size_t bytes) {
  if (bytes > kMaxAllocation) Budget::ThrowOutOfMemory();
  Budget& budget = *current_budget;
  budget.PollInPrimitive();
  return ChargeAndAllocate(budget, SizeClass(bytes));
}

}  // namespace

[[gnu::noinline]] Budget::Scope::Scope(Budget* budget)
    : previous_(std::exchange(current_budget, budget)) {}

[[gnu::noinline]] Budget::Scope::~Scope() { current_budget = previous_; }

Budget::~Budget() { ReleaseSpareBlocks(); }

[[gnu::noinline]] Budget& Budget::Current() { return *current_budget; }

void Budget::ReleaseSpareBlocks() {
  for (SpareBlock*& head : spare_) {
    while (head != nullptr) std::free(std::exchange(head, head->next));
  }
  spare_bytes_ = 0;
}

void Budget::ThrowOutOfMemory() { throw Stopped{Stopped::kMemoryLimit}; }

[[gnu::noinline]] void* Allocate(size_t bytes) {
  if (bytes > UsableSize(Budget::kSizeClasses - 1)) {
    return AllocateLarge(bytes);
  }
  Budget& budget = *current_budget;
  const size_t size_class = SizeClass(bytes);
  const size_t footprint = Footprint(size_class);
  Budget::SpareBlock* block = budget.spare_[size_class];
  // The slow path is a tail call, so that the fast one needs no stack frame.
  if (block == nullptr || budget.used_ + footprint > budget.memory_mark_)
    return ChargeAndAllocate(budget, size_class);
  budget.used_ += footprint;
  budget.spare_[size_class] = block->next;
  budget.spare_bytes_ -= footprint;
  return block;
}

[[gnu::noinline]] void Deallocate(void* block, size_t bytes) noexcept {
  Budget& budget = *current_budget;
  const size_t size_class = SizeClass(bytes);
  budget.Refund(Footprint(size_class));
  if (size_class < Budget::kSizeClasses &&
      budget.spare_bytes_ + Footprint(size_class) <= kMaxSpareBytes) {
    auto* spare = static_cast<Budget::SpareBlock*>(block);
    spare->next = std::exchange(budget.spare_[size_class], spare);
    budget.spare_bytes_ += Footprint(size_class);
    return;
  }
  std::free(block);
}

[[gnu::noinline]] void* Reallocate(void* block, size_t old_bytes,
                                   size_t new_bytes) {
  constexpr size_t kWorthRealloc = 1024;
  if (std::min(old_bytes, new_bytes) < kWorthRealloc) {
    void* moved = Allocate(new_bytes);
    std::memcpy(moved, block, std::min(old_bytes, new_bytes));
    Deallocate(block, old_bytes);
    return moved;
  }
  if (new_bytes > kMaxAllocation) Budget::ThrowOutOfMemory();
  Budget& budget = *current_budget;
  budget.PollInPrimitive();
  const size_t before = Footprint(SizeClass(old_bytes));
  const size_t after = Footprint(SizeClass(new_bytes));
  const size_t most = std::max(before, after);
  if (most > before) budget.Charge(most - before);
  void* moved = std::realloc(block, UsableSize(SizeClass(new_bytes)));
  budget.Refund(most - (moved == nullptr ? before : after));
  if (moved == nullptr) Budget::ThrowOutOfMemory();
  return moved;
}

[[gnu::noinline]] void Poll() { current_budget->Poll(); }

[[gnu::noinline]] void PollInPrimitive() {
  if (current_budget != nullptr) current_budget->PollInPrimitive();
}

[[gnu::noinline]] void CheckStack() { current_budget->CheckStack(); }

void CheckRoom(size_t count, size_t size) {
  size_t bytes = 0;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > kMaxAllocation) {
    Budget::ThrowOutOfMemory();
  }
  current_budget->Charge(bytes);
  current_budget->Refund(bytes);
}

}  // namespace tcl
