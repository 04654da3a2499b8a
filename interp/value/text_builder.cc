#include "interp/value/text_builder.h"

#include <algorithm>
#include <cstring>

namespace tcl {

void TextBuilder::Grow(size_t count) {
  const size_t size = end_ - begin_;
  const size_t old_capacity = limit_ - begin_;
  const size_t capacity =
      std::max(size + count, old_capacity + old_capacity / 2);
  void* block = begin_ == small_ ? std::memcpy(Allocate(capacity), small_, size)
                                 : Reallocate(begin_, old_capacity, capacity);
  begin_ = static_cast<char*>(block);
  end_ = begin_ + size;
  limit_ = begin_ + capacity;
}

}  // namespace tcl
