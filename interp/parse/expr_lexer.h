// Splits an expression into lexemes, for expr_parser.cc.
#ifndef INTERP_PARSE_EXPR_LEXER_H_
#define INTERP_PARSE_EXPR_LEXER_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/parse/operator.h"

namespace tcl {

// How tightly an operator or bracket binds, from loosest to tightest.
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
    kBinary,  // Includes plus and minus, even where they are unary.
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

// Returns the size of the white space at the start of `text`.
size_t ExprSpaceSize(std::string_view text);

// Returns the lexeme at the start of `text`, which must not start with white
// space.
Lexeme ReadLexeme(std::string_view text);

}  // namespace tcl

#endif  // INTERP_PARSE_EXPR_LEXER_H_
