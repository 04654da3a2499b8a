// Searches among values for one that has a given string.
#ifndef INTERP_VALUE_NEEDLE_H_
#define INTERP_VALUE_NEEDLE_H_

#include <cstddef>
#include <string_view>

#include "interp/value/text.h"
#include "interp/value/value.h"

namespace tcl {

// A string that is to be compared with many values. It is parsed at most once
// as each kind of number, so that no unboxed number has to be printed.
class Needle {
 public:
  // `value` must outlive this object.
  explicit Needle(const Value& value);

  bool Equals(const Value& other);
  // Returns the index of the first of `values` from `start` on whose equality
  // with the needle is `wanted`, or values.size() if there is none.
  size_t FindIn(Args values, size_t start = 0, bool wanted = true);

 private:
  bool EqualsDouble(const Value& other);

  const Value& value_;
  const Text text_;
  // The unboxed integer and the unboxed double that print as the needle. Each
  // is kNullWord if there is none.
  Value::Word integer_ = Value::kNullWord;
  Value::Word double_ = Value::kNullWord;
  enum class Doubles { kUnknown, kCompareWords, kCompareStrings };
  Doubles doubles_ = Doubles::kUnknown;
};

}  // namespace tcl

#endif  // INTERP_VALUE_NEEDLE_H_
