// Version numbers and requirements, as the `package` command defines them. None
// of this runs Tcl code.
#ifndef INTERP_LIBRARY_PACKAGE_VERSION_H_
#define INTERP_LIBRARY_PACKAGE_VERSION_H_

#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

bool IsVersion(std::string_view text);
// These raise Tcl's error if a version or requirement is malformed.
Code CheckVersion(Interp& in, std::string_view text);
Code CheckRequirements(Interp& in, Args requirements);

// The functions below require arguments that have passed those checks.

// Returns whether `version` is neither an alpha nor a beta.
inline bool IsStableVersion(std::string_view version) {
  return version.find_first_of("ab") == std::string_view::npos;
}
// Returns -1, 0 or 1 if `a` is older than, equal to or newer than `b`.
int CompareVersions(std::string_view a, std::string_view b);
// Whether `version` meets one of the requirements, or there are none.
bool Satisfies(std::string_view version, Args requirements);
// Formats the requirements for an error message, with a space before each.
String DescribeRequirements(Args requirements);

}  // namespace tcl

#endif  // INTERP_LIBRARY_PACKAGE_VERSION_H_
