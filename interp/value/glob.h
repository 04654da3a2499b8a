// Glob-style pattern matching, as in `string match`.
#ifndef INTERP_VALUE_GLOB_H_
#define INTERP_VALUE_GLOB_H_

#include <string_view>

namespace tcl {

// Takes time at most proportional to the product of the two lengths, and calls
// Poll as it goes.
bool GlobMatch(std::string_view pattern, std::string_view text,
               bool ignore_case = false);

// Returns whether `pattern` has a special character. If not, it matches only
// itself.
inline bool HasGlobCharacters(std::string_view pattern) {
  return pattern.find_first_of("*?[\\") != std::string_view::npos;
}

}  // namespace tcl

#endif  // INTERP_VALUE_GLOB_H_
