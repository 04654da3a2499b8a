#include "interp/clock/scanned_time.h"

#include <algorithm>
#include <array>
#include <functional>

namespace tcl::clock {

using enum Field;

struct ScannedTime::Recipe {
  static constexpr size_t kMaxFields = 5;

  bool Uses(Field field) const {
    return std::find(fields.begin(), fields.end(), field) != fields.end();
  }

  int rank;                              // The lowest wins.
  std::array<Field, kMaxFields> fields;  // Padded with kIgnored.
};

// Returns the best-ranked recipe whose fields are all present, or null. A tie
// goes to the recipe whose fields come last in the text. `recipes` must be
// sorted by rank.
const ScannedTime::Recipe* ScannedTime::Choose(
    std::span<const Recipe> recipes) const {
  const Recipe* best = nullptr;
  std::array<size_t, Recipe::kMaxFields> best_positions = {};
  for (const Recipe& recipe : recipes) {
    if (best != nullptr && recipe.rank > best->rank) break;
    std::array<size_t, Recipe::kMaxFields> positions = {};
    bool is_complete = true;
    for (size_t i = 0; i < positions.size() && is_complete; ++i) {
      if (recipe.fields[i] == kIgnored) break;
      positions[i] = position(recipe.fields[i]);
      is_complete = positions[i] != 0;
    }
    if (!is_complete) continue;
    std::sort(positions.begin(), positions.end(), std::greater<>());
    if (positions > best_positions) {
      best = &recipe;
      best_positions = positions;
    }
  }
  return best;
}

int64_t ScannedTime::Year(const Recipe& recipe, Field century, Field year,
                          int64_t otherwise) const {
  const ScannedTime& field = *this;
  if (!recipe.Uses(year)) return otherwise;
  if (!recipe.Uses(century))
    return field[year] + (field[year] < 38 ? 2000 : 1900);
  const int64_t of_era = 100 * field[century] + field[year];
  return recipe.Uses(kIsBce) && field[kIsBce] != 0 ? 1 - of_era : of_era;
}

Day ScannedTime::ResolveDay(Calendar calendar, Day base) const {
  static constexpr Recipe kRecipes[] = {
      {1, {kJulianDay}},
      {2, {kIsBce, kCentury, kYear, kMonth, kDayOfMonth}},
      {2, {kIsBce, kCentury, kYear, kDayOfYear}},
      {3, {kCentury, kYear, kMonth, kDayOfMonth}},
      {3, {kCentury, kYear, kDayOfYear}},
      {3, {kWeekCentury, kWeekYear, kWeek, kWeekday}},
      {4, {kYear, kMonth, kDayOfMonth}},
      {4, {kYear, kDayOfYear}},
      {4, {kWeekYear, kWeek, kWeekday}},
      {5, {kMonth, kDayOfMonth}},
      {5, {kDayOfYear}},
      {5, {kWeek, kWeekday}},
      {6, {kDayOfMonth}},
      {7, {kWeekday}},
  };
  const ScannedTime& field = *this;
  const Recipe* recipe = Choose(kRecipes);
  if (recipe == nullptr) return base;
  if (recipe->Uses(kJulianDay)) return field[kJulianDay];
  if (recipe->Uses(kWeekday)) {
    const Week week = calendar.WeekOf(base);
    return calendar.FromWeek(Year(*recipe, kWeekCentury, kWeekYear, week.year),
                             recipe->Uses(kWeek) ? field[kWeek] : week.number,
                             field[kWeekday] == 0 ? 7 : field[kWeekday]);
  }
  const Date date = calendar.DateOf(base);
  const int64_t year = Year(*recipe, kCentury, kYear, date.year);
  if (recipe->Uses(kDayOfYear)) {
    return calendar.FromDate(year, 1, field[kDayOfYear]);
  }
  return calendar.FromDate(year,
                           recipe->Uses(kMonth) ? field[kMonth] : date.month,
                           field[kDayOfMonth]);
}

int64_t ScannedTime::ResolveSecondOfDay() const {
  static constexpr Recipe kRecipes[] = {
      {1, {kHour12, kIsAfternoon, kMinute, kSecond}},
      {1, {kHour, kMinute, kSecond}},
      {2, {kHour12, kIsAfternoon, kMinute}},
      {2, {kHour, kMinute}},
      {3, {kHour12, kIsAfternoon}},
      {3, {kHour}},
  };
  const ScannedTime& field = *this;
  const Recipe* recipe = Choose(kRecipes);
  if (recipe == nullptr) return 0;
  int64_t hour = field[kHour];
  if (recipe->Uses(kHour12)) {
    hour =
        (field[kHour12] == 12 ? 0 : field[kHour12]) + 12 * field[kIsAfternoon];
  }
  return hour * kSecondsPerHour +
         (recipe->Uses(kMinute) ? field[kMinute] * kSecondsPerMinute : 0) +
         (recipe->Uses(kSecond) ? field[kSecond] : 0);
}

}  // namespace tcl::clock
