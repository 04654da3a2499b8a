// Parses Tcl scripts by the twelve rules. It runs no Tcl code.
#ifndef INTERP_PARSE_PARSER_H_
#define INTERP_PARSE_PARSER_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/value/memory.h"

namespace tcl {

// A syntax tree is a run of tokens in which each is followed by its
// descendants. Their texts point into the source.
struct Token {
  enum Kind : uint8_t {
    kCommand,       // Words. The text leaves out the terminator.
    kWord,          // Parts. The text includes any braces or quotes.
    kExpandedWord,  // The same, after {*}.
    // The parts of a word:
    kText,       // Stands for itself.
    kBackslash,  // One backslash sequence.
    kVariable,   // The text is the name.
    kElement,    // The text is the array's name; parts make the index.
    kScript,     // Commands. The text leaves out the brackets.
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
  std::string_view message;  // Tcl's; it has static storage.
  size_t offset = 0;         // Of the character at fault, or the unclosed one.
  bool incomplete = false;   // More text could mend it.
};

// Which substitutions to make, as `subst` selects them.
struct Substitutions {
  bool backslashes = true;
  bool commands = true;
  bool variables = true;
};

// Each Parse method appends one token and its descendants, and steps past them.
// On a syntax error it returns false, and what it appended is of no use.
class Parser {
 public:
  Parser(std::string_view source, Tokens* tokens)
      : source_(source), tokens_(*tokens) {}

  size_t position() const { return position_; }
  void set_position(size_t position) { position_ = position; }
  const SyntaxError& error() const { return error_; }

  // Skips white space, separators and comments. Returns false at the end.
  bool FindCommand();
  // A kCommand. FindCommand must have returned true.
  bool ParseCommand();

  // A kWord for the operand of an expression that starts here, with a brace, a
  // quote, a bracket or a dollar sign. Anything may follow it. A dollar sign
  // that starts no variable is a word with the kText "$".
  bool ParseOperand();

  // A kWord for all the rest, as `subst` reads it. On an error, the word is
  // still whole, and holds what stands before the fault.
  bool ParseTemplate(Substitutions substitutions);

  // Whether the source ends in a backslash and a newline, outside any word.
  bool ends_in_continuation() const { return ends_in_continuation_; }

 private:
  // What ends a run of parts.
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
// Appends what a kText or kBackslash stands for.
void AppendLiteralPart(const Token& part, String* out);

// What `info complete` tells.
bool IsComplete(std::string_view script);

}  // namespace tcl

#endif  // INTERP_PARSE_PARSER_H_
