#include "interp/vm/arithmetic.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>

#include "interp/value/big_int.h"
#include "interp/value/budget.h"
#include "interp/value/chars.h"
#include "interp/value/needle.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

// Tcl rejects an exponent of this size or more, unless the base is 0, 1 or -1.
constexpr int64_t kExponentLimit = int64_t{1} << 28;

// ---- Errors.

Code ArithmeticError(Interp& in, std::string_view kind,
                     std::string_view message) {
  return in.Error(message, {"ARITH", kind, message});
}

Code ZeroToNegativePowerError(Interp& in) {
  return ArithmeticError(in, "DOMAIN",
                         "exponentiation of zero by negative power");
}

std::string_view DescribeBadOperand(const Value& operand) {
  if (Classify(operand) == NumberKind::kDouble) {
    return std::isnan(DoubleOf(operand)) ? "non-numeric floating-point value"
                                         : "floating-point value";
  }
  const std::string_view text = operand.str();
  if (text.empty()) return "empty string";
  return LooksLikeBadOctal(text) ? "invalid octal number"
                                 : "non-numeric string";
}

[[gnu::cold]] Code OperandError(Interp& in, Operator op, const Value& operand) {
  const std::string_view what = DescribeBadOperand(operand);
  return in.Error(
      Cat("can't use ", what, " as operand of \"", Spelling(op), "\""),
      {"ARITH", "DOMAIN", what});
}

// ---- Arithmetic.

bool TakesDoubles(Operator op) {
  return op == Operator::kAdd || op == Operator::kSubtract ||
         op == Operator::kMultiply || op == Operator::kDivide ||
         op == Operator::kPower || op == Operator::kNegate ||
         op == Operator::kIdentity;
}

// Returns the kind of `operand`, or kNone if `op` does not accept it.
[[gnu::always_inline]] inline NumberKind ClassifyOperand(Operator op,
                                                         const Value& operand) {
  if (operand.form() == Form::kInt) return NumberKind::kInt;
  if (operand.form() == Form::kBig) return NumberKind::kBig;
  const NumberKind kind = Classify(operand);
  if (kind == NumberKind::kDouble &&
      (!TakesDoubles(op) || std::isnan(DoubleOf(operand)))) {
    return NumberKind::kNone;
  }
  return kind;
}

Code ApplyToDoubles(Interp& in, Operator op, double a, double b, Value* out) {
  double result = 0;
  switch (op) {
    case Operator::kAdd:
      result = a + b;
      break;
    case Operator::kSubtract:
      result = a - b;
      break;
    case Operator::kMultiply:
      result = a * b;
      break;
    case Operator::kDivide:
      result = a / b;
      break;
    default:
      if (a == 0 && b < 0) return ZeroToNegativePowerError(in);
      result = std::pow(a, b);
  }
  if (std::isnan(result)) return DomainError(in);
  *out = Value::Double(result);
  return kOk;
}

bool RaiseWord(int64_t base, int64_t exponent, int64_t* power) {
  if (exponent < 0) return false;
  *power = 1;
  while (true) {
    if ((exponent & 1) != 0 && __builtin_mul_overflow(*power, base, power)) {
      return false;
    }
    exponent >>= 1;
    if (exponent == 0) return true;
    if (__builtin_mul_overflow(base, base, &base)) return false;
  }
}

// Applies `op` to 64-bit integers. Returns false if the operation is an error,
// or if the result may not fit.
bool ApplyToWords(Operator op, int64_t a, int64_t b, int64_t* result) {
  switch (op) {
    case Operator::kAdd:
      return !__builtin_add_overflow(a, b, result);
    case Operator::kSubtract:
      return !__builtin_sub_overflow(a, b, result);
    case Operator::kMultiply:
      return !__builtin_mul_overflow(a, b, result);
    case Operator::kDivide:
    case Operator::kModulo: {
      if (b == 0 || (b == -1 && a == INT64_MIN)) return false;
      const bool rounded_up = a % b != 0 && (a < 0) != (b < 0);
      *result = op == Operator::kDivide ? a / b - (rounded_up ? 1 : 0)
                                        : a % b + (rounded_up ? b : 0);
      return true;
    }
    case Operator::kPower:
      return RaiseWord(a, b, result);
    case Operator::kShiftLeft:
      if (b < 0 || b > 63) return false;
      *result = static_cast<int64_t>(static_cast<uint64_t>(a) << b);
      return *result >> b == a;
    case Operator::kShiftRight:
      if (b < 0) return false;
      *result = a >> std::min<int64_t>(b, 63);
      return true;
    case Operator::kBitAnd:
      *result = a & b;
      return true;
    case Operator::kBitOr:
      *result = a | b;
      return true;
    default:
      *result = a ^ b;
      return true;
  }
}

