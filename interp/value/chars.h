// A string as an array of characters, for indexing in constant time.
//
// Text whose characters are all below U+0100 takes one byte for each. That is
// also how binary data is held, which needs no UTF-8 form until one is asked
// for. ASCII is its own array, and costs nothing more. A long piece that is cut
// from other text needs no UTF-8 form either.
#ifndef INTERP_VALUE_CHARS_H_
#define INTERP_VALUE_CHARS_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

// The parsed form behind Chars. Just one of the members is in use.
struct CharArray final : RefCounted {
  bool is_wide() const { return !wide.empty(); }

  String narrow;
  Vector<char32_t> wide;
};

// A view of a value's characters. It lasts as Value::str's does, whatever other
// forms the value takes meanwhile.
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

  // Which of the next two holds the characters.
  bool is_wide() const { return is_wide_; }
  std::string_view narrow() const {
    return {static_cast<const char*>(data_), size_};
  }
  std::u32string_view wide() const {
    return {static_cast<const char32_t*>(data_), size_};
  }

  // The `count` characters from `first`, which must all exist.
  Value Slice(size_t first, size_t count) const;
  void AppendSlice(size_t first, size_t count, String* out) const;
  // All the characters, with `with` in place of those `count`.
  Value Replaced(size_t first, size_t count, const Chars& with) const;

 private:
  friend Chars BytesOf(const Value& value);

  void Load(const Value& value);
  void Use(CharArray* array);

  const void* data_ = nullptr;
  size_t size_ = 0;
  bool is_wide_ = false;
  Ref<CharArray> array_;
};

// A value as binary data: the low byte of each character, in `narrow()`.
Chars BytesOf(const Value& value);

// The string whose characters are these bytes.
Value BinaryValue(std::string_view bytes);

// The string whose characters are in `array`, which it shares.
Value ValueOf(const Ref<CharArray>& array);
// An array of the bytes of `value`, shared with it if that can be.
Ref<CharArray> ByteArrayOf(const Value& value);

// Writes `with` over the characters of `*value` from `first`, which must all
// exist. False, with nothing done, if the value is shared or cannot hold them.
bool OverwriteChars(Value* value, size_t first, const Chars& with);

// The narrow array of a value that holds binary data and no string, or null.
inline const String* PureBinary(const Value& value) {
  if (value.form() != Form::kChars || value.has_string()) return nullptr;
  const auto* array = static_cast<CharArray*>(value.object()->shared);
  return array->is_wide() ? nullptr : &array->narrow;
}

}  // namespace tcl

#endif  // INTERP_VALUE_CHARS_H_
