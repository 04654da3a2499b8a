#include "interp/vm/calls/register_stack.h"

#include <algorithm>
#include <new>

#include "interp/value/budget.h"

namespace tcl {

// The header of a chunk. It holds the stack's state from before the chunk was
// added, which is restored when the chunk becomes empty.
struct RegisterStack::Chunk {
  char* data() { return reinterpret_cast<char*>(this + 1); }

  size_t size;
  char* previous_top;
  char* previous_begin;
  char* previous_end;
};

void RegisterStack::AddChunk(size_t bytes) {
  if (spare_ == nullptr || spare_->size < bytes) {
    // The first chunk is small, since each coroutine has one.
    constexpr size_t kSmallest = 424;
    constexpr size_t kLargest = size_t{64} << 10;
    const size_t size = std::max(
        bytes, std::clamp<size_t>(2 * (end_ - begin_), kSmallest, kLargest));
    Trim();
    spare_ = new (Allocate(sizeof(Chunk) + size)) Chunk{.size = size};
  }
  Chunk* chunk = std::exchange(spare_, nullptr);
  *chunk = {chunk->size, top_, begin_, end_};
  top_ = begin_ = chunk->data();
  end_ = begin_ + chunk->size;
}

void RegisterStack::LeaveChunk() noexcept {
  Trim();
  spare_ = reinterpret_cast<Chunk*>(begin_) - 1;
  top_ = spare_->previous_top;
  begin_ = spare_->previous_begin;
  end_ = spare_->previous_end;
}

void RegisterStack::Trim() noexcept {
  if (spare_ == nullptr) return;
  Deallocate(spare_, sizeof(Chunk) + spare_->size);
  spare_ = nullptr;
}

}  // namespace tcl
