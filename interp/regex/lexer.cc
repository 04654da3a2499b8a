#include "interp/regex/lexer.h"

#include <algorithm>

#include "interp/value/utf8.h"

namespace tcl::regex {
namespace {

constexpr int kMaxCount = 255;

Token Char(char32_t c) { return {.kind = Token::kChar, .value = c}; }

Token Class(NamedClass named, bool is_negated) {
  return {.kind = Token::kClass, .is_negated = is_negated, .named = named};
}

bool IsAlnum(char32_t c) {
  return ClassesOf(c, MaskOf(NamedClass::kAlnum)) != 0;
}

// Returns the value of an ASCII digit or letter in base 36, or 36 for any other
// character.
int ValueAsDigit(char32_t c) {
  return DigitValue(c < 0x80 ? static_cast<char>(c) : ' ');
}

}  // namespace

Lexer::Lexer(const Chars& pattern, Options options)
    : pattern_(pattern), options_(options) {
  if (!options_.is_literal) ReadDirector();
  if (!options_.is_literal) ReadEmbeddedOptions();
}

Token Lexer::Fail(Error error) {
  if (error_ == Error::kNone) error_ = error;
  position_ = pattern_.size();
  return token_ = {.kind = Token::kEnd};
}

bool Lexer::Sees(std::string_view text) const {
  for (size_t i = 0; i < text.size(); ++i) {
    if (Peek(i) != static_cast<char32_t>(text[i])) return false;
  }
  return true;
}

bool Lexer::Skip(std::string_view text) {
  if (!Sees(text)) return false;
  position_ += text.size();
  return true;
}

bool Lexer::SeesClass(NamedClass named) const {
  return !at_end() && ClassesOf(Peek(), MaskOf(named)) != 0;
}

void Lexer::SkipBlanks() {
  if (!options_.is_expanded) return;
  bool is_in_comment = false;
  while (!at_end() &&
         (is_in_comment || Peek() == '#' || SeesClass(NamedClass::kSpace))) {
    Poll();
    const char32_t c = Take();
    is_in_comment = c == '#' || (is_in_comment && c != '\n');
    AddTrait(Trait::kNonPosix);
  }
}

bool Lexer::SkipComment() {
  if (flavor_ != Flavor::kAdvanced || !Skip("(?#")) return false;
  AddTrait(Trait::kNonPosix);
  while (!at_end() && Take() != ')') Poll();
  return true;
}

void Lexer::ReadDirector() {
  if (Sees("***?")) {
    Fail(Error::kBadPattern);
  } else if (Skip("***=")) {
    AddTrait(Trait::kNonPosix);
    options_.is_literal = true;
  } else if (Skip("***:")) {
    AddTrait(Trait::kNonPosix);
  }
}

void Lexer::ReadEmbeddedOptions() {
  const size_t start = position_;
  if (!Skip("(?") || !SeesClass(NamedClass::kAlpha)) {
    position_ = start;
    return;
  }
  AddTrait(Trait::kNonPosix);
  while (ApplyOption(Peek())) ++position_;
  if (!Skip(")")) Fail(Error::kBadOption);
}

bool Lexer::ApplyOption(char32_t letter) {
  switch (letter) {
    case 'b':
    case 'e':
      flavor_ = letter == 'b' ? Flavor::kBasic : Flavor::kExtended;
      options_.is_literal = false;
      return true;
    case 'c':
    case 'i':
      options_.ignores_case = letter == 'i';
      return true;
    case 'm':
    case 'n':
    case 'p':
    case 's':
    case 'w':
      options_.stops_at_newline = letter != 's' && letter != 'w';
      options_.anchors_at_lines = letter != 's' && letter != 'p';
      return true;
    case 'q':
      options_.is_literal = true;
      return true;
    case 't':
    case 'x':
      options_.is_expanded = letter == 'x';
      return true;
    default:
      return false;
  }
}

void Lexer::Advance() {
  Poll();
  token_ = ReadToken();
}

Token Lexer::ReadToken() {
  if (!options_.is_literal) {
    do {
      SkipBlanks();
    } while (SkipComment());
  }
  if (at_end()) return {.kind = Token::kEnd};
  const char32_t c = Take();
  if (options_.is_literal) return Char(c);
  if (c == '\\' && at_end()) return Fail(Error::kBadEscape);
  return flavor_ == Flavor::kBasic ? ReadBasic(c) : ReadExtended(c);
}

Token Lexer::ReadExtended(char32_t c) {
  switch (c) {
    case '|':
      return {.kind = Token::kBar};
    case '*':
      return Quantify(0, Quantifier::kUnbounded);
    case '+':
      return Quantify(1, Quantifier::kUnbounded);
    case '?':
      return Quantify(0, 1);
    case '{':
      return ReadBrace();
    case '(':
      return ReadOpening();
    case ')':
      return {.kind = Token::kClose};
    case '^':
    case '$':
      return Anchor(c);
    case '\\':
      return is_extended() ? PlainEscape(Take()) : ReadEscape();
    default:
      return ReadCommon(c);
  }
}

Token Lexer::ReadBasic(char32_t c) {
  const bool is_first = token_.kind == Token::kStart;
  const bool is_first_in_group = token_.kind == Token::kOpenGroup;
  const bool follows_caret = token_.kind == Token::kAssertion &&
                             token_.assertion == Anchor('^').assertion;
  switch (c) {
    case '*':
      if (is_first || is_first_in_group || follows_caret) return Char(c);
      return Quantify(0, Quantifier::kUnbounded);
    case '^':
      if (is_first_in_group) AddTrait(Trait::kUnspecified);
      return is_first || is_first_in_group ? Anchor(c) : Char(c);
    case '$':
      SkipBlanks();
      if (Sees("\\)")) AddTrait(Trait::kUnspecified);
      return at_end() || Sees("\\)") ? Anchor(c) : Char(c);
    case '\\':
      return ReadBasicEscape();
    default:
      return ReadCommon(c);
  }
}

Token Lexer::ReadBasicEscape() {
  const char32_t c = Take();
  switch (c) {
    case '{':
      AddTrait(Trait::kBounds);
      return {.kind = Token::kBound};
    case '(':
      return {.kind = Token::kOpenGroup};
    case ')':
      return {.kind = Token::kClose};
    case '<':
      return Assert(Assertion::kWordStart);
    case '>':
      return Assert(Assertion::kWordEnd);
    default:
      if (c < '1' || c > '9') return PlainEscape(c);
      AddTrait(Trait::kBackReference);
      return {.kind = Token::kBackReference, .value = c - '0'};
  }
}

Token Lexer::ReadCommon(char32_t c) {
  if (c == '.') return {.kind = Token::kAny};
  if (c != '[') return Char(c);
  if (Skip("[:<:]]")) return Assert(Assertion::kWordStart);
  if (Skip("[:>:]]")) return Assert(Assertion::kWordEnd);
  return {.kind = Token::kBracket, .is_negated = Skip("^")};
}

Token Lexer::ReadOpening() {
  if (is_extended() || !Skip("?")) return {.kind = Token::kOpenGroup};
  AddTrait(Trait::kNonPosix);
  if (Skip(":")) return {.kind = Token::kOpenPlain};
  const bool is_negated = Skip("!");
  if (!is_negated && !Skip("=")) return Fail(Error::kBadQuantifier);
  AddTrait(Trait::kLookahead);
  return {.kind = Token::kOpenLookahead, .is_negated = is_negated};
}

Token Lexer::ReadBrace() {
  SkipBlanks();
  if (SeesClass(NamedClass::kDigit)) {
    AddTrait(Trait::kBounds);
    return {.kind = Token::kBound};
  }
  AddTrait(Trait::kPlainBrace);
  AddTrait(Trait::kUnspecified);
  return Char('{');
}

Preference Lexer::ReadPreference() {
  if (flavor_ != Flavor::kAdvanced || !Skip("?")) return Preference::kLongest;
  AddTrait(Trait::kNonPosix);
  return Preference::kShortest;
}

Token Lexer::Quantify(int min, int max) {
  return {.kind = Token::kQuantifier,
          .quantifier = {static_cast<int16_t>(min), static_cast<int16_t>(max),
                         ReadPreference()}};
}

Token Lexer::Assert(Assertion assertion) {
  AddTrait(Trait::kNonPosix);
  if (assertion >= Assertion::kWordStart) AddTrait(Trait::kLocale);
  return {.kind = Token::kAssertion, .assertion = assertion};
}

Token Lexer::Anchor(char32_t c) {
  const bool lines = options_.anchors_at_lines;
  const Assertion start = lines ? Assertion::kLineStart : Assertion::kTextStart;
  const Assertion end = lines ? Assertion::kLineEnd : Assertion::kTextEnd;
  return {.kind = Token::kAssertion, .assertion = c == '^' ? start : end};
}

Token Lexer::PlainEscape(char32_t c) {
  if (IsAlnum(c)) {
    AddTrait(Trait::kEscapedAlnum);
    AddTrait(Trait::kUnspecified);
  }
  return Char(c);
}

int Lexer::ReadCount() {
  int count = 0;
  for (; ValueAsDigit(Peek()) < 10 && count < kMaxCount; SkipBlanks()) {
    count = count * 10 + ValueAsDigit(Take());
  }
  if (at_end()) Fail(Error::kOpenBrace);
  if (count > kMaxCount) Fail(Error::kBadCount);
  return count;
}

Quantifier Lexer::ReadBound() {
  SkipBlanks();
  const int min = ReadCount();
  int max = min;
  const bool is_range = Skip(",");
  if (is_range) {
    SkipBlanks();
    max = ValueAsDigit(Peek()) < 10 ? ReadCount() : Quantifier::kUnbounded;
    if (at_end()) Fail(Error::kOpenBrace);
  }
  if (min > max || !Skip(flavor_ == Flavor::kBasic ? "\\}" : "}")) {
    Fail(Error::kBadCount);
    return {};
  }
  Quantifier quantifier = Quantify(min, max).quantifier;
  if (!is_range) quantifier.preference = Preference::kNone;
  return quantifier;
}

Token Lexer::ReadEscape() {
  if (!IsAlnum(Peek())) return Char(Take());
  AddTrait(Trait::kNonPosix);
  return ValueAsDigit(Peek()) < 10 ? ReadNumericEscape()
                                   : ReadLetterEscape(Take());
}

Token Lexer::ReadLetterEscape(char32_t letter) {
  if (std::u32string_view(U"adDesSwW").find(letter) != std::string::npos) {
    AddTrait(Trait::kLocale);
  }
  if (letter == 'c' || letter == 'e' || letter == 'x')
    AddTrait(Trait::kUnportable);
  // clang-format off
  switch (letter) {
    case 'a': return Char('\a');
    case 'b': return Char('\b');
    case 'B': return Char('\\');
    case 'c': return at_end() ? Fail(Error::kBadEscape) : Char(Take() & 0x1F);
    case 'e': return Char('\x1B');
    case 'f': return Char('\f');
    case 'n': return Char('\n');
    case 'r': return Char('\r');
    case 't': return Char('\t');
    case 'v': return Char('\v');
    case 'u': return ReadUtf16Escape();
    case 'U': return ReadDigits(16, 8, kMaxCharacter);
    case 'x': return ReadDigits(16, 2, 0xFF);
    case 'd': case 'D': return Class(NamedClass::kDigit, letter == 'D');
    case 's': case 'S': return Class(NamedClass::kSpace, letter == 'S');
    case 'w': case 'W': return Class(NamedClass::kWord, letter == 'W');
    case 'A': return Assert(Assertion::kSearchStart);
    case 'Z': return Assert(Assertion::kTextEnd);
    case 'm': return Assert(Assertion::kWordStart);
    case 'M': return Assert(Assertion::kWordEnd);
    case 'y': return Assert(Assertion::kWordEdge);
    case 'Y': return Assert(Assertion::kNoWordEdge);
    default: return Fail(Error::kBadEscape);
  }
  // clang-format on
}

// A single non-zero digit is a back reference. Several digits are a back
// reference only if that group exists, and otherwise an octal character code.
Token Lexer::ReadNumericEscape() {
  size_t digits = 0;
  int64_t number = 0;
  for (; ValueAsDigit(Peek(digits)) < 10 && number <= group_count_; ++digits) {
    number = number * 10 + ValueAsDigit(Peek(digits));
    if (number == 0) break;
  }
  const bool is_whole = ValueAsDigit(Peek(digits)) >= 10;
  if (number > 0 && is_whole && (digits == 1 || number <= group_count_)) {
    position_ += digits;
    AddTrait(Trait::kBackReference);
    return {.kind = Token::kBackReference,
            .value = static_cast<char32_t>(number)};
  }
  AddTrait(Trait::kUnportable);
  return ReadDigits(8, 3, 0xFF);
}

// Two escapes that spell a surrogate pair are one character, as in a string.
Token Lexer::ReadUtf16Escape() {
  const Token first = ReadDigits(16, 4, 0xFFFF);
  const size_t after_first = position_;
  if (!IsHighSurrogate(first.value) || !Skip("\\u")) return first;
  const Token second = ReadDigits(16, 4, 0xFFFF);
  if (second.kind != Token::kChar) return second;
  if (IsLowSurrogate(second.value)) {
    return Char(JoinSurrogates(first.value, second.value));
  }
  position_ = after_first;
  return first;
}

Token Lexer::ReadDigits(int base, int max_digits, char32_t max_value) {
  if (ValueAsDigit(Peek()) >= base) return Fail(Error::kBadEscape);
  char32_t value = 0;
  for (int i = 0; i < max_digits && ValueAsDigit(Peek()) < base; ++i) {
    const char32_t longer = value * base + ValueAsDigit(Peek());
    if (longer > max_value) break;
    value = longer;
    ++position_;
  }
  return Char(value);
}

}  // namespace tcl::regex
