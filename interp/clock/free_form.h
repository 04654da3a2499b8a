// Reads dates such as "5 Jan 1999 10:00 EST" and "next monday", for
// `clock scan` with no format.
#ifndef INTERP_CLOCK_FREE_FORM_H_
#define INTERP_CLOCK_FREE_FORM_H_

#include <cstdint>
#include <optional>
#include <string_view>

#include "interp/clock/time_zone.h"
#include "interp/value/memory.h"

namespace tcl::clock {

// Returns the time that `text` describes, taking any missing fields from the
// time `base`. On failure, returns nullopt and puts the reason, if any, in
// `problem`.
std::optional<int64_t> ScanFreeForm(std::string_view text, int64_t base,
                                    const TimeZone& zone, String* problem);

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_FREE_FORM_H_
