// An operator-precedence parser. Operators that await their right operand are
// kept on an explicit stack, so nesting uses no native stack.
#include "interp/parse/expr_parser.h"

#include <optional>
#include <utility>

#include "interp/parse/expr_lexer.h"
#include "interp/value/budget.h"
#include "interp/value/number.h"
#include "interp/value/number_syntax.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// In error messages, a piece of source of kQuoteLimit bytes or more is
// shortened to kQuoteKept bytes and "...".
constexpr size_t kQuoteLimit = 25;
constexpr size_t kQuoteKept = 22;
constexpr std::string_view kMark = "_@_";

String QuoteStart(std::string_view text) {
  if (text.size() < kQuoteLimit) return String(text);
  return Cat(FirstBytes(text, kQuoteKept), "...");
}

String QuoteEnd(std::string_view text) {
  if (text.size() < kQuoteLimit) return String(text);
  text.remove_prefix(text.size() - kQuoteKept);
  while (IsContinuationByte(text.front())) text.remove_prefix(1);
  return Cat("...", text);
}

// Returns the value of the number literal `text`. It is unboxed if `text` is
// the number's canonical string, and otherwise keeps `text` as its string.
Value NumberLiteral(std::string_view text) {
  size_t size = 0;
  Value number = ParseNumberPrefix(text, /*integer_only=*/false, &size);
  if (!number.is_object() && Text(number).view() == text) return number;
  Value spelled(text);
  Classify(spelled);
  return spelled;
}

enum class BadNumber { kNone, kBinary, kOctal };

// Guesses which kind of number an invalid bareword was meant to be.
BadNumber GuessBadNumber(std::string_view word) {
  if (word.size() < 2 || word[0] != '0') return BadNumber::kNone;
  const size_t size = NumberPrefixSize(word);
  if (size > 1 && (size == word.size() || !IsDigit(word[size]))) {
    return BadNumber::kNone;
  }
  if (word[1] == 'b') return BadNumber::kBinary;
  return word[1] == 'o' || IsDigit(word[1]) ? BadNumber::kOctal
                                            : BadNumber::kNone;
}

// Each method that returns a bool returns false once it has set the error.
class ExprParser {
 public:
  ExprParser(std::string_view source, ExprTree* tree, ExprError* error)
      : source_(source), tree_(*tree), error_(*error) {}

  bool Parse() {
    constexpr size_t kUsualSize = 8;
    tree_.nodes.reserve(kUsualSize);
    pending_.reserve(kUsualSize / 2);
    pending_.push_back({.lexeme = {.precedence = Precedence::kStart}});
    do {
      Poll();
      Advance();
      if (!TakeLexeme()) return false;
    } while (lexeme_.kind != Lexeme::kEnd);
    tree_.root = operand_->node;
    return true;
  }

 private:
  // An operator or bracket that awaits its right operand. The entry at the
  // bottom of the stack marks the start of the expression, and has the kind
  // kEnd.
  struct Pending {
    Lexeme lexeme;
    uint32_t left = 0;
    std::string_view function;  // For the kOpen of a call.
  };

  // A complete subexpression, or the pair of branches on either side of a
  // colon.
  struct Subexpression {
    uint32_t node = 0;
    std::optional<uint32_t> else_node;
  };

  std::string_view text() const { return source_.substr(start_, lexeme_.size); }
  std::string_view rest() const {
    return source_.substr(start_ + lexeme_.size);
  }
  Lexeme::Kind top_kind() const { return pending_.back().lexeme.kind; }
  bool has_branches() const { return operand_->else_node.has_value(); }

  void Advance() {
    start_ += lexeme_.size + ExprSpaceSize(rest());
    lexeme_ = ReadLexeme(source_.substr(start_));
    if (lexeme_.precedence == Precedence::kSum && !operand_) {
      lexeme_.kind = Lexeme::kUnary;
      lexeme_.precedence = Precedence::kUnary;
      lexeme_.op = lexeme_.op == Operator::kAdd ? Operator::kIdentity
                                                : Operator::kNegate;
    }
  }

  bool TakeLexeme() {
    switch (lexeme_.kind) {
      case Lexeme::kInvalid:
        return FailInvalidCharacter();
      case Lexeme::kLoneEquals:
        return Fail("incomplete operator \"=\"", "PARTOP");
      case Lexeme::kBareword:
        return TakeBareword();
      case Lexeme::kNumber:
        return CheckNoOperand() && Produce({.value = NumberLiteral(text())});
      case Lexeme::kWord:
        return CheckNoOperand() && TakeWord();
      case Lexeme::kUnary:
      case Lexeme::kOpen:
        return CheckNoOperand() && Shift({lexeme_});
      default:
        return operand_ ? TakeInfix() : TakeInfixWithoutOperand();
    }
  }

