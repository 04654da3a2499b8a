// Parses a list's string, and quotes elements to build such a string.
#include <array>

#include "interp/value/list.h"
#include "interp/value/text_builder.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

enum class Quoting { kNone, kBraces, kBackslashes, kBackslashesButBraces };

constexpr auto kNeedsQuoting = [] {
  std::array<bool, 256> table{};
  for (const char c : std::string_view("{}[]\"$;\\ \t\n\v\f\r"))
    table[c] = true;
  return table;
}();

bool NeedsQuoting(char c) { return kNeedsQuoting[static_cast<uint8_t>(c)]; }

// Any of the quoting styles would parse back correctly, but scripts compare
// lists as strings, so the choice must match tclsh's.
Quoting ChooseQuoting(std::string_view element, bool is_first) {
  if (element.empty()) return Quoting::kBraces;
  bool likes_braces =
      element[0] == '{' || element[0] == '"' || (is_first && element[0] == '#');
  bool likes_backslashes = false;
  int64_t depth = 0;
  for (size_t i = 0; i < element.size(); ++i) {
    const char c = element[i];
    if (!NeedsQuoting(c)) continue;
    if (c == '{') {
      ++depth;
    } else if (c == '}') {
      if (--depth < 0) return Quoting::kBackslashes;
    } else if (c == ']' || c == '"') {
      likes_backslashes = true;
    } else {
      likes_braces = true;
      // Braces cannot quote a final backslash, or a backslash before a newline.
      if (c == '\\' && (++i == element.size() || element[i] == '\n')) {
        return Quoting::kBackslashes;
      }
    }
  }
  if (depth != 0) return Quoting::kBackslashes;
  if (likes_braces) return Quoting::kBraces;
  return likes_backslashes ? Quoting::kBackslashesButBraces : Quoting::kNone;
}

template <typename Out>
void AppendEscaped(std::string_view element, bool escape_braces, Out* out) {
  for (const char c : element) {
    if (NeedsQuoting(c) && (escape_braces || (c != '{' && c != '}'))) {
      Poll();
      *out += '\\';
    }
    *out += c >= '\t' && c <= '\r' ? "tnvfr"[c - '\t'] : c;
  }
}

template <typename Out>
void Quote(std::string_view element, bool is_first, Out* out) {
  PollIfLong(element.size());
  switch (ChooseQuoting(element, is_first)) {
    case Quoting::kNone:
      *out += element;
      break;
    case Quoting::kBraces:
      *out += '{';
      *out += element;
      *out += '}';
      break;
    case Quoting::kBackslashes:
      if (is_first && element[0] == '#') *out += '\\';
      AppendEscaped(element, /*escape_braces=*/true, out);
      break;
    case Quoting::kBackslashesButBraces:
      AppendEscaped(element, /*escape_braces=*/false, out);
      break;
  }
}

template <typename Out>
void SeparateAndQuote(std::string_view element, Out* out) {
  const bool is_first = out->empty();
  if (!is_first) *out += ' ';
  Quote(element, is_first, out);
}

}  // namespace

void AppendQuoted(std::string_view element, bool is_first, String* out) {
  Quote(element, is_first, out);
}

void AppendElement(std::string_view element, String* out) {
  SeparateAndQuote(element, out);
}

void AppendElement(std::string_view element, TextBuilder* out) {
  SeparateAndQuote(element, out);
}

bool ListScanner::Next() {
  Poll();
  while (position_ < text_.size() && IsSpace(text_[position_])) ++position_;
  if (position_ == text_.size() || failed_) return false;
  const size_t start = position_;
  const char opener = text_[start];
  is_verbatim_ = true;
  if (!(opener == '{' ? ScanBraced(start) : ScanUnbraced(start))) return false;
  if (position_ == text_.size() || IsSpace(text_[position_])) return true;

  constexpr size_t kJunkShown = 20;
  const std::string_view junk = FirstBytes(text_.substr(position_), kJunkShown);
  error_.junk = junk.substr(0, junk.find_first_of(" \t\n\v\f\r"));
  return Fail(
      opener == '{' ? ListError::kJunkAfterBrace : ListError::kJunkAfterQuote,
      start);
}

bool ListScanner::ScanBraced(size_t start) {
  size_t depth = 0;
  for (size_t i = start; i < text_.size(); ++i) {
    const char c = text_[i];
    if (c == '\\') {
      ++i;
    } else if (c == '{') {
      ++depth;
    } else if (c == '}' && --depth == 0) {
      raw_ = text_.substr(start + 1, i - start - 1);
      position_ = i + 1;
      return true;
    }
  }
  return Fail(ListError::kOpenBrace, start);
}

bool ListScanner::ScanUnbraced(size_t start) {
  const bool is_quoted = text_[start] == '"';
  const size_t first = start + (is_quoted ? 1 : 0);
  size_t i = first;
  while (i < text_.size() &&
         (is_quoted ? text_[i] != '"' : !IsSpace(text_[i]))) {
    if (text_[i] == '\\') {
      char32_t c = 0;
      i += ParseBackslash(text_.substr(i), &c);
      is_verbatim_ = false;
    } else {
      ++i;
    }
  }
  if (is_quoted && i == text_.size()) return Fail(ListError::kOpenQuote, start);
  raw_ = text_.substr(first, i - first);
  position_ = i + (is_quoted ? 1 : 0);
  return true;
}

bool ListScanner::Fail(ListError::Kind kind, size_t start) {
  failed_ = true;
  error_.kind = kind;
  error_.offset = start;
  return false;
}

std::string_view ListScanner::rest() const {
  std::string_view rest = text_.substr(position_);
  while (!rest.empty() && IsSpace(rest.front())) rest.remove_prefix(1);
  return rest;
}

Value ListScanner::element() const {
  if (is_verbatim_) return Value(raw_);
  String text;
  AppendUnescaped(raw_, &text);
  return Value(text);
}

}  // namespace tcl
