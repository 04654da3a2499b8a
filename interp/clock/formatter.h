// Formats times as text, for `clock format`.
#ifndef INTERP_CLOCK_FORMATTER_H_
#define INTERP_CLOCK_FORMATTER_H_

#include <cstdint>
#include <string_view>

#include "interp/clock/locale.h"
#include "interp/clock/time_zone.h"
#include "interp/value/memory.h"

namespace tcl::clock {

// A stardate counts years from this one, in thousandths.
inline constexpr int kFirstStardateYear = 1946;

// Returns `time` in the given format. An unknown group is copied unchanged.
String FormatTime(int64_t time, std::string_view format, const TimeZone& zone,
                  const Locale& locale);

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_FORMATTER_H_
