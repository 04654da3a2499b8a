#include "interp/value/glob.h"

#include <algorithm>
#include <cstring>
#include <span>
#include <string_view>
#include <type_traits>

#include "interp/value/budget.h"
#include "interp/value/chars.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// Every pattern element except a star matches exactly one character. After a
// mismatch it is therefore enough to backtrack to the most recent star and let
// it match more of the text.
//
// `Unit` is char for UTF-8, and uint8_t or char32_t for an array of characters.
template <bool kIgnoreCase, typename Unit>
class Matcher {
 public:
  Matcher(std::string_view pattern, std::span<const Unit> text)
      : pattern_(pattern.data()),
        pattern_end_(pattern.data() + pattern.size()),
        text_(text.data()),
        text_end_(text.data() + text.size()) {}

  bool Run() {
    if (!MatchUpToStar()) return false;
    if (pattern_ == pattern_end_) return text_ == text_end_;
    while (pattern_ != pattern_end_) {
      while (pattern_ != pattern_end_ && *pattern_ == '*') ++pattern_;
      if (pattern_ == pattern_end_) return true;
      if constexpr (kIsUtf8 && !kIgnoreCase) {
        if (const std::string_view rest(pattern_, pattern_end_);
            !HasGlobCharacters(rest)) {
          return std::string_view(text_, text_end_).ends_with(rest);
        }
      }
      if (!FindUpToStar()) return false;
    }
    return true;
  }

 private:
  static constexpr bool kIsUtf8 = std::is_same_v<Unit, char>;

  template <typename AnyUnit>
  static char32_t Take(const AnyUnit*& cursor) {
    if constexpr (std::is_same_v<AnyUnit, char>) {
      return NextChar(cursor);
    } else {
      return *cursor++;
    }
  }

  template <typename AnyUnit>
  static char32_t Next(const AnyUnit*& cursor) {
    const char32_t c = Take(cursor);
    if (!kIgnoreCase) return c;
    return c >= 0x80 ? ToLower(c) : c - 'A' < 26 ? c | 0x20 : c;
  }

  // Finds the first position in the text where the pattern matches up to its
  // next star. If no star remains, the match must reach the end of the text.
  bool FindUpToStar() {
    const char* const start = pattern_;
    const char lead = *start;
    const bool is_literal =
        !kIgnoreCase && !IsGlobCharacter(lead) &&
        (kIsUtf8 || (sizeof(Unit) == 1 && (lead & 0x80) == 0));
    for (const Unit* from = text_; from != text_end_; Take(from)) {
      Poll();
      if (is_literal) {
        from =
            static_cast<const Unit*>(std::memchr(from, lead, text_end_ - from));
        if (from == nullptr) return false;
      }
      pattern_ = start;
      text_ = from;
      if (MatchUpToStar() && (pattern_ != pattern_end_ || text_ == text_end_)) {
        return true;
      }
    }
    return false;
  }

  bool MatchUpToStar() {
    while (pattern_ != pattern_end_ && *pattern_ != '*') {
      if (text_ == text_end_ || !MatchOne(Next(text_))) return false;
    }
    return true;
  }

  bool MatchOne(char32_t c) {
    switch (*pattern_) {
      case '?':
        ++pattern_;
        return true;
      case '[':
        ++pattern_;
        return MatchSet(c);
      case '\\':
        return ++pattern_ != pattern_end_ && Next(pattern_) == c;
      default:
        return Next(pattern_) == c;
    }
  }

  // Matches a set such as [a-z]. A set has no escapes, a range may be written
  // in either order, and the closing bracket may be missing at the pattern's
  // end.
  bool MatchSet(char32_t c) {
    while (pattern_ != pattern_end_ && *pattern_ != ']') {
      const char32_t first = Next(pattern_);
      char32_t last = first;
      if (pattern_ != pattern_end_ && *pattern_ == '-') {
        if (++pattern_ == pattern_end_) return false;
        last = Next(pattern_);
      }
      if (std::min(first, last) <= c && c <= std::max(first, last)) {
        pattern_ = std::find(pattern_, pattern_end_, ']');
        if (pattern_ != pattern_end_) ++pattern_;
        return true;
      }
    }
    return false;
  }

  const char* pattern_;
  const char* const pattern_end_;
  const Unit* text_;
  const Unit* const text_end_;
};

template <typename Unit>
bool Match(std::string_view pattern, std::span<const Unit> text,
           bool ignore_case) {
  PollIfLong(pattern.size());
  return ignore_case ? Matcher<true, Unit>(pattern, text).Run()
                     : Matcher<false, Unit>(pattern, text).Run();
}

}  // namespace

bool GlobMatch(std::string_view pattern, std::string_view text,
               bool ignore_case) {
  return Match<char>(pattern, text, ignore_case);
}

bool GlobMatchValue(std::string_view pattern, const Value& text,
                    bool ignore_case) {
  if (!IsBareChars(text)) return GlobMatch(pattern, Text(text), ignore_case);
  const Chars chars(text);
  if (chars.is_wide())
    return Match<char32_t>(pattern, chars.wide(), ignore_case);
  const auto* bytes = reinterpret_cast<const uint8_t*>(chars.narrow().data());
  return Match<uint8_t>(pattern, {bytes, chars.size()}, ignore_case);
}

bool GlobPattern::MatchesOther(const Value& value) const {
  return MatchesText(Text(value));
}

}  // namespace tcl