// Like ApplyToWords, for the operations that overflow a word in hash functions
// and random number generators.
bool ApplyToInt128(Operator op, Int128 a, Int128 b, Int128* result) {
  switch (op) {
    case Operator::kAdd:
      return !__builtin_add_overflow(a, b, result);
    case Operator::kSubtract:
      return !__builtin_sub_overflow(a, b, result);
    case Operator::kShiftLeft:
      if (b < 0 || b > 127) return false;
      *result = static_cast<Int128>(static_cast<__uint128_t>(a) << b);
      return *result >> b == a;
    case Operator::kShiftRight:
      if (b < 0) return false;
      *result = a >> std::min<Int128>(b, 127);
      return true;
    case Operator::kBitAnd:
      *result = a & b;
      return true;
    case Operator::kBitOr:
      *result = a | b;
      return true;
    case Operator::kBitXor:
      *result = a ^ b;
      return true;
    default:
      return false;
  }
}

// Stores the result of an operation from big_int.h, which is no value if it
// would have been too large.
Code StoreInteger(Interp& in, Value result, Value* out) {
  if (!result) return IntegerOverflowError(in);
  Poll();
  *out = std::move(result);
  return kOk;
}

// Returns the non-negative integer `n`, clamped to INT64_MAX.
int64_t Saturate(const Value& n) {
  return n.form() == Form::kBig ? INT64_MAX : IntOf(n);
}

Code RaiseToPower(Interp& in, const Value& base, const Value& exponent,
                  Value* out) {
  const int base_sign = IntegerSign(base);
  const int exponent_sign = IntegerSign(exponent);
  if (base_sign == 0 && exponent_sign < 0) return ZeroToNegativePowerError(in);
  if (exponent_sign == 0 || IntegerWidth(base) == 1) {
    *out = Value::Int((LowBits(exponent) & 1) == 0 ? 1 : base_sign);
    return kOk;
  }
  if (base_sign == 0 || exponent_sign < 0) {
    *out = Value::Int(0);
    return kOk;
  }
  const int64_t count = Saturate(exponent);
  if (count >= kExponentLimit) return in.Error("exponent too large");
  return StoreInteger(in, RaiseInteger(base, count), out);
}

Code Shift(Interp& in, Operator op, const Value& n, const Value& distance,
           Value* out) {
  if (IntegerSign(distance) < 0) return in.Error("negative shift argument");
  const int64_t count = Saturate(distance);
  if (op == Operator::kShiftRight) {
    return StoreInteger(in, ShiftIntegerRight(n, count), out);
  }
  if (count > INT32_MAX && IntegerSign(n) != 0) {
    return in.Error("integer value too large to represent");
  }
  return StoreInteger(in, ShiftIntegerLeft(n, count), out);
}

Code ApplyToIntegers(Interp& in, Operator op, const Value& a, const Value& b,
                     Value* out) {
  switch (op) {
    case Operator::kAdd:
      return StoreInteger(in, AddIntegers(a, b), out);
    case Operator::kSubtract:
      return StoreInteger(in, SubtractIntegers(a, b), out);
    case Operator::kMultiply:
      return StoreInteger(in, MultiplyIntegers(a, b), out);
    case Operator::kDivide:
    case Operator::kModulo:
      if (IntegerSign(b) == 0) {
        return ArithmeticError(in, "DIVZERO", "divide by zero");
      }
      return StoreInteger(
          in,
          op == Operator::kDivide ? DivideIntegers(a, b) : ModuloIntegers(a, b),
          out);
    case Operator::kPower:
      return RaiseToPower(in, a, b, out);
    case Operator::kShiftLeft:
    case Operator::kShiftRight:
      return Shift(in, op, a, b, out);
    case Operator::kBitAnd:
      return StoreInteger(in, AndIntegers(a, b), out);
    case Operator::kBitOr:
      return StoreInteger(in, OrIntegers(a, b), out);
    default:
      return StoreInteger(in, XorIntegers(a, b), out);
  }
}

Code ApplyArithmetic(Interp& in, Operator op, const Value& left,
                     const Value& right, Value* out) {
  const NumberKind left_kind = ClassifyOperand(op, left);
  if (left_kind == NumberKind::kNone) return OperandError(in, op, left);
  const NumberKind right_kind = ClassifyOperand(op, right);
  if (right_kind == NumberKind::kNone) return OperandError(in, op, right);

  if (left_kind == NumberKind::kDouble || right_kind == NumberKind::kDouble) {
    return ApplyToDoubles(in, op, NearestDouble(left), NearestDouble(right),
                          out);
  }
  int64_t result = 0;
  if (left_kind == NumberKind::kInt && right_kind == NumberKind::kInt &&
      ApplyToWords(op, IntOf(left), IntOf(right), &result)) {
    *out = Value::Int(result);
    return kOk;
  }
  if (Int128 a = 0, b = 0, wide = 0; ToInt128(left, &a) &&
                                     ToInt128(right, &b) &&
                                     ApplyToInt128(op, a, b, &wide)) {
    return StoreInteger(in, Int128Value(wide), out);
  }
  return ApplyToIntegers(in, op, left, right, out);
}

// ---- Comparison.

bool AreNumbers(const Value& a, const Value& b) {
  // Tests an operand that already has a string first. If it is not a number,
  // the other operand's string need not be generated.
  const bool b_first = b.has_string();
  return Classify(b_first ? b : a) != NumberKind::kNone &&
         Classify(b_first ? a : b) != NumberKind::kNone;
}

