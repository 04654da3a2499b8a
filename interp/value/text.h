// Helpers that build strings from values and numbers.
#ifndef INTERP_VALUE_TEXT_H_
#define INTERP_VALUE_TEXT_H_

#include <concepts>
#include <initializer_list>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

// The text of a string, character, integer or Value. Unlike Value::str, it
// formats an unboxed number in its own buffer instead of boxing it, so use it
// to read a list's elements as strings. The view is valid while both the Text
// and its source are alive.
class Text {
 public:
  // NOLINTBEGIN(google-explicit-constructor): these convert Cat's arguments.
  Text(std::string_view text) : view_(text) {}
  Text(const char* text) : view_(text) {}
  Text(const String& text) : view_(text) {}
  Text(const std::string& text) : view_(text) {}
  Text(char c) : view_(buffer_, 1) { buffer_[0] = c; }
  template <std::integral Integer>
  Text(Integer n) : view_(PrintInt(static_cast<int64_t>(n))) {}
  Text(const Value& value)
      : view_((value.word() & 3) == 0 ? value.str() : PrintNumber(value)) {}
  operator std::string_view() const { return view_; }
  // NOLINTEND(google-explicit-constructor)

  Text(const Text&) = delete;
  Text& operator=(const Text&) = delete;

  std::string_view view() const { return view_; }

 private:
  std::string_view PrintInt(int64_t n);
  std::string_view PrintNumber(const Value& value);

  char buffer_[32];
  std::string_view view_;
};

void AppendPieces(std::initializer_list<std::string_view> pieces, String* out);

// Appends each piece, which can be of any type that converts to Text.
template <typename... Pieces>
void Append(String* out, const Pieces&... pieces) {
  AppendPieces({Text(pieces).view()...}, out);
}

template <typename... Pieces>
String Cat(const Pieces&... pieces) {
  String out;
  Append(&out, pieces...);
  return out;
}

// Creates a Value from external bytes, decoding them as ImportText does.
Value ImportValue(std::string_view bytes);

// Concatenates the strings of `values` with no separator. Binary data stays in
// binary form.
Value JoinValues(Args values);

// Returns whether joining other values to `head` had better be an append than a
// copy, provided that nothing else refers to it.
inline bool IsWorthExtending(const Value& head) {
  constexpr size_t kShortest = 128;
  return head.is_object() &&
         (head.has_string() ? head.object()->size >= kShortest
                            : head.form() == Form::kChars);
}

// Appends the strings of `tail` to `*head`, in place unless it is shared. A
// stop leaves `*head` unchanged. If `tail` is empty, `*head` keeps its parsed
// form.
void ExtendValue(Value* head, Args tail);

// The fast path of concatenation: joins short strings in a fixed buffer, in one
// pass and with one allocation.
class ShortJoin {
 public:
  // Returns false and adds nothing if `value` does not fit in the buffer, or is
  // an Object that has no string yet.
  [[gnu::always_inline]] bool Add(const Value& value) {
    if (value.is_object() && value.object()->bytes != nullptr) {
      const std::string_view text = {value.object()->bytes,
                                     value.object()->size};
      if (text.size() > static_cast<size_t>(std::end(bytes_) - end_))
        return false;
      end_ = CopyBytes(text, end_);
      return true;
    }
    if (!value.is_char() || value.char_code() >= 0x80 ||
        end_ == std::end(bytes_)) {
      return AddUnboxed(value);
    }
    *end_++ = static_cast<char>(value.char_code());
    return true;
  }
  Value ToValue() const { return Value({bytes_, end_}); }

 private:
  bool AddUnboxed(const Value& value);

  char bytes_[256];
  char* end_ = bytes_;
};

// Returns `text`, or if it is too long its first `limit` bytes and "...", for
// quoting in an error message.
String Abbreviate(std::string_view text, size_t limit);

}  // namespace tcl

#endif  // INTERP_VALUE_TEXT_H_
