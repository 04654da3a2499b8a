#include "interp/clock/free_form.h"

#include <algorithm>
#include <initializer_list>

#include "interp/clock/formatter.h"
#include "interp/clock/free_form_lexer.h"
#include "interp/value/text.h"

namespace tcl::clock {
namespace {

using enum DateToken::Kind;

// The items parsed from the text. `dates`, `times`, `zones`, `weekdays` and
// `ordinal_months` count the items of each kind, since a repeat is an error.
struct ParsedDate {
  int64_t year;
  int64_t month;  // Set by a date, and also by "next June".
  int64_t day_of_month;
  int dates = 0;

  int64_t second_of_day = 0;
  int times = 0;

  int64_t zone_minutes = 0;
  int zones = 0;

  int64_t weekday = 0;
  int64_t weekday_ordinal = 0;
  int weekdays = 0;

  int64_t month_ordinal = 0;
  int ordinal_months = 0;

  int64_t added_months = 0;
  int64_t added_days = 0;
  int64_t added_seconds = 0;
  bool is_relative = false;
};

// Returns -1 for an invalid time of day, which therefore means the last second
// of the previous day, as in tclsh.
int64_t SecondOfDay(int64_t hour, int64_t minute, int64_t second,
                    std::optional<int64_t> meridian) {
  const bool is_hour = meridian ? hour >= 1 && hour <= 12 : hour < 24;
  if (!is_hour || std::min({hour, minute, second}) < 0 || minute > 59 ||
      second > 59) {
    return -1;
  }
  if (meridian) hour = hour % 12 + *meridian;
  return hour * kSecondsPerHour + minute * kSecondsPerMinute + second;
}

// A greedy parser that never backtracks. Each Read method is called after its
// first token has been consumed, and returns false on an error.
class DateParser {
 public:
  DateParser(std::string_view text, ParsedDate* parsed)
      : lexer_(text), next_(lexer_.Next()), parsed_(*parsed) {}

  bool Read(String* problem) {
    while (next_.kind != kEnd) {
      if (ReadItem()) continue;
      if (!has_bad_separator_) {
        *problem =
            Cat("syntax error (characters ", next_.first, "-", next_.last, ")");
      }
      return false;
    }
    return true;
  }

 private:
  // Consumes the next token if it is of this kind, and returns whether it did.
  // `value` may be null.
  bool Take(DateToken::Kind kind, int64_t* value = nullptr) {
    if (next_.kind != kind) return false;
    if (value != nullptr) *value = next_.value;
    next_ = lexer_.Next();
    return true;
  }
  bool Sees(char symbol) const {
    return next_.kind == kSymbol && next_.value == symbol;
  }
  bool Skip(char symbol) { return Sees(symbol) && Take(kSymbol); }

  bool ReadItem() {
    int64_t value = 0;
    if (Take(kNumber, &value)) return ReadAfterNumber(value);
    if (Take(kLongNumber, &value)) return ReadCompactDate(value);
    if (Take(kMonth, &parsed_.month)) return ReadAfterMonth();
    if (Take(kNext)) return ReadAfterNext();
    if (Take(kStardate)) return ReadStardate();
    if (Skip('+')) return ReadAfterSign(1);
    if (Skip('-')) return ReadAfterSign(-1);
    if (Take(kZone, &value)) return SetZone(value + (Take(kDst) ? 60 : 0));
    if (Take(kSummerZone, &value)) return SetZone(value);
    if (Take(kEpoch)) return SetDate(1970, 1, 1);
    if (TakeWeekday(1)) {
      Skip(',');
      return true;
    }
    return TakeUnit(1);
  }

  bool ReadAfterNumber(int64_t number) {
    if (int64_t meridian = 0; Take(kMeridian, &meridian)) {
      return SetTime(SecondOfDay(number, 0, 0, meridian));
    }
    if (Skip(':')) return ReadTime(number);
    if (Skip('/')) return ReadSlashedDate(number);
    if (Skip('-')) return ReadDashedDate(number);
    if (Take(kMonth, &parsed_.month)) {
      Take(kNumber, &parsed_.year);
      return SetDate(parsed_.year, parsed_.month, number);
    }
    if (TakeWeekday(number) || TakeUnit(number)) return true;
    if (parsed_.times > 0 && parsed_.dates > 0 && !parsed_.is_relative) {
      parsed_.year = number;
      return true;
    }
    return SetTime(lexer_.digit_count() <= 2
                       ? SecondOfDay(number, 0, 0, {})
                       : SecondOfDay(number / 100, number % 100, 0, {}));
  }

