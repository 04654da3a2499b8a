#include "interp/value/glob.h"

#include <algorithm>
#include <cstring>
#include <string_view>

#include "interp/value/budget.h"
#include "interp/value/unicode.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// Every pattern element except a star matches exactly one character. After a
// mismatch it is therefore enough to backtrack to the most recent star and let
// it match more of the text.
template <bool kIgnoreCase>
class Matcher {
 public:
  Matcher(std::string_view pattern, std::string_view text)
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
      if (!FindUpToStar()) return false;
    }
    return true;
  }

 private:
  static char32_t Next(const char*& cursor) {
    const char32_t c = NextChar(cursor);
    if (!kIgnoreCase) return c;
    return c >= 0x80 ? ToLower(c) : c - 'A' < 26 ? c | 0x20 : c;
  }

  // Finds the first position in the text where the pattern matches up to its
  // next star. If no star remains, the match must reach the end of the text.
  bool FindUpToStar() {
    const char* const start = pattern_;
    const char lead = *start;
    const bool is_literal =
        !kIgnoreCase && lead != '?' && lead != '[' && lead != '\\';
    for (const char* from = text_; from != text_end_; NextChar(from)) {
      Poll();
      if (is_literal) {
        from =
            static_cast<const char*>(std::memchr(from, lead, text_end_ - from));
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
  const char* text_;
  const char* const text_end_;
};

}  // namespace

bool GlobMatch(std::string_view pattern, std::string_view text,
               bool ignore_case) {
  PollIfLong(pattern.size());
  return ignore_case ? Matcher<true>(pattern, text).Run()
                     : Matcher<false>(pattern, text).Run();
}

}  // namespace tcl
