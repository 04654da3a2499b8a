// The text that one search looks at.
#ifndef INTERP_REGEX_SUBJECT_H_
#define INTERP_REGEX_SUBJECT_H_

#include <cstdint>
#include <optional>

#include "interp/regex/types.h"
#include "interp/value/chars.h"
#include "interp/value/memory.h"

namespace tcl::regex {

struct Subject {
  // Calls `function` with a pointer to the array of characters.
  template <typename Function>
  auto WithChars(Function function) const {
    if (text.is_wide()) return function(text.wide().data());
    return function(reinterpret_cast<const uint8_t*>(text.narrow().data()));
  }

  Position end() const { return static_cast<Position>(text.size()); }

  const Chars& text;
  Position begin;    // The pattern sees nothing before this,
  bool begins_line;  // but for whether `^` matches here.
  // For each lookahead, its answers so far, by position from `begin`.
  Vector<Vector<std::optional<bool>>> lookahead_answers;
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_SUBJECT_H_
