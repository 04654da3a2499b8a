#include "interp/clock/formatter.h"

#include <cstdlib>
#include <optional>

#include "interp/clock/format_group.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/value/utf8.h"

namespace tcl::clock {
namespace {

int64_t YearOfEra(int64_t year) { return year > 0 ? year : 1 - year; }

// Formats one time. The Write...Group methods return false for an unknown
// group.
class Formatter {
 public:
  Formatter(int64_t time, const TimeZone& zone, const Locale& locale)
      : locale_(locale),
        time_(time),
        period_(zone.At(time)),
        local_(AddSeconds(time, period_.offset)),
        day_(DayOfTime(local_)),
        second_of_day_(FloorModulo(local_, kSecondsPerDay)),
        date_(locale.calendar.DateOf(day_)),
        year_(YearOfEra(date_.year)) {}

  String Format(std::string_view format) && {
    while (!format.empty()) {
      Poll();
      const FormatGroup group = TakeFormatGroup(&format);
      // tclsh drops a modifier that ends the format.
      if (group.modifier != 0 && group.letter == 0 && format.empty()) break;
      if (!WriteGroup(group)) out_.append(group.text);
    }
    return std::move(out_);
  }

 private:
  struct Number {
    int64_t value;
    size_t width;
    char padding = '0';
  };

  bool WriteGroup(const FormatGroup& group) {
    if (group.modifier == 'E') return WriteEraGroup(group.letter);
    const std::optional<Number> number = NumberFor(group.letter);
    if (group.modifier == 'O') {
      constexpr std::string_view kWithNumerals = "deHIklmMSuwy";
      if (kWithNumerals.find(group.letter) == std::string::npos) return false;
      return WriteWord(locale_.numerals, number->value);
    }
    return number ? Write(*number) : WriteWordGroup(group.letter);
  }

  std::optional<Number> NumberFor(char letter) const {
    const int64_t hour = second_of_day_ / kSecondsPerHour;
    const int weekday = WeekdayOf(day_);
    // clang-format off
    switch (letter) {
      case 'C': return Number{year_ / 100, 2};
      case 'd': return Number{date_.day_of_month, 2};
      case 'e': return Number{date_.day_of_month, 2, ' '};
      case 'g': return Number{YearOfEra(week().year) % 100, 2};
      case 'G': return Number{YearOfEra(week().year), 2};
      case 'H': return Number{hour, 2};
      case 'I': return Number{(hour + 11) % 12 + 1, 2};
      case 'j': return Number{date_.day_of_year, 3};
      case 'J': return Number{day_, 7};
      case 'k': return Number{hour, 2, ' '};
      case 'l': return Number{(hour + 11) % 12 + 1, 2, ' '};
      case 'm': return Number{date_.month, 2};
      case 'M': return Number{second_of_day_ / kSecondsPerMinute % 60, 2};
      case 'N': return Number{date_.month, 2, ' '};
      case 's': return Number{time_, 1};
      case 'S': return Number{second_of_day_ % 60, 2};
      case 'u': return Number{weekday, 1};
      case 'U': return Number{(date_.day_of_year - weekday % 7 + 6) / 7, 2};
      case 'V': return Number{week().number, 2};
      case 'w': return Number{weekday % 7, 1};
      case 'W': return Number{(date_.day_of_year - weekday + 7) / 7, 2};
      case 'y': return Number{year_ % 100, 2};
      case 'Y': return Number{year_, 4};
      default: return std::nullopt;
    }
    // clang-format on
  }

  bool WriteWordGroup(char letter) {
    const Value& half =
        second_of_day_ < kSecondsPerDay / 2 ? locale_.am : locale_.pm;
    // clang-format off
    switch (letter) {
      case 'a': return WriteWord(locale_.short_weekdays, WeekdayOf(day_) % 7);
      case 'A': return WriteWord(locale_.weekdays, WeekdayOf(day_) % 7);
      case 'b':
      case 'h': return WriteWord(locale_.short_months, date_.month - 1);
      case 'B': return WriteWord(locale_.months, date_.month - 1);
      case 'n': return Write("\n");
      case 'p': return WriteInUpperCase(half.str());
      case 'P': return Write(half.str());
      case 'Q': return WriteStardate();
      case 't': return Write("\t");
      case 'z': return WriteOffset();
      case 'Z': return period_.abbreviation.empty()
                           ? WriteOffset() : Write(period_.abbreviation);
      case '%': return Write("%");
      default: return false;
    }
    // clang-format on
  }

  bool WriteEraGroup(char letter) {
    if (letter == 'E') {
      return Write((date_.year > 0 ? locale_.ce : locale_.bce).str());
    }
    const Locale::Era* era = nullptr;
    for (const Locale::Era& candidate : locale_.eras) {
      if (candidate.start <= local_) era = &candidate;
    }
    if (letter == 'C') {
      return era != nullptr ? Write(era->name.str())
                            : Write(Number{year_ / 100, 2});
    }
    if (letter != 'y') return false;
    const int64_t year = era != nullptr ? year_ - era->year_zero : year_ % 100;
    return year >= 0 && year < 100 ? WriteWord(locale_.numerals, year)
                                   : Write(Number{year, 1});
  }

  Week week() const { return locale_.calendar.WeekOf(day_); }

  // The methods below always return true, so that a caller can write a group
  // and report it as handled in one statement.

  bool Write(std::string_view text) {
    out_.append(text);
    return true;
  }

  bool Write(Number number) {
    const Text text(number.value);
    std::string_view digits = text.view();
    const size_t missing = number.width - std::min(number.width, digits.size());
    if (number.value < 0) {
      out_.push_back('-');
      digits.remove_prefix(1);
    }
    out_.append(missing, number.padding);
    return Write(digits);
  }

  bool WriteWord(const List& words, int64_t index) {
    return static_cast<size_t>(index) >= words.size() ||
           Write(Text(words[index]).view());
  }

  bool WriteInUpperCase(std::string_view text) {
    for (const char* next = text.data(); next != text.data() + text.size();) {
      AppendChar(ToUpper(NextChar(next)), &out_);
    }
    return true;
  }

  bool WriteOffset() {
    const int64_t size = std::abs(period_.offset);
    Write(period_.offset < 0 ? "-" : "+");
    Write(Number{size / kSecondsPerHour, 2});
    Write(Number{size / kSecondsPerMinute % 60, 2});
    return size % 60 == 0 || Write(Number{size % 60, 2});
  }

  bool WriteStardate() {
    const int days = IsLeapYear(date_.year, date_.is_gregorian) ? 366 : 365;
    Write("Stardate ");
    Write(Number{year_ - kFirstStardateYear, 2});
    Write(Number{1000 * (date_.day_of_year - 1) / days, 3});
    Write(".");
    return Write(Number{second_of_day_ * 10 / kSecondsPerDay, 1});
  }

  const Locale& locale_;
  const int64_t time_;
  const TimeZone::Period period_;
  const int64_t local_;
  const Day day_;
  const int64_t second_of_day_;
  const Date date_;
  const int64_t year_;  // Counted within BCE or CE, so always positive.
  String out_;
};

}  // namespace

String FormatTime(int64_t time, std::string_view format, const TimeZone& zone,
                  const Locale& locale) {
  return Formatter(time, zone, locale).Format(locale.Expand(format));
}

}  // namespace tcl::clock