  bool ReadTime(int64_t hour) {
    int64_t minute = 0;
    int64_t second = 0;
    if (!Take(kNumber, &minute) || (Skip(':') && !Take(kNumber, &second))) {
      return false;
    }
    std::optional<int64_t> meridian;
    if (int64_t hours = 0; Take(kMeridian, &hours)) meridian = hours;
    return SetTime(SecondOfDay(hour, minute, second, meridian));
  }

  bool ReadSlashedDate(int64_t month) {
    int64_t day = 0;
    return Take(kNumber, &day) &&
           (!Skip('/') || Take(kNumber, &parsed_.year)) &&
           SetDate(parsed_.year, month, day);
  }

  bool ReadDashedDate(int64_t first) {
    int64_t month = 0;
    int64_t last = 0;
    const bool is_named = Take(kMonth, &month);
    if ((!is_named && !Take(kNumber, &month)) || !Skip('-') ||
        !Take(kNumber, &last)) {
      return false;
    }
    if (is_named) return SetDate(last, month, first);
    SetDate(first, month, last);
    const bool is_t = next_.is_t;
    return !Take(kZone) || (ReadIsoTime() && CheckSeparator(is_t));
  }

  bool ReadCompactDate(int64_t date) {
    SetDate(date / 10000, date / 100 % 100, date % 100);
    const bool is_t = next_.is_t;
    const bool has_separator = Take(kZone);
    if (int64_t time = 0; Take(kLongNumber, &time)) {
      SetTime(SecondOfDay(time / 10000, time / 100 % 100, time % 100, {}));
    } else if (has_separator && !ReadIsoTime()) {
      return false;
    }
    return !has_separator || CheckSeparator(is_t);
  }

  bool ReadIsoTime() {
    int64_t hour = 0;
    int64_t minute = 0;
    int64_t second = 0;
    return Take(kNumber, &hour) && Skip(':') && Take(kNumber, &minute) &&
           Skip(':') && Take(kNumber, &second) &&
           SetTime(SecondOfDay(hour, minute, second, {}));
  }

  bool CheckSeparator(bool is_t) {
    has_bad_separator_ = !is_t;
    return is_t;
  }

  bool ReadAfterMonth() {
    int64_t day = 0;
    return Take(kNumber, &day) &&
           (!Skip(',') || Take(kNumber, &parsed_.year)) &&
           SetDate(parsed_.year, parsed_.month, day);
  }

  bool ReadAfterNext() {
    if (TakeWeekday(2)) return true;
    int64_t count = 1;
    Take(kNumber, &count);
    if (!Take(kMonth, &parsed_.month)) return TakeUnit(count);
    parsed_.month_ordinal = count;
    ++parsed_.ordinal_months;
    return true;
  }

  bool ReadAfterSign(int sign) {
    int64_t number = 0;
    return Take(kNumber, &number) &&
           (TakeWeekday(sign * number) || TakeUnit(sign * number) ||
            SetZone(sign * (number / 100 * 60 + number % 100)));
  }

  bool ReadStardate() {
    int64_t whole = 0;
    int64_t tenths = 0;
    if (!Take(kNumber, &whole) || !Skip('.') || !Take(kNumber, &tenths)) {
      return false;
    }
    const int64_t year = kFirstStardateYear + whole / 1000;
    const int days = IsLeapYear(year, /*is_gregorian=*/true) ? 366 : 365;
    parsed_.added_days += whole % 1000 * days / 1000;
    parsed_.added_seconds += tenths * kSecondsPerDay / 10;
    parsed_.is_relative = true;
    return SetDate(year, 1, 1) && SetTime(0);
  }

  bool TakeWeekday(int64_t ordinal) {
    if (!Take(kWeekday, &parsed_.weekday)) return false;
    parsed_.weekday_ordinal = ordinal;
    ++parsed_.weekdays;
    return true;
  }

  // Consumes a unit such as "days", if one is next, and adds `count` of it. A
  // following "ago" negates all the relative amounts so far.
  bool TakeUnit(int64_t count) {
    int64_t size = 0;
    if (Take(kMonthsUnit, &size)) {
      parsed_.added_months += count * size;
    } else if (Take(kDaysUnit, &size)) {
      parsed_.added_days += count * size;
    } else if (Take(kSecondsUnit, &size)) {
      parsed_.added_seconds += count * size;
    } else {
      return false;
    }
    parsed_.is_relative = true;
    if (Take(kAgo)) {
      parsed_.added_months = -parsed_.added_months;
      parsed_.added_days = -parsed_.added_days;
      parsed_.added_seconds = -parsed_.added_seconds;
    }
    return true;
  }

