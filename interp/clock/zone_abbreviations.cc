#include "interp/clock/zone_abbreviations.h"

#include <algorithm>
#include <iterator>

namespace tcl::clock {
namespace {

constexpr bool kStandard = false;
constexpr bool kSummer = true;

// Sorted by name.
constexpr ZoneAbbreviation kAbbreviations[] = {
    {"adt", -180, kSummer},   {"ahst", -600, kStandard},
    {"ast", -240, kStandard}, {"at", -120, kStandard},
    {"bst", 60, kSummer},     {"bt", 180, kStandard},
    {"cadt", 630, kSummer},   {"cast", 570, kStandard},
    {"cat", -600, kStandard}, {"cct", 480, kStandard},
    {"cdt", -300, kSummer},   {"cest", 120, kSummer},
    {"cet", 60, kStandard},   {"cst", -360, kStandard},
    {"eadt", 630, kSummer},   {"east", 600, kStandard},
    {"edt", -240, kSummer},   {"eest", 180, kSummer},
    {"eet", 120, kStandard},  {"est", -300, kStandard},
    {"fst", 120, kSummer},    {"fwt", 60, kStandard},
    {"gmt", 0, kStandard},    {"gst", 600, kStandard},
    {"hdt", -540, kSummer},   {"hst", -600, kStandard},
    {"idle", 720, kStandard}, {"idlw", -720, kStandard},
    {"ist", 330, kStandard},  {"it", 210, kStandard},
    {"jdt", 600, kSummer},    {"jst", 540, kStandard},
    {"jt", 450, kStandard},   {"kdt", 600, kSummer},
    {"kst", 540, kStandard},  {"mdt", -360, kSummer},
    {"mest", 120, kSummer},   {"met", 60, kStandard},
    {"mewt", 60, kStandard},  {"mst", -420, kStandard},
    {"ndt", -150, kSummer},   {"nft", -210, kStandard},
    {"nst", -210, kStandard}, {"nt", -660, kStandard},
    {"nzdt", 780, kSummer},   {"nzst", 720, kStandard},
    {"nzt", 720, kStandard},  {"pdt", -420, kSummer},
    {"pst", -480, kStandard}, {"sst", 120, kSummer},
    {"swt", 60, kStandard},   {"uct", 0, kStandard},
    {"ut", 0, kStandard},     {"utc", 0, kStandard},
    {"wadt", 480, kSummer},   {"wast", 420, kStandard},
    {"wat", -60, kStandard},  {"wet", 0, kStandard},
    {"ydt", -480, kSummer},   {"yst", -540, kStandard},
    {"zp4", 240, kStandard},  {"zp5", 300, kStandard},
    {"zp6", 360, kStandard},
};

}  // namespace

std::optional<ZoneAbbreviation> FindZoneAbbreviation(std::string_view name) {
  const auto* found = std::partition_point(
      std::begin(kAbbreviations), std::end(kAbbreviations),
      [name](const ZoneAbbreviation& row) { return row.name < name; });
  if (found == std::end(kAbbreviations) || found->name != name) return {};
  return *found;
}

std::optional<ZoneAbbreviation> FindMilitaryZone(std::string_view name) {
  // From twelve hours west to twelve hours east.
  constexpr std::string_view kLetters = "yxwvutsrqponzabcdefghiklm";
  const size_t place = kLetters.find(name);
  if (name.size() != 1 || place == std::string_view::npos) return {};
  return ZoneAbbreviation{kLetters.substr(place, 1),
                          (static_cast<int>(place) - 12) * 60, kStandard};
}

}  // namespace tcl::clock
