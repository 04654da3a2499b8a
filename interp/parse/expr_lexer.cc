#include "interp/parse/expr_lexer.h"

#include <algorithm>

#include "interp/value/number_syntax.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

struct Symbol {
  std::string_view text;
  Lexeme lexeme;
};

constexpr Symbol Mark(std::string_view text, Lexeme::Kind kind,
                      Precedence precedence = Precedence::kEnd) {
  return {text, {.kind = kind, .precedence = precedence, .size = text.size()}};
}

constexpr Symbol Sign(Operator op, Precedence precedence) {
  const auto kind =
      precedence == Precedence::kUnary ? Lexeme::kUnary : Lexeme::kBinary;
  return {Spelling(op), {kind, precedence, op, Spelling(op).size()}};
}

// The first match wins, so each symbol comes before any that is a prefix of it.
constexpr Symbol kSymbols[] = {
    Mark("$", Lexeme::kWord),
    Mark("[", Lexeme::kWord),
    Mark("\"", Lexeme::kWord),
    Mark("{", Lexeme::kWord),
    Mark("(", Lexeme::kOpen, Precedence::kOpen),
    Mark(")", Lexeme::kClose, Precedence::kClose),
    Mark(",", Lexeme::kComma, Precedence::kComma),
    Mark("?", Lexeme::kQuestion, Precedence::kChoice),
    Mark(":", Lexeme::kColon, Precedence::kChoice),
    Mark("||", Lexeme::kOr, Precedence::kOr),
    Mark("&&", Lexeme::kAnd, Precedence::kAnd),
    Sign(Operator::kAdd, Precedence::kSum),
    Sign(Operator::kSubtract, Precedence::kSum),
    Sign(Operator::kPower, Precedence::kPower),
    Sign(Operator::kMultiply, Precedence::kProduct),
    Sign(Operator::kDivide, Precedence::kProduct),
    Sign(Operator::kModulo, Precedence::kProduct),
    Sign(Operator::kShiftLeft, Precedence::kShift),
    Sign(Operator::kShiftRight, Precedence::kShift),
    Sign(Operator::kLessEqual, Precedence::kOrder),
    Sign(Operator::kLess, Precedence::kOrder),
    Sign(Operator::kGreaterEqual, Precedence::kOrder),
    Sign(Operator::kGreater, Precedence::kOrder),
    Sign(Operator::kEqual, Precedence::kEquality),
    Sign(Operator::kNotEqual, Precedence::kEquality),
    Sign(Operator::kStringEqual, Precedence::kEquality),
    Sign(Operator::kStringNotEqual, Precedence::kEquality),
    Sign(Operator::kIn, Precedence::kEquality),
    Sign(Operator::kNotIn, Precedence::kEquality),
    Sign(Operator::kBitAnd, Precedence::kBitAnd),
    Sign(Operator::kBitXor, Precedence::kBitXor),
    Sign(Operator::kBitOr, Precedence::kBitOr),
    Sign(Operator::kNot, Precedence::kUnary),
    Sign(Operator::kBitNot, Precedence::kUnary),
    Mark("=", Lexeme::kLoneEquals),
};

size_t BarewordSize(std::string_view text) {
  const auto is_part = [](char c) { return DigitValue(c) < 36 || c == '_'; };
  return std::find_if_not(text.begin(), text.end(), is_part) - text.begin();
}

// Returns the symbol at the start of `text`, or null. `text` must not be empty.
const Symbol* FindSymbol(std::string_view text) {
  if (IsDigit(text[0])) return nullptr;
  for (const Symbol& symbol : kSymbols) {
    if (symbol.text[0] != text[0] || !text.starts_with(symbol.text)) continue;
    // The "in" in "int" is not an operator, but the "in" in "in2" is.
    const size_t size = symbol.text.size();
    const bool starts_longer_word =
        IsLetter(text[0]) && text.size() > size && IsLetter(text[size]);
    return starts_longer_word ? nullptr : &symbol;
  }
  return nullptr;
}

}  // namespace

size_t ExprSpaceSize(std::string_view text) {
  size_t size = 0;
  while (size < text.size() &&
         (IsSpace(text[size]) || text.substr(size).starts_with("\\\n"))) {
    ++size;
  }
  return size;
}

Lexeme ReadLexeme(std::string_view text) {
  if (text.empty()) return {};
  if (const Symbol* symbol = FindSymbol(text)) return symbol->lexeme;

  // A number followed directly by word characters is part of a bareword, as in
  // "1x", unless those characters are an operator, as in "1eq1".
  const size_t size = NumberPrefixSize(text);
  if (size > 0 && (BarewordSize(text.substr(0, size + 1)) <= size ||
                   FindSymbol(text.substr(size)) != nullptr)) {
    return {.kind = Lexeme::kNumber, .size = size};
  }
  if (DigitValue(text[0]) < 36) {
    return {.kind = Lexeme::kBareword, .size = BarewordSize(text)};
  }
  return {.kind = Lexeme::kInvalid, .size = FirstChars(text, 1).size()};
}

}  // namespace tcl