bool AreEqualStrings(const Value& a, const Value& b) {
  if (a.has_string() && a.empty()) return b.empty();
  if (b.has_string() && b.empty()) return a.empty();
  return a == b;
}

bool AreEqual(const Value& a, const Value& b) {
  return AreNumbers(a, b) ? std::is_eq(CompareNumbers(a, b))
                          : AreEqualStrings(a, b);
}

std::partial_ordering Compare(const Value& a, const Value& b) {
  if (AreNumbers(a, b)) return CompareNumbers(a, b);
  return CompareStrings(a, b) <=> 0;
}

std::partial_ordering CompareMixed(const Value& integer, double d) {
  if (std::isnan(d)) return std::partial_ordering::unordered;
  constexpr int64_t kExactLimit = int64_t{1} << 53;
  if (integer.is_small_int() && std::abs(integer.small_int()) <= kExactLimit) {
    return static_cast<double>(integer.small_int()) <=> d;
  }
  return CompareIntegerToDouble(integer, d) <=> 0;
}

Code StoreBool(bool truth, Value* out) {
  *out = Value::Bool(truth);
  return kOk;
}

Code ApplyMembership(Interp& in, bool wanted, const Value& needle,
                     const Value& haystack, Value* out) {
  List list;
  TCL_TRY(GetList(in, haystack, &list));
  const bool is_found =
      !list.empty() && Needle(needle).FindIn(list.elements()) < list.size();
  return StoreBool(is_found == wanted, out);
}

Code ApplyNot(Interp& in, const Value& operand, Value* out) {
  if (Classify(operand) == NumberKind::kNone) {
    const std::optional<bool> truth = ParseBooleanWord(operand.str());
    if (truth.has_value()) return StoreBool(!*truth, out);
  } else if (const double d = NearestDouble(operand); !std::isnan(d)) {
    return StoreBool(d == 0, out);
  }
  return OperandError(in, Operator::kNot, operand);
}

}  // namespace

Code ApplyBinary(Interp& in, Operator op, const Value& left, const Value& right,
                 Value* out) {
  switch (op) {
    case Operator::kLess:
      return StoreBool(std::is_lt(Compare(left, right)), out);
    case Operator::kLessEqual:
      return StoreBool(std::is_lteq(Compare(left, right)), out);
    case Operator::kGreater:
      return StoreBool(std::is_gt(Compare(left, right)), out);
    case Operator::kGreaterEqual:
      return StoreBool(std::is_gteq(Compare(left, right)), out);
    case Operator::kEqual:
      return StoreBool(AreEqual(left, right), out);
    case Operator::kNotEqual:
      return StoreBool(!AreEqual(left, right), out);
    case Operator::kStringEqual:
      return StoreBool(AreEqualStrings(left, right), out);
    case Operator::kStringNotEqual:
      return StoreBool(!AreEqualStrings(left, right), out);
    case Operator::kIn:
    case Operator::kNotIn:
      return ApplyMembership(in, op == Operator::kIn, left, right, out);
    default:
      return ApplyArithmetic(in, op, left, right, out);
  }
}

Code ApplyUnary(Interp& in, Operator op, const Value& operand, Value* out) {
  if (op == Operator::kNot) return ApplyNot(in, operand, out);
  const NumberKind kind = ClassifyOperand(op, operand);
  if (kind == NumberKind::kNone) return OperandError(in, op, operand);
  if (op == Operator::kIdentity) return NormalizeNumber(in, operand, out);
  if (kind == NumberKind::kDouble) {
    *out = Value::Double(-DoubleOf(operand));
    return kOk;
  }
  const Value minuend = Value::Int(op == Operator::kNegate ? 0 : -1);
  return ApplyArithmetic(in, Operator::kSubtract, minuend, operand, out);
}

Code NormalizeNumber(Interp& in, const Value& value, Value* out) {
  switch (Classify(value)) {
    case NumberKind::kNone:
      *out = value;
      break;
    case NumberKind::kInt:
    case NumberKind::kBig:
      *out = CanonicalInteger(value);
      break;
    case NumberKind::kDouble:
      if (std::isnan(DoubleOf(value))) return DomainError(in);
      *out = value.has_string() ? Value::Double(DoubleOf(value)) : value;
      break;
  }
  return kOk;
}

std::partial_ordering CompareNumbers(const Value& a, const Value& b) {
  const NumberKind a_kind = Classify(a);
  const NumberKind b_kind = Classify(b);
  if (a_kind == NumberKind::kInt && b_kind == NumberKind::kInt) {
    return IntOf(a) <=> IntOf(b);
  }
  if (a_kind == NumberKind::kDouble) {
    if (b_kind == NumberKind::kDouble) return DoubleOf(a) <=> DoubleOf(b);
    return 0 <=> CompareMixed(b, DoubleOf(a));
  }
  if (b_kind == NumberKind::kDouble) return CompareMixed(a, DoubleOf(b));
  return CompareIntegers(a, b) <=> 0;
}

Code DomainError(Interp& in) {
  return ArithmeticError(in, "DOMAIN",
                         "domain error: argument not in valid range");
}

}  // namespace tcl
