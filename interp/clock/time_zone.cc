#include "interp/clock/time_zone.h"

#include <absl/time/time.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <string>

#include "interp/clock/posix_zone.h"
#include "interp/value/utf8.h"

namespace tcl::clock {
namespace {

constexpr std::string_view kDatabaseFolder = "/usr/share/zoneinfo/";
constexpr size_t kMaxNameSize = 100;

class FixedZone final : public TimeZone {
 public:
  FixedZone(int64_t offset, std::string_view abbreviation)
      : offset_(offset), abbreviation_(abbreviation) {}
  Period At(int64_t /*time*/) const override {
    return {offset_, abbreviation_};
  }

 private:
  int64_t offset_;
  String abbreviation_;
};

class UnnamedZone final : public TimeZone {
 public:
  explicit UnnamedZone(Ref<TimeZone> zone) : zone_(std::move(zone)) {}
  Period At(int64_t time) const override { return {zone_->At(time).offset}; }

 private:
  Ref<TimeZone> zone_;
};

// A zone from the tz database. Abseil loads each file once for the whole
// process, and never changes the loaded data.
class DatabaseZone final : public TimeZone {
 public:
  explicit DatabaseZone(absl::TimeZone zone)
      : zone_(zone),
        last_time_(TimeOf(
            Calendar(kRomanChangeover).FromDate(kLastYear + 1, 1, 1), 0)) {}
  Period At(int64_t time) const override {
    const absl::TimeZone::CivilInfo info =
        zone_.At(absl::FromUnixSeconds(std::min(time, last_time_)));
    return {info.offset, info.zone_abbr};
  }

 private:
  absl::TimeZone zone_;
  int64_t last_time_;
};

std::string RealPath(const std::string& path) {
  char real[PATH_MAX];
  return realpath(path.c_str(), real) == nullptr ? "" : real;
}

bool CanOpen(const std::string& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  return file >= 0 && close(file) == 0;
}

// Loads a zone file, or returns null. Abseil caches every name that it is asked
// for until the process ends. To bound that cache, it is given only the
// resolved paths of files in the tz database. It caches failures too, so it is
// not asked while the process is out of file descriptors.
Ref<TimeZone> LoadZone(const std::string& path) {
  const std::string real = RealPath(path);
  const std::string folder = RealPath(std::string(kDatabaseFolder));
  struct stat status = {};
  absl::TimeZone zone;
  if (folder.empty() || !real.starts_with(folder + "/") ||
      stat(real.c_str(), &status) != 0 || !S_ISREG(status.st_mode) ||
      !CanOpen(real) || !absl::LoadTimeZone(real, &zone)) {
    return nullptr;
  }
  return New<DatabaseZone>(zone);
}

bool IsLocationName(std::string_view name) {
  const auto is_allowed = [](char c) {
    return DigitValue(c) < 36 || c == '/' || c == '_' || c == '-' || c == '+';
  };
  return name.size() <= kMaxNameSize && !name.starts_with('/') &&
         name.find("//") == std::string_view::npos &&
         std::all_of(name.begin(), name.end(), is_allowed);
}

Ref<TimeZone> FindLocation(std::string_view name) {
  // These two need no database.
  if (name == "UTC" || name == "GMT") return FixedTimeZone(0, name);
  if (!IsLocationName(name)) return nullptr;
  return LoadZone(std::string(kDatabaseFolder).append(name));
}

// Reads "+hh", "+hhmm" or "+hhmmss", perhaps with colons. As in tclsh, whatever
// follows is ignored.
Ref<TimeZone> FindOffset(std::string_view name) {
  if (!name.starts_with('+') && !name.starts_with('-')) return nullptr;
  std::string_view rest = name.substr(1);
  int64_t offset = 0;
  for (const int64_t unit : {kSecondsPerHour, kSecondsPerMinute, int64_t{1}}) {
    const bool is_first = unit == kSecondsPerHour;
    if (!is_first && rest.starts_with(':')) rest.remove_prefix(1);
    if (rest.size() < 2 || !IsDigit(rest[0]) || !IsDigit(rest[1])) {
      if (is_first) return nullptr;
      break;
    }
    offset += unit * (10 * DigitValue(rest[0]) + DigitValue(rest[1]));
    rest.remove_prefix(2);
  }
  return FixedTimeZone(name[0] == '-' ? -offset : offset, name);
}

}  // namespace

// A fixed-point iteration: applies the offset in effect at each guess to get
// the next guess, until an offset repeats.
int64_t TimeZone::FromLocal(int64_t local) const {
  constexpr size_t kMaxGuesses = 8;
  int64_t tried[kMaxGuesses];
  int64_t time = local;
  for (size_t count = 0; count < kMaxGuesses; ++count) {
    const int64_t offset = At(time).offset;
    time = AddSeconds(local, -offset);
    if (std::find(tried, tried + count, offset) != tried + count) break;
    tried[count] = offset;
  }
  return time;
}

Ref<TimeZone> FindTimeZone(std::string_view name) {
  if (name.starts_with(':')) return FindLocation(name.substr(1));
  if (Ref<TimeZone> zone = FindOffset(name)) return zone;
  if (Ref<TimeZone> zone = ParsePosixZone(name)) return zone;
  return FindLocation(name);
}

Ref<TimeZone> FixedTimeZone(int64_t offset, std::string_view abbreviation) {
  return New<FixedZone>(offset, abbreviation);
}

Ref<TimeZone> HostTimeZone() {
  const Ref<TimeZone> zone = LoadZone("/etc/localtime");
  return zone ? zone : FixedTimeZone(0, "UTC");
}

Ref<TimeZone> UnnamedTimeZone(Ref<TimeZone> zone) {
  return New<UnnamedZone>(std::move(zone));
}

int64_t AddDays(int64_t time, int64_t days, const TimeZone& zone) {
  const int64_t local = zone.ToLocal(time);
  return zone.FromLocal(
      TimeOf(DayOfTime(local) + days, FloorModulo(local, kSecondsPerDay)));
}

int64_t AddMonths(int64_t time, int64_t months, const TimeZone& zone,
                  Calendar calendar) {
  const Day day = DayOfTime(zone.ToLocal(time));
  return AddDays(time, calendar.AddMonths(day, months) - day, zone);
}

}  // namespace tcl::clock
