// The patterns of `string match`.
#ifndef INTERP_VALUE_GLOB_H_
#define INTERP_VALUE_GLOB_H_

#include <string_view>

namespace tcl {

// Takes no more than the product of the two lengths, and polls meanwhile.
bool GlobMatch(std::string_view pattern, std::string_view text,
               bool ignore_case = false);

// Whether `pattern` can match anything but itself.
inline bool HasGlobCharacters(std::string_view pattern) {
  return pattern.find_first_of("*?[\\") != std::string_view::npos;
}

}  // namespace tcl

#endif  // INTERP_VALUE_GLOB_H_
