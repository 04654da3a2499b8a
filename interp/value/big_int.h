// Integers of any size, on GMP.
//
// A lasting integer keeps its limbs on the metered heap. GMP's own allocator is
// left alone, and serves only the scratch space of one operation, which
// Budget::integer_bits bounds.
//
// Each Value parameter must have just been found a kInt or kBig by Classify.
// Each Value result is a kInt if it fits, and is no value if it would be wider
// than the Budget allows; that is found out before the work is done.
#ifndef INTERP_VALUE_BIG_INT_H_
#define INTERP_VALUE_BIG_INT_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

// The parsed form of a kBig. It never changes once a value holds it.
class BigInt;

// -1, 0 or 1.
int IntegerSign(const Value& n);
// The count of bits in the magnitude.
size_t IntegerWidth(const Value& n);
// Negative, 0 or positive. `d` must not be NaN.
int CompareIntegers(const Value& a, const Value& b);
int CompareIntegerToDouble(const Value& n, double d);

Value AddIntegers(const Value& a, const Value& b);
Value SubtractIntegers(const Value& a, const Value& b);
Value MultiplyIntegers(const Value& a, const Value& b);
// These round the quotient down. `b` must not be 0.
Value DivideIntegers(const Value& a, const Value& b);
Value ModuloIntegers(const Value& a, const Value& b);
// `base` must not be 0.
Value RaiseInteger(const Value& base, uint64_t exponent);
// Rounds down. `n` must not be negative.
Value IntegerSquareRoot(const Value& n);

// These treat a negative integer as two's complement without end.
Value AndIntegers(const Value& a, const Value& b);
Value OrIntegers(const Value& a, const Value& b);
Value XorIntegers(const Value& a, const Value& b);
Value ShiftIntegerLeft(const Value& n, uint64_t count);
Value ShiftIntegerRight(const Value& n, uint64_t count);
int64_t LowBits(const Value& n);

// The same integer with no string, and so without its spelling.
Value CanonicalInteger(const Value& n);
Value UnsignedValue(uint64_t n);
// Drops the fraction of `d`, which must be finite.
Value TruncateDouble(double d);

enum class Rounding { kNearest, kDown, kUp };
// What rounds to beyond the largest double is an infinity.
double IntegerToDouble(const Value& n, Rounding rounding);

// `digits` must all be valid in `base`, which is 2, 8, 10 or 16.
Value ParseDigits(std::string_view digits, int base, bool is_negative);
// Appends the magnitude, with lower-case letters.
void AppendDigits(const Value& n, int base, String* out);

}  // namespace tcl

#endif  // INTERP_VALUE_BIG_INT_H_
