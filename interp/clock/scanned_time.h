// Holds the fields that `clock scan` matched in a text, and resolves them to a
// date and a time of day.
#ifndef INTERP_CLOCK_SCANNED_TIME_H_
#define INTERP_CLOCK_SCANNED_TIME_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "interp/clock/calendar.h"
#include "interp/value/memory.h"

namespace tcl::clock {

enum class Field : uint8_t {
  kIgnored,
  kZone,
  kTime,
  kJulianDay,
  kIsBce,
  kCentury,
  kYear,  // Of the century.
  kMonth,
  kDayOfMonth,
  kDayOfYear,
  kWeekCentury,
  kWeekYear,  // Of the century.
  kWeek,
  kWeekday,
  kHour,
  kHour12,
  kIsAfternoon,
  kMinute,
  kSecond,
};

class ScannedTime {
 public:
  // Fields must be set in the text's order, because later fields take
  // precedence.
  void Set(Field field, int64_t value) {
    fields_[static_cast<size_t>(field)] = {value, ++count_};
  }
  bool Has(Field field) const { return position(field) != 0; }
  int64_t operator[](Field field) const {
    return fields_[static_cast<size_t>(field)].value;
  }

  // These choose among the fields by the precedence rules in `man clock`, and
  // ignore kTime. Missing parts of the date come from the day `base`.
  Day ResolveDay(Calendar calendar, Day base) const;
  int64_t ResolveSecondOfDay() const;

  String zone;  // As it was written, if there is a kZone.

 private:
  // A combination of fields that determines a date or a time of day.
  struct Recipe;

  size_t position(Field field) const {
    return fields_[static_cast<size_t>(field)].position;
  }
  const Recipe* Choose(std::span<const Recipe> recipes) const;
  int64_t Year(const Recipe& recipe, Field century, Field year,
               int64_t otherwise) const;

  struct {
    int64_t value = 0;
    size_t position = 0;  // The order of setting, from 1; 0 if unset.
  } fields_[static_cast<size_t>(Field::kSecond) + 1];
  size_t count_ = 0;
};

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_SCANNED_TIME_H_
