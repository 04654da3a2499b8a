// Parses and prints Tcl's numbers, and reads values as numbers. The operations
// that need GMP are in big_int.h.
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
  kBig,     // An integer that does not fit int64_t.
  kDouble,  // Infinities and NaN included.
};

// Returns what kind of number `value` is, allowing white space around it. If it
// is a number, the parsed form is cached in the value. An integer wider than
// the Budget allows causes a memory stop before it is converted.
NumberKind ClassifySlow(const Value& value);
inline NumberKind Classify(const Value& value) {
  if (value.is_small_int()) return NumberKind::kInt;
  if (value.is_small_double()) return NumberKind::kDouble;
  return ClassifySlow(value);
}

// Classify must have just returned kInt for IntOf, or kDouble for DoubleOf.
inline int64_t IntOf(const Value& value) {
  return value.is_small_int() ? value.small_int() : value.object()->integer;
}
inline double DoubleOf(const Value& value) {
  return value.is_small_double() ? value.small_double() : value.object()->real;
}
// Returns the nearest double. Classify must have just found a number.
double NearestDouble(const Value& value);
// Returns the low 64 bits. Classify must have just found an integer.
int64_t WrapToInt64(const Value& value);

// Parses the longest number at the start of `text`, without skipping white
// space, and sets `*size` to its length. The result does not keep that text as
// its string. Returns a null Value if there is no number.
Value ParseNumberPrefix(std::string_view text, bool integer_only, size_t* size);

// Returns whether `text` would be a number but for an 8 or 9 after a leading
// zero.
bool LooksLikeBadOctal(std::string_view text);

// Parses 0, 1, or any unique prefix of true, false, yes, no, on or off,
// ignoring case. Other numbers are not accepted.
std::optional<bool> ParseBooleanWord(std::string_view text);

// PrintDouble formats `d` as Tcl does, with the thread's current Precision, and
// returns the length. `out` must have room for kMaxDoubleSize bytes.
inline constexpr size_t kMaxDoubleSize = 32;
size_t PrintDouble(double d, char* out);

// Returns the decimal string of `value`, whose form must be kBig.
String PrintBigInt(const Value& value);

}  // namespace tcl

#endif  // INTERP_VALUE_NUMBER_H_