  bool TakeBareword() {
    const std::string_view word = text();
    if (rest().substr(ExprSpaceSize(rest())).starts_with('(')) {
      if (!CheckNoOperand()) return false;
      Advance();
      return Shift({.lexeme = lexeme_, .function = word});
    }
    if (!ParseBooleanWord(word).has_value()) return FailBareword();
    return CheckNoOperand() && Produce({.value = Value(word)});
  }

  bool TakeWord() {
    const auto token = static_cast<uint32_t>(tree_.tokens.size());
    Parser parser(source_, &tree_.tokens);
    parser.set_position(start_);
    if (!parser.ParseOperand()) {
      const SyntaxError& fault = parser.error();
      start_ = fault.offset;
      lexeme_.size = fault.incomplete && start_ < source_.size() ? 1 : 0;
      return Fail(fault.message, fault.incomplete ? "UNBALANCED" : "");
    }
    lexeme_.size = parser.position() - start_;
    if (text() == "$") return FailInvalidCharacter();
    return Produce({.kind = ExprNode::kWord, .first = token});
  }

  // Handles an infix or closing lexeme that has no operand before it. That is
  // an error, except for the ")" of a call with no arguments.
  bool TakeInfixWithoutOperand() {
    const Lexeme::Kind kind = lexeme_.kind;
    const bool ends = kind == Lexeme::kEnd;
    const bool closes = kind == Lexeme::kClose;
    if (top_kind() == Lexeme::kOpen) {
      const bool is_call = !pending_.back().function.empty();
      if (closes && is_call) return CloseCall(0);
      if (closes) return FailAtMark("empty subexpression", "EMPTY");
      if (ends) return FailUnbalanced("open");
      if (kind == Lexeme::kComma && is_call) {
        return FailAtMark("missing function argument", "UNBALANCED");
      }
    } else if (top_kind() == Lexeme::kComma) {
      if (closes || ends) return FailAtMark("missing function argument");
    } else if (top_kind() == Lexeme::kEnd) {
      if (closes) return FailUnbalanced("close");
      if (ends) return Fail("empty expression", "EMPTY");
    }
    return FailAtMark("missing operand");
  }

  bool TakeInfix() {
    while (TopTakesOperand()) {
      if (!Reduce()) return false;
    }
    const Lexeme::Kind kind = lexeme_.kind;
    const bool is_nested = top_kind() != Lexeme::kEnd;
    if (kind == Lexeme::kClose && !is_nested) return FailUnbalanced("close");
    if (kind == Lexeme::kEnd && top_kind() == Lexeme::kOpen) {
      return FailUnbalanced("open");
    }
    const bool is_in_call =
        top_kind() == Lexeme::kComma || !pending_.back().function.empty();
    if (kind == Lexeme::kComma && !is_in_call) {
      return Fail("unexpected \",\" outside function argument list",
                  "SURPRISE");
    }
    if (has_branches()) return FailStrayColon();
    if (kind == Lexeme::kEnd) return !is_nested || FailUnbalanced("open");
    if (kind != Lexeme::kClose) return Shift({lexeme_, operand_->node});
    if (is_in_call) return CloseCall(1);
    pending_.pop_back();
    return true;
  }

  // Returns whether the current operand binds to the operator on top of the
  // stack, rather than to the current lexeme.
  bool TopTakesOperand() const {
    const Precedence before = pending_.back().lexeme.precedence;
    if (before <= Precedence::kComma) return false;
    if (before != lexeme_.precedence) return before > lexeme_.precedence;
    if (top_kind() == Lexeme::kQuestion) return has_branches();
    if (top_kind() == Lexeme::kColon) return lexeme_.kind == Lexeme::kColon;
    return before != Precedence::kPower;
  }

