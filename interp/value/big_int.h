// Arbitrary-precision integers, implemented with GMP.
//
// An integer that is stored in a Value keeps its limbs on the metered heap.
// GMP's own allocator is not replaced. It provides only the scratch space for a
// single operation, whose size Budget::integer_bits bounds.
//
// Classify must have just returned kInt or kBig for each Value parameter. Each
// Value result is a kInt if it fits in one. A result that would be wider than
// the Budget allows is a null Value, and that is detected before the work is
// done.
#ifndef INTERP_VALUE_BIG_INT_H_
#define INTERP_VALUE_BIG_INT_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

// The parsed form of a kBig value. It is immutable once a value holds it.
class BigInt;

// Returns -1, 0 or 1.
int IntegerSign(const Value& n);
// Returns the number of bits in the magnitude.
size_t IntegerWidth(const Value& n);
// These return a negative number, 0 or a positive number, as the first argument
// is less than, equal to or greater than the second. `d` must not be NaN.
int CompareIntegers(const Value& a, const Value& b);
int CompareIntegerToDouble(const Value& n, double d);

Value AddIntegers(const Value& a, const Value& b);
Value SubtractIntegers(const Value& a, const Value& b);
Value MultiplyIntegers(const Value& a, const Value& b);
// Floored division and its remainder. `b` must not be 0.
Value DivideIntegers(const Value& a, const Value& b);
Value ModuloIntegers(const Value& a, const Value& b);
// `base` must not be 0.
Value RaiseInteger(const Value& base, uint64_t exponent);
// Rounds down. `n` must not be negative.
Value IntegerSquareRoot(const Value& n);

// The bitwise operations treat a negative integer as two's complement with
// infinite sign extension.
Value AndIntegers(const Value& a, const Value& b);
Value OrIntegers(const Value& a, const Value& b);
Value XorIntegers(const Value& a, const Value& b);
Value ShiftIntegerLeft(const Value& n, uint64_t count);
Value ShiftIntegerRight(const Value& n, uint64_t count);
int64_t LowBits(const Value& n);

// Returns the same integer without its string, so that "0x10" prints as "16".
Value CanonicalInteger(const Value& n);
Value UnsignedValue(uint64_t n);
using Int128 = __int128_t;
// Returns false if the magnitude of `n` has more than 127 bits.
bool ToInt128(const Value& n, Int128* wide);
// Returns a null Value if the integer is too wide for the Budget.
Value Int128Value(Int128 n);
// Drops the fraction of `d`, which must be finite.
Value TruncateDouble(double d);

enum class Rounding { kNearest, kDown, kUp };
// A result that rounds beyond the largest double is an infinity.
double IntegerToDouble(const Value& n, Rounding rounding);

// `digits` must all be valid in `base`, which is 2, 8, 10 or 16.
Value ParseDigits(std::string_view digits, int base, bool is_negative);
// Appends the digits of the magnitude, using lower-case letters.
void AppendDigits(const Value& n, int base, String* out);

}  // namespace tcl

#endif  // INTERP_VALUE_BIG_INT_H_
