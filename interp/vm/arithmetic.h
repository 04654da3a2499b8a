// The operators of expressions, whole: the VM has fast paths for small numbers
// and comes here for the rest. Nothing here runs Tcl code. On failure the
// interpreter holds the error. `out` may be one of the operands.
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

// What an expression does to its last value: one that reads as a number loses
// its spelling, and NaN is an error.
Code NormalizeNumber(Interp& in, const Value& value, Value* out);

// Compares exactly, whatever the kinds. Classify must have found both numbers.
std::partial_ordering CompareNumbers(const Value& a, const Value& b);

// The error `domain error: argument not in valid range`.
Code DomainError(Interp& in);

}  // namespace tcl

#endif  // INTERP_VM_ARITHMETIC_H_
