// Splits a pattern into tokens. The lexer hides the differences between
// advanced, extended, basic and literal patterns from the parser.
#ifndef INTERP_REGEX_LEXER_H_
#define INTERP_REGEX_LEXER_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/regex/char_set.h"
#include "interp/regex/tree.h"
#include "interp/regex/types.h"
#include "interp/value/chars.h"

namespace tcl::regex {

struct Token {
  enum Kind : uint8_t {
    kStart,  // Before the first token.
    kEnd,    // After the last, or after an error.
    kChar,
    kAny,
    kClass,
    kBracket,  // ReadBracket reads the rest.
    kAssertion,
    kBackReference,
    kOpenGroup,
    kOpenPlain,
    kOpenLookahead,
    kClose,
    kBar,
    kQuantifier,
    kBound,  // ReadBound reads the rest.
  };

  Kind kind = kStart;
  char32_t value = 0;       // A character, or a back reference's number.
  bool is_negated = false;  // For a class, bracket or lookahead.
  NamedClass named = NamedClass::kWord;
  Assertion assertion = Assertion::kSearchStart;
  Quantifier quantifier;
};

class Lexer {
 public:
  // Reads any director (such as `***=`) and embedded options. `pattern` must
  // outlive the lexer.
  Lexer(const Chars& pattern, Options options);

  const Token& token() const { return token_; }
  void Advance();
  // These read the rest of a kBound or kBracket token. Call Advance afterwards.
  Quantifier ReadBound();
  CharSet ReadBracket();  // The caller must Finish the set.

  // Returns the number of a new group. The lexer counts groups because the
  // count decides whether \12 is a back reference or an octal escape.
  int BeginGroup() { return ++group_count_; }
  int group_count() const { return group_count_; }

  const Options& options() const { return options_; }
  bool is_extended() const { return flavor_ == Flavor::kExtended; }
  Traits traits() const { return traits_; }
  void AddTrait(Trait trait) { traits_.Add(trait); }

  // Records `error` unless there is an earlier one. All later tokens are kEnd.
  Token Fail(Error error);
  Error error() const { return error_; }

 private:
  friend class BracketReader;

  enum class Flavor { kAdvanced, kExtended, kBasic };
  static constexpr char32_t kNoChar = UINT32_MAX;

  bool at_end() const { return position_ >= pattern_.size(); }
  char32_t Peek(size_t ahead = 0) const {
    return position_ + ahead < pattern_.size() ? pattern_[position_ + ahead]
                                               : kNoChar;
  }
  char32_t Take() { return pattern_[position_++]; }
  bool Sees(std::string_view text) const;
  bool Skip(std::string_view text);
  bool SeesClass(NamedClass named) const;
  void SkipBlanks();
  bool SkipComment();

  void ReadDirector();
  void ReadEmbeddedOptions();
  bool ApplyOption(char32_t letter);

  Token ReadToken();
  Token ReadExtended(char32_t c);
  Token ReadBasic(char32_t c);
  Token ReadBasicEscape();
  Token ReadCommon(char32_t c);
  Token ReadOpening();
  Token ReadBrace();
  Token Quantify(int min, int max);
  Token Assert(Assertion assertion);
  Token Anchor(char32_t c);
  Token PlainEscape(char32_t c);
  Preference ReadPreference();
  int ReadCount();

  // These read what follows a backslash in an advanced pattern.
  Token ReadEscape();
  Token ReadLetterEscape(char32_t letter);
  Token ReadNumericEscape();
  Token ReadUtf16Escape();
  Token ReadDigits(int base, int max_digits, char32_t max_value);

  const Chars& pattern_;
  size_t position_ = 0;
  Options options_;
  Flavor flavor_ = Flavor::kAdvanced;
  Token token_;
  int group_count_ = 0;
  Traits traits_;
  Error error_ = Error::kNone;
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_LEXER_H_
