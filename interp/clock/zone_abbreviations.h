// The short names of time zones that `clock scan` knows inside a date.
#ifndef INTERP_CLOCK_ZONE_ABBREVIATIONS_H_
#define INTERP_CLOCK_ZONE_ABBREVIATIONS_H_

#include <optional>
#include <string_view>

namespace tcl::clock {

struct ZoneAbbreviation {
  std::string_view name;
  int minutes_east;
  bool is_summer;
};

// These look up an abbreviation such as "est", and a military zone's letter
// such as "z". `name` must be in lower case.
std::optional<ZoneAbbreviation> FindZoneAbbreviation(std::string_view name);
std::optional<ZoneAbbreviation> FindMilitaryZone(std::string_view name);

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_ZONE_ABBREVIATIONS_H_
