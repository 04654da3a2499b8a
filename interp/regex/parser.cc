#include "interp/regex/parser.h"

#include "interp/regex/lexer.h"
#include "interp/value/table.h"

namespace tcl::regex {
namespace {

// Roughly the count at which tclsh also fails with "too many colors".
constexpr size_t kMaxDistinctChars = 32'760;
constexpr int kMaxNesting = 2'000;

// A recursive-descent parser. After an error the lexer returns only kEnd, so
// the recursion ends without further checks.
class Parser {
 public:
  Parser(const Chars& pattern, Options options, Tree* tree)
      : lexer_(pattern, options), tree_(*tree) {}

  Error Run() {
    lexer_.Advance();
    tree_.root = ParseAlternation(/*is_lookahead=*/false);
    if (tree_.is_too_big()) lexer_.Fail(Error::kTooBig);
    tree_.group_count = lexer_.group_count();
    tree_.ignores_case = lexer_.options().ignores_case;
    tree_.traits = lexer_.traits();
    return lexer_.error();
  }

 private:
  Token::Kind next() const { return lexer_.token().kind; }

  NodeId Fail(Error error) {
    lexer_.Fail(error);
    return tree_.AddBranch({});
  }

  // `is_lookahead` is true directly inside a lookahead, but not inside
  // parentheses nested in it.
  NodeId ParseAlternation(bool is_lookahead) {
    CheckStack();
    Vector<NodeId> branches = {ParseBranch(is_lookahead)};
    while (next() == Token::kBar) {
      lexer_.Advance();
      branches.push_back(ParseBranch(is_lookahead));
    }
    return tree_.AddAlternation(branches);
  }

  NodeId ParseBranch(bool is_lookahead) {
    Vector<NodeId> pieces;
    while (next() != Token::kEnd && next() != Token::kBar &&
           (next() != Token::kClose || nesting_ == 0)) {
      pieces.push_back(ParsePiece(is_lookahead));
    }
    if (pieces.empty()) lexer_.AddTrait(Trait::kUnspecified);
    return tree_.AddBranch(pieces);
  }

  NodeId ParsePiece(bool is_lookahead) {
    const Token::Kind kind = next();
    const NodeId atom = ParseAtom(is_lookahead);
    lexer_.Advance();
    if (kind == Token::kAssertion || kind == Token::kOpenLookahead ||
        (next() != Token::kQuantifier && next() != Token::kBound)) {
      return atom;
    }
    const Quantifier quantifier = next() == Token::kBound
                                      ? lexer_.ReadBound()
                                      : lexer_.token().quantifier;
    lexer_.Advance();
    if (quantifier.max == 0 && kind == Token::kOpenGroup && !is_lookahead &&
        tree_[atom].kind == Node::kGroup) {
      groups_[tree_[atom].number] = kNoNode;
    }
    return tree_.AddRepeat(atom, quantifier);
  }

  // Leaves the atom's last token as the current one.
  NodeId ParseAtom(bool is_lookahead) {
    const Token token = lexer_.token();
    switch (token.kind) {
      case Token::kChar:
        return CharNode(token.value);
      case Token::kAny:
        return SetNode(CharSet(), /*is_negated=*/true);
      case Token::kClass: {
        CharSet set;
        set.AddClass(token.named);
        return SetNode(std::move(set), token.is_negated);
      }
      case Token::kBracket:
        return SetNode(lexer_.ReadBracket(), token.is_negated);
      case Token::kAssertion:
        return tree_.AddAssertion(token.assertion);
      case Token::kBackReference:
        if (is_lookahead || token.value >= groups_.size() ||
            groups_[token.value] == kNoNode) {
          return Fail(Error::kBadBackReference);
        }
        return tree_.AddBackReference(groups_[token.value]);
      case Token::kOpenGroup:
        if (!is_lookahead) return ParseGroup();
        [[fallthrough]];
      case Token::kOpenPlain:
        return ParseParentheses(/*is_lookahead=*/false);
      case Token::kOpenLookahead:
        return tree_.AddLookahead(ParseParentheses(/*is_lookahead=*/true),
                                  token.is_negated);
      case Token::kClose:
        if (!lexer_.is_extended()) return Fail(Error::kUnbalancedParenthesis);
        lexer_.AddTrait(Trait::kPlainParenthesis);
        return CharNode(')');
      default:
        return Fail(Error::kBadQuantifier);
    }
  }

  NodeId ParseGroup() {
    const int number = lexer_.BeginGroup();
    groups_.resize(number + 1, kNoNode);
    const NodeId body = ParseParentheses(/*is_lookahead=*/false);
    return groups_[number] = tree_.AddGroup(body, number);
  }

  NodeId ParseParentheses(bool is_lookahead) {
    const ScopedValue nested(nesting_, nesting_ + 1);
    if (nesting_ > kMaxNesting) return Fail(Error::kTooBig);
    lexer_.Advance();
    const NodeId body = ParseAlternation(is_lookahead);
    return next() == Token::kClose ? body : Fail(Error::kUnbalancedParenthesis);
  }

  NodeId SetNode(CharSet set, bool is_negated) {
    if (is_negated && lexer_.options().stops_at_newline) set.Add('\n');
    set.Finish(is_negated);
    return tree_.AddSet(std::move(set));
  }

  // All uses of a character share one node.
  NodeId CharNode(char32_t c) {
    const Value key = Value::Int(c);
    if (const NodeId* known = chars_.Find(key)) return *known;
    if (chars_.size() == kMaxDistinctChars) return Fail(Error::kTooManySets);
    CharSet set;
    if (lexer_.options().ignores_case) {
      set.AddRangeInAnyCase(c, c);
    } else {
      set.Add(c);
    }
    return chars_[key] = SetNode(std::move(set), /*is_negated=*/false);
  }

  Lexer lexer_;
  Tree& tree_;
  int nesting_ = 0;
  // The groups that a back reference may name, by number; otherwise kNoNode.
  Vector<NodeId> groups_;
  Table<NodeId> chars_;
};

}  // namespace

Error Parse(const Chars& pattern, Options options, Tree* tree) {
  return Parser(pattern, options, tree).Run();
}

}  // namespace tcl::regex
