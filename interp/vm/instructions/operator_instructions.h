// The fast paths of operators and comparisons. Two small integers or two
// unboxed doubles are handled in the dispatch loop, and other small numbers in
// MixedArithmetic and MixedComparison. Every other case, including overflow and
// errors, is left to arithmetic.h.
#ifndef INTERP_VM_INSTRUCTIONS_OPERATOR_INSTRUCTIONS_H_
#define INTERP_VM_INSTRUCTIONS_OPERATOR_INSTRUCTIONS_H_

#include <cmath>
#include <cstdint>
#include <functional>
#include <type_traits>
#include <utility>

#include "interp/parse/operator.h"
#include "interp/value/big_int.h"
#include "interp/vm/instructions/machine.h"

namespace tcl {

// Each operator is a struct with a static function Int, and optionally Real for
// doubles. Int works on tagged words, in which n is stored as 2n + 1. It
// returns false if the slow path must compute the result. If Wraps is true for
// the right operand, the only such case is overflow, and Int leaves the low
// bits.

struct Addition {
  TCL_INLINE static bool Int(int64_t x, int64_t y, int64_t* out) {
    return !__builtin_add_overflow(x, y - 1, out);
  }
  static bool Wraps(int64_t /*y*/) { return true; }
  TCL_INLINE static double Real(double x, double y) { return x + y; }
};

struct Subtraction {
  TCL_INLINE static bool Int(int64_t x, int64_t y, int64_t* out) {
    return !__builtin_sub_overflow(x, y - 1, out);
  }
  static bool Wraps(int64_t /*y*/) { return true; }
  TCL_INLINE static double Real(double x, double y) { return x - y; }
};

struct Multiplication {
  TCL_INLINE static bool Int(int64_t x, int64_t y, int64_t* out) {
    if (__builtin_mul_overflow(x >> 1, y - 1, out)) return false;
    *out |= 1;
    return true;
  }
  static bool Wraps(int64_t /*y*/) { return true; }
  TCL_INLINE static double Real(double x, double y) { return x * y; }
};

struct Division {
  TCL_INLINE static bool Int(int64_t x, int64_t y, int64_t* out) {
    const int64_t dividend = x >> 1;
    const int64_t divisor = y >> 1;
    if (divisor <= 0) return false;
    *out = (dividend / divisor - (dividend % divisor < 0 ? 1 : 0)) * 2 + 1;
    return true;
  }
  TCL_INLINE static double Real(double x, double y) { return x / y; }
};

struct Remainder {
  TCL_INLINE static bool Int(int64_t x, int64_t y, int64_t* out) {
    const int64_t divisor = y >> 1;
    if (divisor <= 0) return false;
    const int64_t rest = (x >> 1) % divisor;
    *out = (rest < 0 ? rest + divisor : rest) * 2 + 1;
    return true;
  }
};

struct LeftShift {
  TCL_INLINE static bool Int(int64_t x, int64_t y, int64_t* out) {
    const int64_t count = y >> 1;
    if (count < 0 || count > 62) return false;
    *out = (x - 1) << count | 1;
    return (*out - 1) >> count == x - 1;
  }
  static bool Wraps(int64_t y) { return y >> 1 >= 0 && y >> 1 <= 62; }
};

struct RightShift {
  TCL_INLINE static bool Int(int64_t x, int64_t y, int64_t* out) {
    const int64_t count = y >> 1;
    if (count < 0 || count > 62) return false;
    *out = x >> count | 1;
    return true;
  }
};

template <typename Bits>
struct Bitwise {
  TCL_INLINE static bool Int(int64_t x, int64_t y, int64_t* out) {
    *out = Bits()(x, y) | 1;
    return true;
  }
};

// Converts an unboxed number to a double. Returns false if `word` is not one,
// or if the conversion might round.
TCL_INLINE bool ToExactDouble(Word word, double* d) {
  if (Value::IsDoubleWord(word)) [[likely]] {
    *d = Value::UnpackDouble(word);
    return true;
  }
  constexpr int64_t kExact = int64_t{1} << 53;
  const int64_t n = static_cast<int64_t>(word) >> 1;
  *d = static_cast<double>(n);
  return (word & 1) != 0 && n >= -kExact && n <= kExact;
}

TCL_INLINE bool AreInts(Word x, Word y) { return (x & y & 1) != 0; }

TCL_INLINE bool AreDoubles(Word x, Word y) {
  return (((x - 2) | (y - 2)) & 3) == 0;
}

// Returns the word of `value`, or its unboxed word if it is a boxed integer
// that has one, such as the literal 0xff.
TCL_INLINE Word IntWord(const Value& value) {
  return value.form() == Form::kInt && Value::FitsSmall(value.object()->integer)
             ? Value::SmallInt(value.object()->integer).word()
             : value.word();
}

template <typename Op>
TCL_INLINE bool ApplyToInts(Word x, Word y, Word* out) {
  int64_t n = 0;
  const bool fits =
      Op::Int(static_cast<int64_t>(x), static_cast<int64_t>(y), &n);
  *out = n | 1;
  return fits;
}

template <typename Op>
TCL_INLINE bool ApplyToReals(double x, double y, Word* out) {
  if constexpr (requires { Op::Real(x, y); }) {
    const double d = Op::Real(x, y);
    *out = Value::PackDouble(d);
    return Value::IsDoubleWord(*out) && !std::isnan(d);
  }
  return false;
}

// Returns whether the result of an Op::Int that has failed will do all the
// same.
template <typename Op>
TCL_INLINE bool MayWrap(Pc pc, Word right) {
  if constexpr (requires { Op::Wraps(0); }) {
    return (pc->d & kMayWrap) != 0 && Op::Wraps(static_cast<int64_t>(right));
  }
  return false;
}

// Returns the word of the low bits of `value` if that is a boxed integer, and
// otherwise `word`.
inline Word LowBitsWord(const Value& value, Word word) {
  const bool is_integer =
      value.form() == Form::kInt || value.form() == Form::kBig;
  return is_integer ? static_cast<Word>(LowBits(value)) << 1 | 1 : word;
}

// Handles doubles that are linked variables or are boxed, operands of which one
// is an integer and the other a double, and integers that may wrap around.
template <typename Op>
[[gnu::noinline]] Pc MixedArithmetic(Activation& act, Pc pc) {
  const Machine m(act);
  Word x = m.Peek(pc->b).NumberWord();
  Word y = m.Peek(pc->c).NumberWord();
  if ((pc->d & kMayWrap) != 0) {
    x = LowBitsWord(m.Peek(pc->b), x);
    if (!std::is_same_v<Op, LeftShift>) y = LowBitsWord(m.Peek(pc->c), y);
  }
  Word result = 0;
  double left = 0;
  double right = 0;
  if (AreInts(x, y) ? !ApplyToInts<Op>(x, y, &result) && !MayWrap<Op>(pc, y)
                    : !ToExactDouble(x, &left) || !ToExactDouble(y, &right) ||
                          !ApplyToReals<Op>(left, right, &result)) {
    return BinarySlow(act, pc);
  }
  m.Consume(pc->b);
  m.Consume(pc->c);
  return m.Result(pc, Value::FromWord(result));
}

// Handles small integers that are linked variables or are boxed. It is apart
// from MixedArithmetic so that this common case does less.
template <typename Op>
[[gnu::noinline]] Pc IndirectArithmetic(Activation& act, Pc pc) {
  const Machine m(act);
  const Word x = IntWord(m.Peek(pc->b));
  const Word y = IntWord(m.Peek(pc->c));
  Word result = 0;
  if (!AreInts(x, y) || !ApplyToInts<Op>(x, y, &result))
    return MixedArithmetic<Op>(act, pc);
  m.Consume(pc->b);
  m.Consume(pc->c);
  return m.Result(pc, Value::FromWord(result));
}

template <typename Op>
TCL_INLINE Pc Arithmetic(Machine& m, Pc pc) {
  const Word x = m.Raw(pc->b).word();
  const Word y = m.Raw(pc->c).word();
  Word result = 0;
  if (AreInts(x, y)) [[likely]] {
    if (ApplyToInts<Op>(x, y, &result)) [[likely]] {
      return m.Result(pc, Value::FromWord(result));
    }
  } else if (AreDoubles(x, y) &&
             ApplyToReals<Op>(Value::UnpackDouble(x), Value::UnpackDouble(y),
                              &result)) [[likely]] {
    return m.Result(pc, Value::FromWord(result));
  }
  return IndirectArithmetic<Op>(*m.act, pc);
}

template <typename Compare>
[[gnu::noinline]] Pc MixedComparison(Activation& act, Pc pc, Operator op) {
  const Machine m(act);
  const Word x = m.Peek(pc->b).NumberWord();
  const Word y = m.Peek(pc->c).NumberWord();
  double left = 0;
  double right = 0;
  if (!ToExactDouble(x, &left) || !ToExactDouble(y, &right))
    return CompareSlow(act, pc, op);
  m.Consume(pc->b);
  m.Consume(pc->c);
  return m.Branch(pc, Compare()(left, right));
}

template <typename Compare>
TCL_INLINE Pc Comparison(Machine& m, Pc pc, Operator op) {
  const Word x = m.Raw(pc->b).word();
  const Word y = m.Raw(pc->c).word();
  if (AreInts(x, y)) [[likely]] {
    return m.Branch(
        pc, Compare()(static_cast<int64_t>(x), static_cast<int64_t>(y)));
  }
  if (AreDoubles(x, y)) {
    return m.Branch(pc,
                    Compare()(Value::UnpackDouble(x), Value::UnpackDouble(y)));
  }
  return MixedComparison<Compare>(*m.act, pc, op);
}

TCL_INLINE Pc DoAdd(Machine& m, Pc pc) { return Arithmetic<Addition>(m, pc); }
TCL_INLINE Pc DoSubtract(Machine& m, Pc pc) {
  return Arithmetic<Subtraction>(m, pc);
}
TCL_INLINE Pc DoMultiply(Machine& m, Pc pc) {
  return Arithmetic<Multiplication>(m, pc);
}
TCL_INLINE Pc DoDivide(Machine& m, Pc pc) {
  return Arithmetic<Division>(m, pc);
}
TCL_INLINE Pc DoModulo(Machine& m, Pc pc) {
  return Arithmetic<Remainder>(m, pc);
}
TCL_INLINE Pc DoShiftLeft(Machine& m, Pc pc) {
  return Arithmetic<LeftShift>(m, pc);
}
TCL_INLINE Pc DoShiftRight(Machine& m, Pc pc) {
  return Arithmetic<RightShift>(m, pc);
}
TCL_INLINE Pc DoBitAnd(Machine& m, Pc pc) {
  return Arithmetic<Bitwise<std::bit_and<>>>(m, pc);
}
TCL_INLINE Pc DoBitOr(Machine& m, Pc pc) {
  return Arithmetic<Bitwise<std::bit_or<>>>(m, pc);
}
TCL_INLINE Pc DoBitXor(Machine& m, Pc pc) {
  return Arithmetic<Bitwise<std::bit_xor<>>>(m, pc);
}

// Compares strings. A list or a number is not printed to compare it with "".
TCL_INLINE bool AreSame(const Value& left, const Value& right) {
  return right.word() == Value::kEmptyWord ? left.empty() : left == right;
}

TCL_INLINE Pc DoBinary(Machine& m, Pc pc) {
  const Value& left = m.Peek(pc->b);
  const Value& right = m.Peek(pc->c);
  if (static_cast<Operator>(pc->n) != Operator::kStringEqual || !left || !right)
    return BinarySlow(*m.act, pc);
  const bool is_same = AreSame(left, right);
  m.Consume(pc->b);
  m.Consume(pc->c);
  return m.Result(pc, Value::Bool(is_same));
}

// Evaluates a sum of products in native doubles, without packing the partial
// results into Values. A NaN propagates, so one check at the end is enough.
TCL_INLINE Pc DoTryFormula(Machine& m, Pc pc) {
  const FormulaStep* step = &m.act->code->formulas[pc->b];
  double sum = -0.0;  // The identity: it keeps even the sign of a zero.
  double term = step->number;
  const auto read = [&](double* d) {
    const Word word = m.Register(step->local).word();
    *d = Value::UnpackDouble(word);
    return Value::IsDoubleWord(word);
  };
  if (step->kind == FormulaStep::kPlus && !read(&term)) return pc + 1;
  for (double d = 0;;) {
    switch ((++step)->kind) {
      case FormulaStep::kTimes:
        if (!read(&d)) return pc + 1;
        term *= d;
        break;
      case FormulaStep::kOver:
        if (!read(&d)) return pc + 1;
        term /= d;
        break;
      case FormulaStep::kPlus:
        sum += term;
        if (!read(&term)) return pc + 1;
        break;
      case FormulaStep::kMinus:
        sum += term;
        if (!read(&d)) return pc + 1;
        term = -d;
        break;
      case FormulaStep::kTimesNumber:
        term *= step->number;
        break;
      case FormulaStep::kOverNumber:
        term /= step->number;
        break;
      case FormulaStep::kPlusNumber:
        sum += std::exchange(term, step->number);
        break;
      case FormulaStep::kMinusNumber:
        sum += std::exchange(term, -step->number);
        break;
      case FormulaStep::kEnd:
        sum += term;
        if (std::isnan(sum)) return pc + 1;
        return m.Store(pc, pc->a, Value::Double(sum), pc + 1 + pc->n);
      default:
        __builtin_unreachable();
    }
  }
}

TCL_INLINE Pc DoUnary(Machine& m, Pc pc) {
  const Value& operand = m.Peek(pc->b);
  const auto op = static_cast<Operator>(pc->n);
  if (operand.is_small_int() && op != Operator::kIdentity) {
    const int64_t n = operand.small_int();
    return m.Result(pc, op == Operator::kNot
                            ? Value::Bool(n == 0)
                            : Value::Int(op == Operator::kNegate ? -n : ~n));
  }
  return UnarySlow(*m.act, pc);
}

TCL_INLINE Pc DoNormalize(Machine& m, Pc pc) {
  const Value& value = m.Peek(pc->b);
  if (value.is_small_int() ||
      (value.is_small_double() && !std::isnan(value.small_double()))) {
    return m.Result(pc, Value::FromWord(value.word()));
  }
  return NormalizeSlow(*m.act, pc);
}

TCL_INLINE Pc DoJumpIfLess(Machine& m, Pc pc) {
  return Comparison<std::less<>>(m, pc, Operator::kLess);
}
TCL_INLINE Pc DoJumpIfLessEqual(Machine& m, Pc pc) {
  return Comparison<std::less_equal<>>(m, pc, Operator::kLessEqual);
}
TCL_INLINE Pc DoJumpIfGreater(Machine& m, Pc pc) {
  return Comparison<std::greater<>>(m, pc, Operator::kGreater);
}
TCL_INLINE Pc DoJumpIfGreaterEqual(Machine& m, Pc pc) {
  return Comparison<std::greater_equal<>>(m, pc, Operator::kGreaterEqual);
}
TCL_INLINE Pc DoJumpIfEqual(Machine& m, Pc pc) {
  return Comparison<std::equal_to<>>(m, pc, Operator::kEqual);
}

TCL_INLINE Pc DoJumpIfSame(Machine& m, Pc pc) {
  const Value& left = m.Peek(pc->b);
  const Value& right = m.Peek(pc->c);
  if (!left || !right) return CompareSlow(*m.act, pc, Operator::kStringEqual);
  const bool is_same = AreSame(left, right);
  m.Consume(pc->b);
  m.Consume(pc->c);
  return m.Branch(pc, is_same);
}

TCL_INLINE Pc DoJumpIf(Machine& m, Pc pc) {
  const Value& value = m.Peek(pc->b);
  if (!value.is_small_int()) return JumpIfSlow(*m.act, pc);
  return m.Branch(pc, (value.small_int() != 0) != (pc->c != 0));
}

}  // namespace tcl

#endif  // INTERP_VM_INSTRUCTIONS_OPERATOR_INSTRUCTIONS_H_
