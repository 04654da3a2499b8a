// Parses Tcl scripts into syntax trees. Runs no Tcl code.
#ifndef INTERP_PARSE_PARSER_H_
#define INTERP_PARSE_PARSER_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/value/memory.h"

namespace tcl {

// A syntax tree is stored as an array of tokens in pre-order: each token is
// followed by its descendants. A token's text points into the source.
struct Token {
  enum Kind : uint8_t {
    kCommand,       // Contains words. The text excludes the terminator.
    kWord,          // Contains parts. The text includes any braces or quotes.
    kExpandedWord,  // Like kWord, but prefixed with {*}.
    // The parts of a word:
    kText,       // Literal text.
    kBackslash,  // One backslash sequence.
    kVariable,   // The text is the name.
    kElement,    // The text is the array's name. Its parts are the index.
    kScript,     // Contains commands. The text excludes the brackets.
  };

  // The tokens directly below this one.
  class Children {
   public:
    struct Iterator {
      const Token& operator*() const { return *at; }
      void operator++() { at += at->descendants + 1; }
      bool operator==(const Iterator&) const = default;
      const Token* at;
    };
    explicit Children(const Token* parent) : parent_(parent) {}
    Iterator begin() const { return {parent_ + 1}; }
    Iterator end() const { return {parent_ + 1 + parent_->descendants}; }

   private:
    const Token* parent_;
  };
  Children children() const { return Children(this); }

  Kind kind;
  uint32_t descendants;
  std::string_view text;
};

using Tokens = Vector<Token>;

struct SyntaxError {
  std::string_view message;  // tclsh's wording. Has static storage.
  size_t offset = 0;         // Of the offending or unclosed character.
  bool incomplete = false;   // More input could make the text valid.
};

// Which substitutions to perform, as selected by the options of `subst`.
struct Substitutions {
  bool backslashes = true;
  bool commands = true;
  bool variables = true;
};

// Each Parse method appends one token and its descendants, and advances past
// their text. On a syntax error it returns false, and the tokens that it
// appended must not be used.
class Parser {
 public:
  Parser(std::string_view source, Tokens* tokens)
      : source_(source), tokens_(*tokens) {}

  size_t position() const { return position_; }
  void set_position(size_t position) { position_ = position; }
  const SyntaxError& error() const { return error_; }

  // Skips white space, separators and comments. Returns false at the end.
  bool FindCommand();
  // Parses a kCommand. FindCommand must have returned true.
  bool ParseCommand();

  // Parses an operand of an expression as a kWord. The operand must start with
  // a brace, quote, bracket or dollar sign, and anything may follow it. A
  // dollar sign that does not start a variable becomes a word with the kText
  // "$".
  bool ParseOperand();

  // Parses the rest of the source as one kWord, as `subst` reads it. Unlike the
  // other methods, this leaves a valid word even after an error, containing the
  // parts before the error.
  bool ParseTemplate(Substitutions substitutions);

  // Whether the source ends in a backslash and a newline, outside any word.
  bool ends_in_continuation() const { return ends_in_continuation_; }

 private:
  // What terminates a sequence of parts.
  enum class Until { kWordEnd, kQuote, kParenthesis, kEnd };

  bool at_end() const { return position_ == source_.size(); }
  bool AtContinuation() const;
  bool AtCommandEnd() const;
  bool AtWordEnd() const;
  void SkipBlanks();
  void SkipComment();
  size_t Open(Token::Kind kind);
  void Close(size_t token, size_t start, size_t end);
  void AddLeaf(Token::Kind kind, size_t start, size_t end);
  bool Fail(std::string_view message, size_t offset, bool incomplete);

  bool ParseWord();
  bool ParseBraced();
  bool ParseQuoted();
  bool ParseParts(Until until);
  bool ParsePart(Until until, Substitutions substitutions);
  bool EndsParts(Until until) const;
  bool ParseVariable();
  bool ParseBracketed();

  std::string_view source_;
  Tokens& tokens_;
  size_t position_ = 0;
  bool in_brackets_ = false;
  bool ends_in_continuation_ = false;
  SyntaxError error_;
};

// Whether a word has no variable or command substitution.
bool IsLiteral(const Token& word);
// Appends the value of a kText or kBackslash token.
void AppendLiteralPart(const Token& part, String* out);

// Implements `info complete`.
bool IsComplete(std::string_view script);

}  // namespace tcl

#endif  // INTERP_PARSE_PARSER_H_
