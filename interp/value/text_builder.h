// Builds a string piece by piece. A short one needs no allocation until it
// becomes a Value, and appending a short piece needs no function call.
#ifndef INTERP_VALUE_TEXT_BUILDER_H_
#define INTERP_VALUE_TEXT_BUILDER_H_

#include <cstddef>
#include <string_view>

#include "interp/value/budget.h"
#include "interp/value/bytes.h"

namespace tcl {

class TextBuilder {
 public:
  TextBuilder() {}  // NOLINT: `= default` would let `{}` zero the buffer.
  ~TextBuilder() {
    if (begin_ != small_) Deallocate(begin_, limit_ - begin_);
  }
  TextBuilder(const TextBuilder&) = delete;
  TextBuilder& operator=(const TextBuilder&) = delete;

  std::string_view view() const { return {begin_, end_}; }
  bool empty() const { return begin_ == end_; }
  void clear() { end_ = begin_; }

  // Makes room for `count` more bytes.
  void MakeRoom(size_t count) {
    if (count > static_cast<size_t>(limit_ - end_)) Grow(count);
  }
  // `text` must not point into this object.
  void operator+=(std::string_view text) {
    MakeRoom(text.size());
    end_ = CopyBytes(text, end_);
  }
  void operator+=(char c) {
    MakeRoom(1);
    *end_++ = c;
  }

 private:
  void Grow(size_t count);

  char small_[256];
  char* begin_ = small_;
  char* end_ = small_;
  char* limit_ = small_ + sizeof small_;
};

}  // namespace tcl

#endif  // INTERP_VALUE_TEXT_BUILDER_H_
