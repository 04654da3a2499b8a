// Tcl's numbers: their syntax, their printing, and values as numbers. GMP stays
// out of this header; big_int.h has what needs it.
#ifndef INTERP_VALUE_NUMBER_H_
#define INTERP_VALUE_NUMBER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

enum class NumberKind : uint8_t {
  kNone,    // Not a number.
  kInt,     // Fits int64_t.
  kBig,     // An integer that does not.
  kDouble,  // Infinities and NaN included.
};

// Reads `value` as a number, with white space allowed around it, and leaves it
// in that form if it is one. An integer wider than the Budget allows is a
// memory stop, checked before it is converted.
NumberKind ClassifySlow(const Value& value);
inline NumberKind Classify(const Value& value) {
  if (value.is_small_int()) return NumberKind::kInt;
  if (value.is_small_double()) return NumberKind::kDouble;
  return ClassifySlow(value);
}

// For a value that Classify has just found to be a kInt, or a kDouble.
inline int64_t IntOf(const Value& value) {
  return value.is_small_int() ? value.small_int() : value.object()->integer;
}
inline double DoubleOf(const Value& value) {
  return value.is_small_double() ? value.small_double() : value.object()->real;
}
// For a value that Classify has just found to be any number. Rounds to nearest.
double NearestDouble(const Value& value);
// For a value that Classify has just found to be an integer: its low 64 bits.
int64_t WrapToInt64(const Value& value);

// Reads the longest number that `text` starts with; white space is not skipped.
// The result has no string. It is no value if there is no number.
Value ParseNumberPrefix(std::string_view text, bool integer_only, size_t* size);

// Whether `text` fails to be a number only by an 8 or 9 after a leading zero.
bool LooksLikeBadOctal(std::string_view text);

// Reads 0, 1, and any unique start of true, false, yes, no, on or off, in any
// case. Other numbers are not accepted here.
std::optional<bool> ParseBooleanWord(std::string_view text);

// Prints as Tcl does, with the thread's current Precision.
inline constexpr size_t kMaxDoubleSize = 32;
size_t PrintDouble(double d, char* out);

// The decimal digits of a value whose form is kBig.
String PrintBigInt(const Value& value);

}  // namespace tcl

#endif  // INTERP_VALUE_NUMBER_H_
