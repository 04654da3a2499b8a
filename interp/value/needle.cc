#include "interp/value/needle.h"

#include <charconv>
#include <cmath>

#include "interp/value/number.h"
#include "interp/value/precision.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// Returns the first index from `i` of a value that is not a string with another
// size or last byte than `text`. Names in a list often differ only at the end.
size_t SkipOtherStrings(Args values, size_t i, std::string_view text) {
  const char last = text.back();
  for (; i < values.size() && values[i].is_object(); ++i) {
    const Object& object = *values[i].object();
    if (object.bytes == nullptr ||
        (object.size == text.size() && object.bytes[text.size() - 1] == last))
      break;
  }
  return i;
}

}  // namespace

Needle::Needle(const Value& value) : value_(value), text_(value) {
  const std::string_view text = text_;
  if (value.is_small_int()) {
    integer_ = value.word();
  } else if (!text.empty() && IsDigit(text.back()) &&
             (IsDigit(text[0]) || text[0] == '-') &&
             text.size() < kMaxDoubleSize) {
    int64_t n = 0;
    std::from_chars(text.begin(), text.end(), n);
    if (Value::FitsSmall(n) && Text(n).view() == text)
      integer_ = Value::SmallInt(n).word();
  }
}

bool Needle::EqualsDouble(const Value& other) {
  if (doubles_ == Doubles::kUnknown) {
    const std::string_view text = text_;
    double d = 0;
    if (text.size() < kMaxDoubleSize)
      std::from_chars(text.begin(), text.end(), d);
    // Different doubles have different strings, unless they are rounded to
    // `tcl_precision` or are not numbers.
    doubles_ = Precision::Current().digits != 0 || std::isnan(d)
                   ? Doubles::kCompareStrings
                   : Doubles::kCompareWords;
    const Value number = Value::Double(d);
    if (number.is_small_double() && number == text) double_ = number.word();
  }
  return doubles_ == Doubles::kCompareWords ? other.word() == double_
                                            : other == text_.view();
}

bool Needle::Equals(const Value& other) {
  if (other.is_small_int()) return other.word() == integer_;
  return other.is_small_double() ? EqualsDouble(other) : other == value_;
}

size_t Needle::FindIn(Args values, size_t start, bool wanted) {
  Budget& budget = Budget::Current();
  const std::string_view text = text_;
  const bool is_short = text.size() <= kShortText;
  const ShortText ends =
      is_short ? LoadShortText(text.data(), text.size()) : ShortText();
  const Value::Word integer = integer_;
  for (size_t i = start; i < values.size(); ++i) {
    if (wanted && !text.empty()) i = SkipOtherStrings(values, i, text);
    if (i == values.size()) break;
    const Value& value = values[i];
    bool is_equal = false;
    if (value.is_small_int()) {
      is_equal = value.word() == integer;
    } else if (value.is_small_double() && doubles_ == Doubles::kCompareWords) {
      is_equal = value.word() == double_;
    } else if (!value.is_object() || !value.has_string()) {
      budget.Poll();
      is_equal = Equals(value);
    } else if (value.object()->size == text.size()) {
      if (!is_short) budget.Poll();
      is_equal = is_short
                     ? LoadShortText(value.object()->bytes, text.size()) == ends
                     : value == text;
    }
    if (is_equal == wanted) return i;
  }
  return values.size();
}

}  // namespace tcl
