// Glob-style pattern matching, as in `string match`.
#ifndef INTERP_VALUE_GLOB_H_
#define INTERP_VALUE_GLOB_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#include "interp/value/value.h"

namespace tcl {

// Takes time at most proportional to the product of the two lengths, and calls
// Poll as it goes.
bool GlobMatch(std::string_view pattern, std::string_view text,
               bool ignore_case = false);

// Like the function above, but does not generate the string of an array of
// characters, since a pattern often reads only its start.
bool GlobMatchValue(std::string_view pattern, const Value& text,
                    bool ignore_case = false);

inline constexpr auto kGlobCharacters = [] {
  std::array<bool, 256> table{};
  table['*'] = table['?'] = table['['] = table['\\'] = true;
  return table;
}();

inline bool IsGlobCharacter(char c) {
  return kGlobCharacters[static_cast<uint8_t>(c)];
}

// Returns whether `pattern` has a special character. If not, it matches only
// itself.
inline bool HasGlobCharacters(std::string_view pattern) {
  return std::any_of(pattern.begin(), pattern.end(),
                     [](char c) { return IsGlobCharacter(c); });
}

// A case-sensitive pattern that is to be matched against many values. Most are
// rejected by comparing the literal text at its start.
class GlobPattern {
 public:
  // `pattern` must outlive this object.
  explicit GlobPattern(std::string_view pattern)
      : prefix_(pattern.begin(),
                std::find_if(pattern.begin(), pattern.end(), IsGlobCharacter)),
        rest_(pattern.substr(prefix_.size())) {}

  bool is_literal() const { return rest_.empty(); }
  bool Matches(const Value& value) const {
    return value.is_object() && value.has_string() ? MatchesText(value.str())
                                                   : MatchesOther(value);
  }

 private:
  bool MatchesText(std::string_view text) const {
    return SameBytes(text.substr(0, prefix_.size()), prefix_) &&
           (rest_ == "*" || GlobMatch(rest_, text.substr(prefix_.size())));
  }
  bool MatchesOther(const Value& value) const;

  std::string_view prefix_;
  std::string_view rest_;
};

}  // namespace tcl

#endif  // INTERP_VALUE_GLOB_H_