  // The Set methods always return true, so that a caller can record an item and
  // report success in one statement.

  bool SetDate(int64_t year, int64_t month, int64_t day_of_month) {
    parsed_.year = year;
    parsed_.month = month;
    parsed_.day_of_month = day_of_month;
    ++parsed_.dates;
    return true;
  }

  bool SetTime(int64_t second_of_day) {
    parsed_.second_of_day = second_of_day;
    ++parsed_.times;
    return true;
  }

  bool SetZone(int64_t minutes_east) {
    parsed_.zone_minutes = minutes_east;
    ++parsed_.zones;
    return true;
  }

  DateLexer lexer_;
  DateToken next_;
  ParsedDate& parsed_;
  // An error for which tclsh's message has no reason.
  bool has_bad_separator_ = false;
};

std::string_view WhatIsRepeated(const ParsedDate& parsed) {
  if (parsed.dates > 1) return "date";
  if (parsed.times > 1) return "time of day";
  if (parsed.zones > 1) return "time zone";
  if (parsed.weekdays > 1) return "weekday";
  return parsed.ordinal_months > 1 ? "ordinal month" : "";
}

// Resolves an item such as "next June": adds years and then months to `time`,
// to reach the nth future or past occurrence of that month.
int64_t GoToMonth(int64_t time, const ParsedDate& parsed, int64_t from_month,
                  const TimeZone& zone) {
  const bool is_forward = parsed.month_ordinal > 0;
  int64_t months = parsed.month - from_month;
  if (is_forward) {
    if (months <= 0) months += 12;
  } else {
    months = -months - (months <= 0 ? 12 : 0);
  }
  const int64_t years = parsed.month_ordinal + (is_forward ? -1 : 1);
  const Calendar calendar(kRomanChangeover);
  return AddMonths(AddMonths(time, 12 * years, zone, calendar), months, zone,
                   calendar);
}

int64_t Resolve(const ParsedDate& parsed, int64_t local_base,
                const TimeZone& zone) {
  const Calendar calendar(kBritishChangeover);
  Day day = DayOfTime(local_base);
  int64_t month = calendar.DateOf(day).month;
  if (parsed.dates > 0) {
    const int64_t century = parsed.year >= 100  ? 0
                            : parsed.year >= 39 ? 1900
                                                : 2000;
    day = calendar.FromDate(century + parsed.year, parsed.month,
                            parsed.day_of_month);
    month = parsed.month;
  }
  const bool names_a_day = parsed.dates > 0 || parsed.weekdays > 0 ||
                           parsed.ordinal_months > 0 ||
                           parsed.added_months != 0 || parsed.added_days != 0;
  const int64_t second_of_day = parsed.times > 0 || names_a_day
                                    ? parsed.second_of_day
                                    : FloorModulo(local_base, kSecondsPerDay);

  int64_t time = zone.FromLocal(TimeOf(day, second_of_day));
  if (parsed.is_relative) {
    time =
        AddMonths(time, parsed.added_months, zone, Calendar(kRomanChangeover));
    time = AddSeconds(AddDays(time, parsed.added_days, zone),
                      parsed.added_seconds);
  }
  if (parsed.weekdays > 0 && parsed.dates == 0) {
    const int64_t weeks =
        parsed.weekday_ordinal - (parsed.weekday_ordinal > 0 ? 1 : 0);
    day = WeekdayOnOrBefore(parsed.weekday, DayOfTime(zone.ToLocal(time)) + 6);
    time = zone.FromLocal(TimeOf(day + 7 * weeks, second_of_day));
  }
  return parsed.ordinal_months > 0 ? GoToMonth(time, parsed, month, zone)
                                   : time;
}

}  // namespace

std::optional<int64_t> ScanFreeForm(std::string_view text, int64_t base,
                                    const TimeZone& zone, String* problem) {
  const int64_t local_base = zone.ToLocal(base);
  const Date today = Calendar(kBritishChangeover).DateOf(DayOfTime(local_base));
  ParsedDate parsed = {today.year, today.month, today.day_of_month};
  if (!DateParser(text, &parsed).Read(problem)) return std::nullopt;
  if (const std::string_view what = WhatIsRepeated(parsed); !what.empty()) {
    *problem = Cat("more than one ", what, " in string");
    return std::nullopt;
  }
  if (parsed.zones == 0) return Resolve(parsed, local_base, zone);
  return Resolve(parsed, local_base,
                 *FixedTimeZone(parsed.zone_minutes * kSecondsPerMinute, ""));
}

}  // namespace tcl::clock
