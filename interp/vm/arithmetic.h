// The full implementation of the operators in expressions. The VM has fast
// paths for small numbers, and calls these functions for every other case.
// Nothing here runs Tcl code. On failure the interpreter holds the error. `out`
// may point to one of the operands.
#ifndef INTERP_VM_ARITHMETIC_H_
#define INTERP_VM_ARITHMETIC_H_

#include <compare>

#include "interp/parse/operator.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

Code ApplyBinary(Interp& in, Operator op, const Value& left, const Value& right,
                 Value* out);
Code ApplyUnary(Interp& in, Operator op, const Value& operand, Value* out);

// Converts the final value of an expression: a value that parses as a number is
// put in canonical form ("0x10" becomes 16), and NaN is an error.
Code NormalizeNumber(Interp& in, const Value& value, Value* out);

// Compares two numbers of any kinds, without rounding. Classify must already
// have found both to be numbers.
std::partial_ordering CompareNumbers(const Value& a, const Value& b);

// The error `domain error: argument not in valid range`.
Code DomainError(Interp& in);

}  // namespace tcl

#endif  // INTERP_VM_ARITHMETIC_H_
