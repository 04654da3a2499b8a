#include "interp/clock/calendar.h"

#include <algorithm>

namespace tcl::clock {
namespace {

// The last day of year 0.
constexpr Day kGregorianOrigin = 1'721'425;
constexpr Day kJulianOrigin = 1'721'423;

// `month` may be 13, for the length of the year.
int DaysBeforeMonth(int month, bool is_leap) {
  constexpr int kDays[] = {0,   31,  59,  90,  120, 151, 181,
                           212, 243, 273, 304, 334, 365};
  return kDays[month - 1] + (is_leap && month > 2 ? 1 : 0);
}

Day LastDayBefore(int64_t year, bool is_gregorian) {
  const int64_t years = year - 1;
  const int64_t days = 365 * years + FloorDivide(years, 4);
  if (!is_gregorian) return kJulianOrigin + days;
  return kGregorianOrigin + days - FloorDivide(years, 100) +
         FloorDivide(years, 400);
}

// Returns `month` normalised to 1 to 12, and carries the excess into `*year`.
int CarryMonths(int64_t month, int64_t* year) {
  *year += FloorDivide(month - 1, 12);
  return static_cast<int>(FloorModulo(month - 1, 12)) + 1;
}

}  // namespace

bool IsLeapYear(int64_t year, bool is_gregorian) {
  return year % 4 == 0 && (!is_gregorian || year % 100 != 0 || year % 400 == 0);
}

Date Calendar::DateOf(Day day) const {
  const bool is_gregorian = day >= changeover_;
  // Estimates the year from a year's mean length, erring high, and then steps
  // back to the right one.
  const int64_t days_in_400_years = is_gregorian ? 146'097 : 146'100;
  int64_t year =
      FloorDivide((day - kJulianOrigin) * 400, days_in_400_years) + 2;
  while (LastDayBefore(year, is_gregorian) >= day) --year;

  const auto day_of_year =
      static_cast<int>(day - LastDayBefore(year, is_gregorian));
  const bool is_leap = IsLeapYear(year, is_gregorian);
  int month = 12;
  while (DaysBeforeMonth(month, is_leap) >= day_of_year) --month;
  return {year, month, day_of_year - DaysBeforeMonth(month, is_leap),
          day_of_year, is_gregorian};
}

Week Calendar::WeekOf(Day day) const {
  int64_t year = DateOf(day - 3).year + 1;
  if (day < FromWeek(year, 1, 1)) --year;
  return {year, static_cast<int>((day - FromWeek(year, 1, 1)) / 7) + 1};
}

Day Calendar::FromDate(int64_t year, int64_t month,
                       int64_t day_of_month) const {
  const int month_of_year = CarryMonths(month, &year);
  const auto day = [&](bool is_gregorian) {
    return LastDayBefore(year, is_gregorian) + day_of_month +
           DaysBeforeMonth(month_of_year, IsLeapYear(year, is_gregorian));
  };
  return day(/*is_gregorian=*/day(true) >= changeover_);
}

Day Calendar::FromWeek(int64_t year, int64_t week, int64_t weekday) const {
  const Day first_monday = WeekdayOnOrBefore(1, FromDate(year, 1, 4));
  return first_monday + 7 * (week - 1) + weekday - 1;
}

Day Calendar::AddMonths(Day day, int64_t months) const {
  Date date = DateOf(day);
  const int month = CarryMonths(date.month + months, &date.year);
  const bool is_leap = IsLeapYear(date.year, date.is_gregorian);
  const int length =
      DaysBeforeMonth(month + 1, is_leap) - DaysBeforeMonth(month, is_leap);
  return FromDate(date.year, month, std::min(date.day_of_month, length));
}

}  // namespace tcl::clock
