// The text that a search runs over, with the state that lasts for that search.
#ifndef INTERP_REGEX_SUBJECT_H_
#define INTERP_REGEX_SUBJECT_H_

#include <cstdint>
#include <optional>

#include "interp/regex/types.h"
#include "interp/value/chars.h"
#include "interp/value/memory.h"

namespace tcl::regex {

struct Subject {
  // Calls `function` with a pointer to the characters: uint8_t for narrow text,
  // and char32_t for wide.
  template <typename Function>
  auto WithChars(Function function) const {
    if (text.is_wide()) return function(text.wide().data());
    return function(reinterpret_cast<const uint8_t*>(text.narrow().data()));
  }

  Position end() const { return static_cast<Position>(text.size()); }

  const Chars& text;
  Position begin;    // The pattern cannot see the text before this position.
  bool begins_line;  // Whether `^` matches at `begin`.
  // Memoised results, indexed by lookahead number and then by position minus
  // `begin`. Used only if lookaheads are nested.
  Vector<Vector<std::optional<bool>>> lookahead_answers;
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_SUBJECT_H_