  // Applies the operator on top of the stack to the operand.
  bool Reduce() {
    const Pending top = pending_.back();
    pending_.pop_back();
    const uint32_t right = operand_->node;
    if (top.lexeme.kind == Lexeme::kQuestion) {
      if (!has_branches()) return FailAtMark("missing operator \":\"");
      return Produce({.kind = ExprNode::kChoice,
                      .first = top.left,
                      .second = right,
                      .third = *operand_->else_node});
    }
    if (has_branches()) return FailStrayColon();
    const Operator op = top.lexeme.op;
    switch (top.lexeme.kind) {
      case Lexeme::kColon:
        operand_ = {top.left, right};
        return true;
      case Lexeme::kUnary:
        return Produce({ExprNode::kUnary, op, right});
      case Lexeme::kAnd:
        return Produce({ExprNode::kAnd, op, top.left, right});
      case Lexeme::kOr:
        return Produce({ExprNode::kOr, op, top.left, right});
      default:
        return Produce({ExprNode::kBinary, op, top.left, right});
    }
  }

  // Creates a call node. Its arguments are the left operands of the commas on
  // the stack, followed by the current operand if `last` is 1 rather than 0.
  bool CloseCall(size_t last) {
    size_t open = pending_.size() - 1;
    while (pending_[open].lexeme.kind == Lexeme::kComma) --open;
    const size_t first = tree_.arguments.size();
    for (size_t i = open + 1; i < pending_.size(); ++i) {
      tree_.arguments.push_back(pending_[i].left);
    }
    if (last > 0) tree_.arguments.push_back(operand_->node);
    Value name(pending_[open].function);
    pending_.resize(open);
    return Produce(
        {.kind = ExprNode::kCall,
         .first = static_cast<uint32_t>(first),
         .second = static_cast<uint32_t>(tree_.arguments.size() - first),
         .value = std::move(name)});
  }

  bool Produce(ExprNode node) {
    operand_ = Subexpression{static_cast<uint32_t>(tree_.nodes.size())};
    tree_.nodes.push_back(std::move(node));
    return true;
  }

  bool Shift(const Pending& pending) {
    pending_.push_back(pending);
    operand_.reset();
    return true;
  }

  bool CheckNoOperand() { return !operand_ || FailAtMark("missing operator"); }

  // Sets the error, quoting the source around the current lexeme. `code` is the
  // last word of errorCode; if it is empty, errorCode is NONE.
  bool Fail(std::string_view message, std::string_view code,
            std::string_view mark = "") {
    error_.message =
        Cat(message, "\nin expression \"", QuoteEnd(source_.substr(0, start_)),
            QuoteStart(text()), mark, QuoteStart(rest()), "\"");
    error_.error_info =
        Cat("\n    (parsing expression \"", QuoteStart(source_), "\")");
    error_.code = code.empty() ? List{Value("NONE")}
                               : List{Value("TCL"), Value("PARSE"),
                                      Value("EXPR"), Value(code)};
    return false;
  }

  bool FailAtMark(std::string_view message, std::string_view code = "MISSING") {
    lexeme_.size = 0;
    return Fail(Cat(message, " at ", kMark), code, kMark);
  }

  bool FailUnbalanced(std::string_view side) {
    return Fail(Cat("unbalanced ", side, " paren"), "UNBALANCED");
  }

  bool FailInvalidCharacter() {
    return Fail(Cat("invalid character \"", text(), "\""), "BADCHAR");
  }

  bool FailStrayColon() {
    return Fail("unexpected operator \":\" without preceding \"?\"",
                "SURPRISE");
  }

  bool FailBareword() {
    const String word = QuoteStart(text());
    const BadNumber guess = GuessBadNumber(text());
    Fail(Cat("invalid bareword \"", word, "\""),
         guess == BadNumber::kNone ? "BAREWORD" : "BADNUMBER");
    Append(&error_.message, ";\nshould be \"$", word, "\" or \"{", word,
           "}\" or \"", word, "(...)\" or ...");
    if (guess != BadNumber::kNone) {
      const bool is_octal = guess == BadNumber::kOctal;
      Append(&error_.message, " (invalid ", is_octal ? "octal" : "binary",
             " number?)");
      error_.code.Append(is_octal ? "OCTAL" : "BINARY");
    }
    return false;
  }

  std::string_view source_;
  ExprTree& tree_;
  ExprError& error_;

  size_t start_ = 0;  // The offset of `lexeme_`.
  Lexeme lexeme_;
  Vector<Pending> pending_;
  // The operand just before `lexeme_`, if any.
  std::optional<Subexpression> operand_;
};

}  // namespace

bool ParseExpr(std::string_view source, ExprTree* tree, ExprError* error) {
  return ExprParser(source, tree, error).Parse();
}

}  // namespace tcl
