// Date arithmetic in the Julian and Gregorian calendars. A Day is a Julian Day
// Number. Years are numbered astronomically, so year 0 is 1 BCE.
#ifndef INTERP_CLOCK_CALENDAR_H_
#define INTERP_CLOCK_CALENDAR_H_

#include <cstdint>

namespace tcl::clock {

using Day = int64_t;

inline constexpr int64_t kSecondsPerMinute = 60;
inline constexpr int64_t kSecondsPerHour = 3'600;
inline constexpr int64_t kSecondsPerDay = 86'400;
inline constexpr Day kEpochDay = 2'440'588;  // 1970-01-01

// The first Gregorian days in Rome and in Britain.
inline constexpr Day kRomanChangeover = 2'299'161;
inline constexpr Day kBritishChangeover = 2'361'222;

// Division that rounds toward negative infinity, and its remainder. `divisor`
// must be positive.
inline int64_t FloorDivide(int64_t n, int64_t divisor) {
  return n / divisor - (n % divisor < 0 ? 1 : 0);
}
inline int64_t FloorModulo(int64_t n, int64_t divisor) {
  return n % divisor + (n % divisor < 0 ? divisor : 0);
}

// Times wrap around at the ends of int64_t.
inline int64_t AddSeconds(int64_t time, int64_t seconds) {
  return static_cast<int64_t>(static_cast<uint64_t>(time) +
                              static_cast<uint64_t>(seconds));
}
// These convert between a Day and a time in seconds from the start of
// kEpochDay.
inline Day DayOfTime(int64_t time) {
  return kEpochDay + FloorDivide(time, kSecondsPerDay);
}
inline int64_t TimeOf(Day day, int64_t second_of_day) {
  return AddSeconds(second_of_day, static_cast<int64_t>(
                                       static_cast<uint64_t>(day - kEpochDay) *
                                       kSecondsPerDay));
}

// Weekdays run from 1, Monday, to 7. Sunday may be given as 0 too.
inline int WeekdayOf(Day day) {
  return static_cast<int>(FloorModulo(day, 7)) + 1;
}
inline Day WeekdayOnOrBefore(int64_t weekday, Day day) {
  return day - FloorModulo(WeekdayOf(day) - weekday, 7);
}

bool IsLeapYear(int64_t year, bool is_gregorian);

struct Date {
  int64_t year;
  int month;
  int day_of_month;
  int day_of_year;
  bool is_gregorian;
};

// A week of the ISO 8601 week calendar.
struct Week {
  int64_t year;
  int number;
};

// A calendar that is Julian before the day `changeover`, and Gregorian from
// then on.
class Calendar {
 public:
  explicit Calendar(Day changeover) : changeover_(changeover) {}

  Date DateOf(Day day) const;
  Week WeekOf(Day day) const;

  // In these two, a field that is out of range carries over: month 13 is
  // January of the next year.
  Day FromDate(int64_t year, int64_t month, int64_t day_of_month) const;
  Day FromWeek(int64_t year, int64_t week, int64_t weekday) const;

  // Keeps the day of the month, but clamps it to the new month's last day.
  Day AddMonths(Day day, int64_t months) const;

 private:
  Day changeover_;
};

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_CALENDAR_H_
