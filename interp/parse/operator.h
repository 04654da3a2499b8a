// The operators of expressions, except the short-circuiting &&, || and ?:.
#ifndef INTERP_PARSE_OPERATOR_H_
#define INTERP_PARSE_OPERATOR_H_

#include <cstdint>
#include <string_view>

namespace tcl {

#define TCL_OPERATORS(X)   \
  X(kAdd, "+")             \
  X(kSubtract, "-")        \
  X(kMultiply, "*")        \
  X(kDivide, "/")          \
  X(kModulo, "%")          \
  X(kPower, "**")          \
  X(kShiftLeft, "<<")      \
  X(kShiftRight, ">>")     \
  X(kBitAnd, "&")          \
  X(kBitOr, "|")           \
  X(kBitXor, "^")          \
  X(kLess, "<")            \
  X(kLessEqual, "<=")      \
  X(kGreater, ">")         \
  X(kGreaterEqual, ">=")   \
  X(kEqual, "==")          \
  X(kNotEqual, "!=")       \
  X(kStringEqual, "eq")    \
  X(kStringNotEqual, "ne") \
  X(kIn, "in")             \
  X(kNotIn, "ni")          \
  X(kNegate, "-")          \
  X(kIdentity, "+")        \
  X(kNot, "!")             \
  X(kBitNot, "~")

enum class Operator : uint8_t {
#define TCL_OPERATOR_NAME(name, spelling) name,
  TCL_OPERATORS(TCL_OPERATOR_NAME)
#undef TCL_OPERATOR_NAME
};

constexpr std::string_view Spelling(Operator op) {
  constexpr std::string_view kSpellings[] = {
#define TCL_OPERATOR_SPELLING(name, spelling) spelling,
      TCL_OPERATORS(TCL_OPERATOR_SPELLING)
#undef TCL_OPERATOR_SPELLING
  };
  return kSpellings[static_cast<int>(op)];
}

}  // namespace tcl

#endif  // INTERP_PARSE_OPERATOR_H_
