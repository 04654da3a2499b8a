// Parses time zones in the form of POSIX's TZ variable, such as
// "CET-1CEST,M3.5.0,M10.5.0/3".
#ifndef INTERP_CLOCK_POSIX_ZONE_H_
#define INTERP_CLOCK_POSIX_ZONE_H_

#include <string_view>

#include "interp/clock/time_zone.h"
#include "interp/value/memory.h"

namespace tcl::clock {

// Returns null if `text` is not in that form.
Ref<TimeZone> ParsePosixZone(std::string_view text);

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_POSIX_ZONE_H_
