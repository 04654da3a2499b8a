// The words and layouts with which a locale writes dates.
#ifndef INTERP_CLOCK_LOCALE_H_
#define INTERP_CLOCK_LOCALE_H_

#include <cstdint>
#include <string_view>

#include "interp/clock/calendar.h"
#include "interp/value/dict.h"
#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl::clock {

// Returns the locales that `name` inherits from, and then `name` itself. For
// "en_us" these are "", "en" and "en_us".
Vector<std::string_view> LocaleLineage(std::string_view name);

// A locale's names, formats and calendar. Immutable once constructed.
class Locale final : public RefCounted {
 public:
  struct Era {
    int64_t start;  // A local time.
    Value name;
    int64_t year_zero;
  };

  // `name` is in lower case. `catalogues` maps lower-case locale names to dicts
  // of messages, with the keys that TIP 173 defines. A missing or malformed
  // message falls back to English.
  Locale(std::string_view name, const Dict& catalogues);

  // Returns `format` with its composite groups, such as %c and %T, expanded.
  String Expand(std::string_view format) const;

  Calendar calendar{kRomanChangeover};
  List short_weekdays;  // From Sunday.
  List weekdays;
  List short_months;
  List months;
  List numerals;  // From zero.
  Value am{"am"};
  Value pm{"pm"};
  Value bce{"B.C.E."};
  Value ce{"C.E."};
  Vector<Era> eras;  // In order.

 private:
  void Apply(const Dict& messages);
  void AppendExpanded(std::string_view format, size_t usable_layouts,
                      String* out) const;

  Vector<Value> layouts_;
};

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_LOCALE_H_
