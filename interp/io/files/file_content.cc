#include "interp/io/files/file_content.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace tcl {

FileContent::~FileContent() {
  if (bytes_ != nullptr) Deallocate(bytes_, capacity_);
}

void FileContent::Write(size_t position, std::string_view bytes) {
  if (bytes.empty()) return;
  Reserve(position + bytes.size());
  if (position > size_) Resize(position);
  const size_t overwritten = std::min(bytes.size(), size_ - position);
  std::memcpy(bytes_ + position, bytes.data(), bytes.size());
  size_ += bytes.size() - overwritten;
  if (changes) changes->Replace(position, overwritten, overwritten);
}

void FileContent::Resize(size_t size) {
  if (size > size_) {
    Reserve(size);
    std::memset(bytes_ + size_, 0, size - size_);
  } else if (size < size_) {
    SetCapacity(size);
    if (changes) changes->Replace(size, size_ - size, 0);
  }
  size_ = size;
}

void FileContent::Reserve(size_t size) {
  if (size <= capacity_) return;
  // The system allocator grows a large block by moving pages, not bytes.
  constexpr size_t kDoubleBelow = size_t{64} << 10;
  constexpr size_t kMostSpare = size_t{4} << 20;
  const size_t spare = size_ < kDoubleBelow
                           ? size_
                           : std::clamp(size_ / 16, kDoubleBelow, kMostSpare);
  SetCapacity(std::max(size, capacity_ + spare));
}

void FileContent::SetCapacity(size_t capacity) {
  if (capacity == 0) {
    Deallocate(std::exchange(bytes_, nullptr), capacity_);
  } else {
    bytes_ = static_cast<char*>(bytes_ == nullptr
                                    ? Allocate(capacity)
                                    : Reallocate(bytes_, capacity_, capacity));
  }
  capacity_ = capacity;
}

}  // namespace tcl
