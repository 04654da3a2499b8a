// Splits an expression into lexemes, for expr_parser.cc.
#ifndef INTERP_PARSE_EXPR_LEXER_H_
#define INTERP_PARSE_EXPR_LEXER_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/parse/operator.h"

namespace tcl {

// How tightly an operator or bracket holds its operands, the loosest first.
enum class Precedence : uint8_t {
  kEnd,
  kStart,
  kClose,
  kOpen,
  kComma,
  kChoice,
  kOr,
  kAnd,
  kBitOr,
  kBitXor,
  kBitAnd,
  kEquality,
  kOrder,
  kShift,
  kSum,
  kProduct,
  kPower,
  kUnary,
};

struct Lexeme {
  enum Kind : uint8_t {
    kInvalid,
    kLoneEquals,
    kNumber,
    kBareword,
    kWord,  // The first character of what Parser::ParseOperand reads.
    kUnary,
    kOpen,
    // These follow an operand:
    kBinary,  // Plus and minus included, wherever they stand.
    kAnd,
    kOr,
    kQuestion,
    kColon,
    kComma,
    kClose,
    kEnd,
  };

  Kind kind = kEnd;
  Precedence precedence = Precedence::kEnd;
  Operator op = Operator::kAdd;  // For kUnary and kBinary.
  size_t size = 0;
};

// The size of the white space that `text` starts with.
size_t ExprSpaceSize(std::string_view text);

// The lexeme that `text` starts with, which must not be white space.
Lexeme ReadLexeme(std::string_view text);

}  // namespace tcl

#endif  // INTERP_PARSE_EXPR_LEXER_H_
