#include "interp/clock/posix_zone.h"

#include <algorithm>

#include "interp/value/utf8.h"

namespace tcl::clock {
namespace {

// The year in which summer time was first kept anywhere.
constexpr int kFirstYear = 1916;

// A rule for the day and time in each year at which the clocks change.
struct Rule {
  enum Kind {
    kWeekOfMonth,      // Mm.w.d
    kDayOfYear,        // n, which tclsh counts from 1
    kDayOfCommonYear,  // Jn, which never counts February 29
  };
  static constexpr int kLastWeek = 5;

  int64_t LocalTimeIn(int64_t year) const {
    const Calendar calendar(kRomanChangeover);
    if (kind == kWeekOfMonth) {
      const Day last = week >= kLastWeek
                           ? calendar.FromDate(year, month + 1, 0)
                           : calendar.FromDate(year, month, 7 * week);
      return TimeOf(WeekdayOnOrBefore(day, last), time_of_day);
    }
    const bool skips_a_day = kind == kDayOfCommonYear && day >= 60 &&
                             IsLeapYear(year, /*is_gregorian=*/true);
    return TimeOf(calendar.FromDate(year, 1, day + (skips_a_day ? 1 : 0)),
                  time_of_day);
  }

  Kind kind = kWeekOfMonth;
  int64_t month = 0;
  int64_t week = 0;
  int64_t day = 0;  // The day of the week or of the year, depending on `kind`.
  int64_t time_of_day = 2 * kSecondsPerHour;
};

// Standard (winter) time or daylight saving (summer) time.
struct Season {
  String abbreviation;
  int64_t offset = 0;
  Rule end;
};

class SeasonalZone final : public TimeZone {
 public:
  SeasonalZone(Season winter, Season summer)
      : winter_(std::move(winter)), summer_(std::move(summer)) {}

  // The season in effect is the opposite of the one that ended most recently.
  Period At(int64_t time) const override {
    const Season& season =
        LastEnd(winter_, time) > LastEnd(summer_, time) ? summer_ : winter_;
    return {season.offset, season.abbreviation};
  }

 private:
  static int64_t LastEnd(const Season& season, int64_t time) {
    const int64_t now = Calendar(kRomanChangeover).DateOf(DayOfTime(time)).year;
    for (int64_t year = std::min<int64_t>(now + 1, kLastYear);
         year >= kFirstYear; --year) {
      const int64_t end = season.end.LocalTimeIn(year) - season.offset;
      if (end <= time) return end;
    }
    return INT64_MIN;
  }

  Season winter_;
  Season summer_;
};

// Sets the rules for a TZ string that has none: Europe's for offsets from UTC+0
// to UTC+12, and those of the United States for other offsets.
void SetDefaultRules(Season* winter, Season* summer) {
  const int64_t hours = winter->offset / kSecondsPerHour;
  if (winter->offset < 0 || hours > 12) {
    winter->end = {.month = 3, .week = 2};
    summer->end = {.month = 11, .week = 1};
    return;
  }
  const int64_t change = (hours > 2 ? 2 : hours + 1) * kSecondsPerHour;
  winter->end = {.month = 3, .week = Rule::kLastWeek, .time_of_day = change};
  summer->end = {.month = 10,
                 .week = Rule::kLastWeek,
                 .time_of_day = change + kSecondsPerHour};
}

class Reader {
 public:
  explicit Reader(std::string_view text) : rest_(text) {}

  Ref<TimeZone> Read() {
    Season winter;
    if (!ReadName(&winter) || !ReadOffset(&winter)) return nullptr;
    if (rest_.empty()) return FixedTimeZone(winter.offset, winter.abbreviation);

    Season summer = {.offset = winter.offset + kSecondsPerHour};
    if (!ReadName(&summer)) return nullptr;
    if (!rest_.empty() && rest_[0] != ',' && !ReadOffset(&summer)) {
      return nullptr;
    }
    if (rest_.empty()) {
      SetDefaultRules(&winter, &summer);
    } else if (!ReadRule(&winter.end) || !ReadRule(&summer.end) ||
               !rest_.empty()) {
      return nullptr;
    }
    return New<SeasonalZone>(std::move(winter), std::move(summer));
  }

 private:
  bool Skip(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool ReadName(Season* season) {
    const bool is_quoted = Skip('<');
    const auto is_allowed = [&](char c) {
      if (IsDigit(c) || c == '+' || c == '-') return is_quoted;
      return DigitValue(c) < 36;
    };
    season->abbreviation.assign(
        rest_.begin(),
        std::find_if_not(rest_.begin(), rest_.end(), is_allowed));
    rest_.remove_prefix(season->abbreviation.size());
    return !season->abbreviation.empty() && (!is_quoted || Skip('>'));
  }

  bool ReadNumber(int max_digits, int64_t* number) {
    *number = 0;
    int digits = 0;
    for (; digits < max_digits && !rest_.empty() && IsDigit(rest_[0]);
         ++digits) {
      *number = *number * 10 + DigitValue(rest_[0]);
      rest_.remove_prefix(1);
    }
    return digits > 0;
  }

  // h[:m[:s]]
  bool ReadDuration(int64_t* seconds) {
    *seconds = 0;
    for (int64_t unit = kSecondsPerHour;; unit /= 60) {
      int64_t count = 0;
      if (!ReadNumber(2, &count)) return false;
      *seconds += count * unit;
      if (unit == 1 || !Skip(':')) return true;
    }
  }

  // POSIX offsets are positive west of Greenwich, and ours are positive east.
  bool ReadOffset(Season* season) {
    const bool is_east = !Skip('+') && Skip('-');
    if (!ReadDuration(&season->offset)) return false;
    if (!is_east) season->offset = -season->offset;
    return true;
  }

  bool ReadRule(Rule* rule) {
    if (!Skip(',')) return false;
    if (Skip('M')) {
      if (!ReadNumber(2, &rule->month) || !Skip('.') ||
          !ReadNumber(1, &rule->week) || !Skip('.') ||
          !ReadNumber(1, &rule->day)) {
        return false;
      }
    } else {
      rule->kind = Skip('J') ? Rule::kDayOfCommonYear : Rule::kDayOfYear;
      if (!ReadNumber(3, &rule->day)) return false;
    }
    return !Skip('/') || ReadDuration(&rule->time_of_day);
  }

  std::string_view rest_;
};

}  // namespace

Ref<TimeZone> ParsePosixZone(std::string_view text) {
  return Reader(text).Read();
}

}  // namespace tcl::clock
