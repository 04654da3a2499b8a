// Helpers that scan and search a string without changing its value's internal
// form.
#ifndef INTERP_COMMANDS_SUPPORT_RAW_TEXT_H_
#define INTERP_COMMANDS_SUPPORT_RAW_TEXT_H_

#include <bitset>
#include <cstddef>
#include <string_view>

#include "interp/value/chars.h"
#include "interp/value/memory.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/value/value.h"

namespace tcl {

// A view of the bytes that a value already has: one for each character of
// binary data, and otherwise UTF-8. The view is valid until the value is next
// used.
class RawText {
 public:
  explicit RawText(const Value& value)
      : binary_(PureBinary(value)),
        text_(binary_ != nullptr ? Text(*binary_) : Text(value)) {}

  bool is_binary() const { return binary_ != nullptr; }
  std::string_view bytes() const { return text_.view(); }
  const char* begin() const { return bytes().data(); }
  const char* end() const { return begin() + bytes().size(); }

  // Return the character after or before `cursor`, and move `cursor` past it.
  char32_t Next(const char*& cursor) const {
    return is_binary() ? static_cast<unsigned char>(*cursor++)
                       : NextChar(cursor);
  }
  char32_t Previous(const char*& cursor) const {
    --cursor;
    while (!is_binary() && IsContinuationByte(*cursor)) --cursor;
    const char* start = cursor;
    return Next(start);
  }

  // Creates a value from `other`, which is encoded in the same way as bytes().
  Value ValueOf(std::string_view other) const {
    return is_binary() && !IsAscii(other) ? BinaryValue(other) : Value(other);
  }

 private:
  const String* binary_;
  Text text_;
};

// The characters of a string, as a set.
class CharList {
 public:
  explicit CharList(std::string_view members);

  bool Contains(char32_t c) const {
    return c < narrow_.size() ? narrow_[c] : ContainsWide(c);
  }

 private:
  bool ContainsWide(char32_t c) const;

  std::bitset<256> narrow_;
  Vector<char32_t> wide_;  // Sorted.
};

// Returns the offset of the first `needle` in `text` at or after `from`, or
// npos. `needle` must not be empty. Takes linear time, and polls.
size_t FindBytes(std::string_view text, std::string_view needle, size_t from);

}  // namespace tcl

#endif  // INTERP_COMMANDS_SUPPORT_RAW_TEXT_H_
