// Time zones: fixed offsets, POSIX rules, and the host's tz database.
//
// A time is in seconds from 1970-01-01 00:00 UTC. A local time is what that
// count would be if the zone's clocks showed UTC.
#ifndef INTERP_CLOCK_TIME_ZONE_H_
#define INTERP_CLOCK_TIME_ZONE_H_

#include <cstdint>
#include <string_view>

#include "interp/clock/calendar.h"
#include "interp/value/memory.h"

namespace tcl::clock {

class TimeZone : public RefCounted {
 public:
  // As in tclsh, summer time neither begins nor ends after this year.
  static constexpr int kLastYear = 2099;

  struct Period {
    int64_t offset;                 // Seconds east of UTC.
    std::string_view abbreviation;  // Valid for the zone's lifetime.
  };

  virtual Period At(int64_t time) const = 0;

  int64_t ToLocal(int64_t time) const {
    return AddSeconds(time, At(time).offset);
  }
  // Converts a local time to a time. If a change of the clocks skips or repeats
  // `local`, returns the same time as tclsh.
  int64_t FromLocal(int64_t local) const;
};

// Returns the zone for a -timezone value such as "+0530", "EST5EDT" or
// ":Asia/Tokyo", or null if there is none. Opens no file outside the tz
// database.
Ref<TimeZone> FindTimeZone(std::string_view name);

Ref<TimeZone> FixedTimeZone(int64_t offset, std::string_view abbreviation);
// Returns the host's zone, or UTC if that zone is not in the tz database.
Ref<TimeZone> HostTimeZone();
// Returns a zone with the offsets of `zone` but no abbreviations.
Ref<TimeZone> UnnamedTimeZone(Ref<TimeZone> zone);

// These add a count of calendar days or months, and keep the time of day.
int64_t AddDays(int64_t time, int64_t days, const TimeZone& zone);
int64_t AddMonths(int64_t time, int64_t months, const TimeZone& zone,
                  Calendar calendar);

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_TIME_ZONE_H_
