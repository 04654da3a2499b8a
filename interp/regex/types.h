// The types in the regular expression engine's interface: options, errors and
// match positions.
#ifndef INTERP_REGEX_TYPES_H_
#define INTERP_REGEX_TYPES_H_

#include <cstdint>

namespace tcl {

// A half-open range of character indexes. Both are -1 for a group that took no
// part in the match.
struct MatchRange {
  int64_t begin = -1;
  int64_t end = -1;
};

namespace regex {

// A position between two characters, given as the index of the second.
using Position = int64_t;
inline constexpr Position kNowhere = -1;

// How to read a pattern, unless the pattern itself says otherwise.
struct Options {
  friend bool operator==(const Options&, const Options&) = default;

  bool ignores_case = false;
  bool is_expanded = false;       // White space and comments are skipped.
  bool stops_at_newline = false;  // `.` and `[^x]` match no newline.
  bool anchors_at_lines = false;  // `^` and `$` match beside any newline.
  bool is_literal = false;        // No character is special.
};

// Why a pattern does not compile.
enum class Error : uint8_t {
  kNone,
  kBadPattern,
  kBadCollatingElement,
  kBadClass,
  kBadEscape,
  kBadBackReference,
  kOpenBracket,
  kUnbalancedParenthesis,
  kOpenBrace,
  kBadCount,
  kBadRange,
  kTooBig,
  kBadQuantifier,
  kBadOption,
  kTooManySets,
};

// The properties of a pattern that `regexp -about` reports, in the order in
// which it lists them.
enum class Trait : uint8_t {
  kBackReference,
  kLookahead,
  kBounds,
  kPlainBrace,
  kEscapedAlnum,
  kPlainParenthesis,
  kBackslashInBracket,
  kNonPosix,
  kUnspecified,
  kUnportable,
  kLocale,
  kMatchesEmpty,
  kImpossible,
  kPrefersShortest,
};

class Traits {
 public:
  void Add(Trait trait) { bits_ |= 1U << static_cast<int>(trait); }
  bool Has(Trait trait) const {
    return (bits_ >> static_cast<int>(trait) & 1) != 0;
  }

 private:
  uint32_t bits_ = 0;
};

}  // namespace regex
}  // namespace tcl

#endif  // INTERP_REGEX_TYPES_H_
