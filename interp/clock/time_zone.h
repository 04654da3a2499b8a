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
    std::string_view abbreviation;  // It lasts as long as the zone.
  };

  virtual Period At(int64_t time) const = 0;

  int64_t ToLocal(int64_t time) const {
    return AddSeconds(time, At(time).offset);
  }
  // Picks as tclsh does, where the clocks skip or repeat `local`.
  int64_t FromLocal(int64_t local) const;
};

// The zone for what -timezone takes, such as "+0530", "EST5EDT" or
// ":Asia/Tokyo"; or null. It opens no file outside the tz database.
Ref<TimeZone> FindTimeZone(std::string_view name);

Ref<TimeZone> FixedTimeZone(int64_t offset, std::string_view abbreviation);
// The host's own, or UTC if that is not in the tz database.
Ref<TimeZone> HostTimeZone();
// The same offsets as `zone`, with no abbreviations.
Ref<TimeZone> UnnamedTimeZone(Ref<TimeZone> zone);

// These add a count of calendar days or months, and keep the time of day.
int64_t AddDays(int64_t time, int64_t days, const TimeZone& zone);
int64_t AddMonths(int64_t time, int64_t months, const TimeZone& zone,
                  Calendar calendar);

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_TIME_ZONE_H_
