#include "interp/parse/parser.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "interp/value/utf8.h"

namespace tcl {
namespace {

bool IsBlank(char c) { return IsSpace(c) && c != '\n'; }

bool IsNameCharacter(char c) { return DigitValue(c) < 36 || c == '_'; }

// The characters at which a run of plain text may end.
constexpr auto kMayEndText = [] {
  std::array<bool, 256> table{};
  for (const char c : std::string_view("$[\\]\");\t\n\v\f\r ")) table[c] = true;
  return table;
}();

// Returns a position from `start` on, before which there is no brace or
// backslash. It is the position of the next one, unless that is near the end.
size_t SkipUnbraced(std::string_view text, size_t start) {
  using Block = char __attribute__((vector_size(16)));
  for (; start + sizeof(Block) <= text.size(); start += sizeof(Block)) {
    Block block;
    std::memcpy(&block, text.data() + start, sizeof block);
    const auto [low, high] = std::bit_cast<std::array<uint64_t, 2>>(
        (block == '{') | (block == '}') | (block == '\\'));
    static_assert(std::endian::native == std::endian::little);
    if (low != 0) return start + std::countr_zero(low) / 8;
    if (high != 0) return start + 8 + std::countr_zero(high) / 8;
  }
  return start;
}

}  // namespace

bool Parser::AtContinuation() const {
  return source_.substr(position_).starts_with("\\\n");
}

bool Parser::AtCommandEnd() const {
  if (at_end()) return true;
  const char c = source_[position_];
  return c == '\n' || c == ';' || (c == ']' && in_brackets_);
}

bool Parser::AtWordEnd() const {
  return AtCommandEnd() || IsBlank(source_[position_]) || AtContinuation();
}

void Parser::SkipBlanks() {
  while (!at_end()) {
    if (IsBlank(source_[position_])) {
      ++position_;
    } else if (AtContinuation()) {
      position_ += 2;
      ends_in_continuation_ = at_end();
    } else {
      return;
    }
  }
}

void Parser::SkipComment() {
  while (!at_end()) {
    const char c = source_[position_++];
    if (c == '\n') return;
    if (c == '\\' && !at_end()) {
      const bool continues = source_[position_++] == '\n';
      ends_in_continuation_ = continues && at_end();
    }
  }
}

size_t Parser::Open(Token::Kind kind) {
  tokens_.push_back({kind, 0, {}});
  return tokens_.size() - 1;
}

void Parser::Close(size_t token, size_t start, size_t end) {
  tokens_[token].descendants = tokens_.size() - token - 1;
  tokens_[token].text = source_.substr(start, end - start);
}

void Parser::AddLeaf(Token::Kind kind, size_t start, size_t end) {
  tokens_.push_back({kind, 0, source_.substr(start, end - start)});
}

bool Parser::Fail(std::string_view message, size_t offset, bool incomplete) {
  error_ = {message, offset, incomplete};
  return false;
}

bool Parser::FindCommand() {
  for (SkipBlanks(); !at_end(); SkipBlanks()) {
    Poll();
    const char c = source_[position_];
    if (c == '#') {
      SkipComment();
    } else if (c == '\n' || c == ';') {
      ++position_;
    } else {
      return true;
    }
  }
  return false;
}

bool Parser::ParseCommand() {
  const size_t start = position_;
  const size_t command = Open(Token::kCommand);
  for (; !AtCommandEnd(); SkipBlanks()) {
    if (!ParseWord()) return false;
  }
  Close(command, start, position_);
  return true;
}

bool Parser::ParseWord() {
  const size_t start = position_;
  const size_t word = Open(Token::kWord);
  if (source_.substr(position_).starts_with("{*}")) {
    position_ += 3;
    if (AtWordEnd()) {
      position_ = start;
    } else {
      tokens_[word].kind = Token::kExpandedWord;
    }
  }
  const char opener = source_[position_];
  if (!(opener == '{'   ? ParseBraced()
        : opener == '"' ? ParseQuoted()
                        : ParseParts(Until::kWordEnd))) {
    return false;
  }
  if (!AtWordEnd()) {
    return Fail(opener == '{' ? "extra characters after close-brace"
                              : "extra characters after close-quote",
                position_, /*incomplete=*/false);
  }
  Close(word, start, position_);
  return true;
}

bool Parser::ParseBraced() {
  Poll();
  const size_t brace = position_;
  size_t run = brace + 1;
  size_t depth = 0;
  for (size_t i = brace; i < source_.size(); i = SkipUnbraced(source_, i + 1)) {
    const char c = source_[i];
    if (c == '{') {
      ++depth;
    } else if (c == '}' && --depth == 0) {
      AddLeaf(Token::kText, run, i);
      position_ = i + 1;
      return true;
    } else if (c == '\\' && ++i < source_.size() && source_[i] == '\n') {
      char32_t space = 0;
      AddLeaf(Token::kText, run, i - 1);
      run = i - 1 + ParseBackslash(source_.substr(i - 1), &space);
      AddLeaf(Token::kBackslash, i - 1, run);
      i = run - 1;
    }
  }
  // The brace is unclosed. A common cause is a brace in a comment, so look for
  // a line that resembles one.
  bool line_has_brace = false;
  const bool has_hash = source_.find('#', brace) != std::string_view::npos;
  for (size_t i = source_.size() - 1; has_hash && i > brace; --i) {
    if (source_[i] == '{') line_has_brace = true;
    if (source_[i] == '\n') line_has_brace = false;
    if (source_[i] == '#' && line_has_brace && IsSpace(source_[i - 1])) {
      return Fail("missing close-brace: possible unbalanced brace in comment",
                  brace, /*incomplete=*/true);
    }
  }
  return Fail("missing close-brace", brace, /*incomplete=*/true);
}

bool Parser::ParseQuoted() {
  const size_t quote = position_++;
  if (!ParseParts(Until::kQuote)) return false;
  if (at_end()) return Fail("missing \"", quote, /*incomplete=*/true);
  if (position_ == quote + 1) AddLeaf(Token::kText, position_, position_);
  ++position_;
  return true;
}

bool Parser::EndsParts(Until until) const {
  switch (until) {
    case Until::kWordEnd:
      return AtWordEnd();
    case Until::kQuote:
      return at_end() || source_[position_] == '"';
    case Until::kParenthesis:
      return at_end() || source_[position_] == ')';
    default:
      return at_end();
  }
}

bool Parser::ParseParts(Until until) {
  while (!EndsParts(until)) {
    if (!ParsePart(until, {})) return false;
  }
  return true;
}

bool Parser::ParsePart(Until until, Substitutions substitutions) {
  Poll();
  const size_t start = position_;
  const char first = source_[start];
  if (first == '$' && substitutions.variables) return ParseVariable();
  if (first == '[' && substitutions.commands) return ParseBracketed();
  if (first == '\\' && substitutions.backslashes) {
    char32_t c = 0;
    position_ += ParseBackslash(source_.substr(start), &c);
    AddLeaf(Token::kBackslash, start, position_);
    return true;
  }
  for (++position_; !at_end(); ++position_) {
    const char c = source_[position_];
    if (kMayEndText[static_cast<uint8_t>(c)] &&
        (c == '$' || c == '[' || c == '\\' || EndsParts(until))) {
      break;
    }
  }
  AddLeaf(Token::kText, start, position_);
  return true;
}

bool Parser::ParseVariable() {
  const size_t dollar = position_++;
  if (!at_end() && source_[position_] == '{') {
    const size_t close = source_.find('}', position_);
    if (close == std::string_view::npos) {
      return Fail("missing close-brace for variable name", position_,
                  /*incomplete=*/true);
    }
    AddLeaf(Token::kVariable, position_ + 1, close);
    position_ = close + 1;
    return true;
  }
  while (!at_end()) {
    if (IsNameCharacter(source_[position_])) {
      ++position_;
    } else if (source_.substr(position_).starts_with("::")) {
      position_ =
          std::min(source_.find_first_not_of(':', position_), source_.size());
    } else {
      break;
    }
  }
  const size_t name_end = position_;
  if (at_end() || source_[position_] != '(') {
    if (name_end == dollar + 1) {
      AddLeaf(Token::kText, dollar, name_end);
    } else {
      AddLeaf(Token::kVariable, dollar + 1, name_end);
    }
    return true;
  }
  CheckStack();
  const size_t element = Open(Token::kElement);
  ++position_;
  if (!ParseParts(Until::kParenthesis)) return false;
  if (at_end()) return Fail("missing )", name_end, /*incomplete=*/true);
  ++position_;
  Close(element, dollar + 1, name_end);
  return true;
}

bool Parser::ParseBracketed() {
  CheckStack();
  const size_t bracket = position_++;
  const size_t script = Open(Token::kScript);
  const ScopedValue nested(in_brackets_, true);
  while (FindCommand()) {
    if (source_[position_] == ']') {
      Close(script, bracket + 1, position_++);
      return true;
    }
    if (!ParseCommand()) return false;
  }
  return Fail("missing close-bracket", bracket, /*incomplete=*/true);
}

bool Parser::ParseOperand() {
  const size_t start = position_;
  const size_t word = Open(Token::kWord);
  const char opener = source_[position_];
  if (!(opener == '{'   ? ParseBraced()
        : opener == '"' ? ParseQuoted()
                        : ParsePart(Until::kEnd, {}))) {
    return false;
  }
  Close(word, start, position_);
  return true;
}

bool Parser::ParseTemplate(Substitutions substitutions) {
  const size_t start = position_;
  const size_t word = Open(Token::kWord);
  bool is_whole = true;
  while (is_whole && !at_end()) {
    const size_t part_start = position_;
    const size_t part = tokens_.size();
    is_whole = ParsePart(Until::kEnd, substitutions);
    if (is_whole) continue;
    // If the error is inside a bracketed script, keep the complete commands
    // before the error, because `subst` still runs them.
    size_t kept = part;
    size_t end = part_start + 1;
    if (tokens_.size() > part && tokens_[part].kind == Token::kScript) {
      const auto is_ended = [&](const Token& command) {
        return command.descendants > 0 && command.text.end() != source_.end();
      };
      for (kept = part + 1; kept < tokens_.size() && is_ended(tokens_[kept]);) {
        end = tokens_[kept].text.end() - source_.begin();
        kept += tokens_[kept].descendants + 1;
      }
    }
    tokens_.resize(kept);
    if (kept > part) Close(part, part_start + 1, end);
  }
  Close(word, start, position_);
  return is_whole;
}

bool IsLiteral(const Token& word) {
  return std::all_of(
      &word + 1, &word + 1 + word.descendants, [](const Token& part) {
        return part.kind == Token::kText || part.kind == Token::kBackslash;
      });
}

void AppendLiteralPart(const Token& part, String* out) {
  if (part.kind == Token::kText) {
    out->append(part.text);
  } else {
    AppendUnescaped(part.text, out);
  }
}

bool IsComplete(std::string_view script) {
  Tokens tokens;
  Parser parser(script, &tokens);
  while (parser.FindCommand()) {
    tokens.clear();
    if (!parser.ParseCommand()) return !parser.error().incomplete;
  }
  return !parser.ends_in_continuation();
}

}  // namespace tcl
