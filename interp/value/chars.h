// A string as an array of characters, for indexing in constant time.
//
// Text whose characters are all below U+0100 is "narrow", and takes one byte
// per character. Other text is "wide", and takes four. Binary data is stored as
// a narrow array, and has no UTF-8 form until one is requested. A long slice of
// wide text also starts without a UTF-8 form, and may share its array. An ASCII
// string is already a narrow array, so it needs no extra memory.
#ifndef INTERP_VALUE_CHARS_H_
#define INTERP_VALUE_CHARS_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

class TextBuilder;

// The parsed form of a kChars value. Only one of `narrow`, `wide` and `window`
// is in use.
struct CharArray final : RefCounted {
  bool is_wide() const { return !wide.empty() || base; }
  bool is_changeable() const { return refs() == 1 && !base; }

  String narrow;
  Vector<char32_t> wide;
  // A slice that keeps at least half of a wide array is a window on it.
  Ref<CharArray> base;
  std::u32string_view window;
};

// A view of a value's characters. It stays valid for as long as the result of
// Value::str would, even if the value's parsed form changes meanwhile.
class Chars {
 public:
  explicit Chars(const Value& value) {
    if (value.is_object() && value.object()->ascii == Object::kYes) {
      data_ = value.object()->bytes;
      size_ = value.object()->size;
    } else {
      Load(value);
    }
  }

  size_t size() const { return size_; }
  char32_t operator[](size_t i) const {
    return is_wide_ ? wide()[i] : static_cast<const uint8_t*>(data_)[i];
  }

  // If is_wide(), the characters are in wide(); otherwise they are in narrow().
  bool is_wide() const { return is_wide_; }
  std::string_view narrow() const {
    return {static_cast<const char*>(data_), size_};
  }
  std::u32string_view wide() const {
    return {static_cast<const char32_t*>(data_), size_};
  }

  // Return or append the `count` characters from index `first`. The range must
  // be in bounds.
  Value Slice(size_t first, size_t count) const;
  void AppendSlice(size_t first, size_t count, String* out) const;
  void AppendSlice(size_t first, size_t count, TextBuilder* out) const;
  // Returns a copy in which `with` replaces `count` characters from `first`.
  Value Replaced(size_t first, size_t count, const Chars& with) const;

 private:
  friend Chars BytesOf(const Value& value);

  Value WideSlice(std::u32string_view piece) const;
  void Load(const Value& value);
  void Use(CharArray* array);

  const void* data_ = nullptr;
  size_t size_ = 0;
  bool is_wide_ = false;
  Ref<CharArray> array_;
};

// Reads a value as binary data. `narrow()` of the result holds the low byte of
// each character.
Chars BytesOf(const Value& value);

// Returns a string with one character for each of `bytes`.
Value BinaryValue(std::string_view bytes);

// Returns a string that shares `array` as its characters.
Value ValueOf(const Ref<CharArray>& array);
// Returns the bytes of `value` as an array, shared with the value if possible.
Ref<CharArray> ByteArrayOf(const Value& value);

// Overwrites characters of `*value` in place with `with`, starting at index
// `first`. The range must be in bounds. Returns false and changes nothing if
// the value is shared, or its current form cannot store the new characters.
bool OverwriteChars(Value* value, size_t first, const Chars& with);

// Returns whether `value` has an array of characters and no string. To read
// only a part of such a value, use the array, since the string is generated
// whole.
inline bool IsBareChars(const Value& value) {
  return value.form() == Form::kChars && !value.has_string();
}

// Returns a value whose first `count` characters are those of `value`. It may
// have more, but generating its string takes no time for them.
Value CutForReading(const Value& value, size_t count);

// Compares the strings by code point, without generating the string of a long
// array. Returns a negative number, 0 or a positive number, like strcmp.
int CompareStrings(const Value& a, const Value& b);

// Returns the narrow array of a value that holds binary data and has no string.
// Returns null for any other value.
inline const String* PureBinary(const Value& value) {
  if (!IsBareChars(value)) return nullptr;
  const auto* array = static_cast<CharArray*>(value.object()->shared);
  return array->is_wide() ? nullptr : &array->narrow;
}

}  // namespace tcl

#endif  // INTERP_VALUE_CHARS_H_
