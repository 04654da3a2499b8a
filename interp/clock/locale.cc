#include "interp/clock/locale.h"

#include <iterator>

#include "interp/value/number.h"
#include "interp/value/text.h"

namespace tcl::clock {
namespace {

// A format group that expands to other groups. An expansion may use only the
// earlier rows of kLayouts, which rules out cycles.
struct Layout {
  std::string_view group;
  // The catalogue key that overrides `format`, if any.
  std::string_view message;
  std::string_view format;
};
constexpr Layout kLayouts[] = {
    {"%D", "", "%m/%d/%Y"},
    {"%+", "", "%a %b %e %H:%M:%S %Z %Y"},
    {"%EY", "LOCALE_YEAR_FORMAT", "%EC%Ey"},
    {"%T", "TIME_FORMAT_24_SECS", "%H:%M:%S"},
    {"%R", "TIME_FORMAT_24", "%H:%M"},
    {"%r", "TIME_FORMAT_12", "%I:%M:%S %P"},
    {"%X", "TIME_FORMAT", "%H:%M:%S"},
    {"%EX", "LOCALE_TIME_FORMAT", "%H:%M:%S"},
    {"%x", "DATE_FORMAT", "%m/%d/%Y"},
    {"%Ex", "LOCALE_DATE_FORMAT", "%m/%d/%Y"},
    {"%c", "DATE_TIME_FORMAT", "%a %b %e %H:%M:%S %Y"},
    {"%Ec", "LOCALE_DATE_TIME_FORMAT", "%a %b %e %H:%M:%S %Y"},
};

// The first Gregorian day, for locales that changed calendar later than Rome.
struct Changeover {
  std::string_view locale;
  Day day;
};
constexpr Changeover kChangeovers[] = {
    {"da", 2'342'032},    {"de_at", 2'299'527}, {"de_ch", 2'361'342},
    {"de_de", 2'342'032}, {"el", 2'423'480},    {"en", kBritishChangeover},
    {"fr", 2'299'227},    {"fr_be", 2'299'238}, {"fr_ch", 2'361'342},
    {"hu", 2'301'004},    {"it_ch", 2'361'342}, {"nb", 2'342'032},
    {"nl", 2'342'165},    {"nl_be", 2'299'238}, {"nn", 2'342'032},
    {"no", 2'342'032},    {"ro", 2'422'063},    {"ru", 2'421'639},
    {"sv", 2'361'390},
};

List Words(std::string_view text) {
  List words;
  ToList(Value(text), &words);
  return words;
}

List Abbreviated(const List& words) {
  List abbreviations;
  for (const Value& word : words) abbreviations.Append(word.str().substr(0, 3));
  return abbreviations;
}

// Reads an integer, or returns false. Unless `is_time`, it must fit in 32 bits,
// so that date arithmetic cannot overflow.
bool ReadInteger(const Value& value, bool is_time, int64_t* number) {
  if (Classify(value) != NumberKind::kInt) return false;
  *number = IntOf(value);
  return is_time || (*number >= INT32_MIN && *number <= INT32_MAX);
}

Vector<Locale::Era> ReadEras(const List& rows) {
  Vector<Locale::Era> eras;
  for (const Value& row : rows) {
    Poll();
    List fields;
    Locale::Era era = {};
    if (ToList(row, &fields) && fields.size() >= 3 &&
        ReadInteger(fields[0], /*is_time=*/true, &era.start) &&
        ReadInteger(fields[2], /*is_time=*/false, &era.year_zero)) {
      era.name = fields[1];
      eras.push_back(std::move(era));
    }
  }
  return eras;
}

}  // namespace

Vector<std::string_view> LocaleLineage(std::string_view name) {
  constexpr size_t kMaxParts = 8;
  Vector<std::string_view> lineage = {""};
  for (size_t end = 1; end <= name.size() && lineage.size() <= kMaxParts;
       ++end) {
    if (end == name.size() || name[end] == '_') {
      lineage.push_back(name.substr(0, end));
    }
  }
  return lineage;
}

Locale::Locale(std::string_view name, const Dict& catalogues)
    : weekdays(Words("Sunday Monday Tuesday Wednesday Thursday Friday "
                     "Saturday")),
      months(Words("January February March April May June July August "
                   "September October November December")) {
  short_weekdays = Abbreviated(weekdays);
  short_months = Abbreviated(months);
  for (int i = 0; i < 100; ++i) numerals.Append(Cat(i / 10, i % 10));
  for (const Layout& layout : kLayouts) layouts_.emplace_back(layout.format);

  for (const std::string_view ancestor : LocaleLineage(name)) {
    for (const Changeover& changeover : kChangeovers) {
      if (changeover.locale == ancestor) calendar = Calendar(changeover.day);
    }
    const Value* catalogue = catalogues.Find(ancestor);
    Dict messages;
    if (catalogue != nullptr && ToDict(*catalogue, &messages)) Apply(messages);
  }
}

void Locale::Apply(const Dict& messages) {
  const auto read_text = [&](std::string_view key, Value* text) {
    const Value* message = messages.Find(key);
    if (message != nullptr) *text = *message;
    return message != nullptr;
  };
  const auto read_list = [&](std::string_view key, List* list) {
    Value text;
    return read_text(key, &text) && ToList(text, list);
  };
  read_list("DAYS_OF_WEEK_ABBREV", &short_weekdays);
  read_list("DAYS_OF_WEEK_FULL", &weekdays);
  read_list("MONTHS_ABBREV", &short_months);
  read_list("MONTHS_FULL", &months);
  read_list("LOCALE_NUMERALS", &numerals);
  read_text("AM", &am);
  read_text("PM", &pm);
  read_text("BCE", &bce);
  read_text("CE", &ce);
  for (size_t i = 0; i < std::size(kLayouts); ++i) {
    if (!kLayouts[i].message.empty()) {
      read_text(kLayouts[i].message, &layouts_[i]);
    }
  }
  if (List rows; read_list("LOCALE_ERAS", &rows)) eras = ReadEras(rows);
  Value text;
  if (Day day = 0; read_text("GREGORIAN_CHANGE_DATE", &text) &&
                   ReadInteger(text, /*is_time=*/false, &day)) {
    calendar = Calendar(day);
  }
}

String Locale::Expand(std::string_view format) const {
  String out;
  AppendExpanded(format, std::size(kLayouts), &out);
  return out;
}

void Locale::AppendExpanded(std::string_view format, size_t usable_layouts,
                            String* out) const {
  while (!format.empty()) {
    Poll();
    size_t size = format.starts_with("%%") ? 2 : 1;
    size_t i = format[0] == '%' ? 0 : usable_layouts;
    while (i < usable_layouts && !format.starts_with(kLayouts[i].group)) ++i;
    if (i < usable_layouts) {
      size = kLayouts[i].group.size();
      AppendExpanded(layouts_[i].str(), i, out);
    } else {
      out->append(format.substr(0, size));
    }
    format.remove_prefix(size);
  }
}

}  // namespace tcl::clock
