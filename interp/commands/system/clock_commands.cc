// The `clock` ensemble.
#include <algorithm>
#include <chrono>
#include <iterator>
#include <string_view>

#include "interp/clock/formatter.h"
#include "interp/clock/free_form.h"
#include "interp/clock/settings.h"
#include "interp/clock/zone_abbreviations.h"
#include "interp/commands/system/families.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/vm/arithmetic.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

using clock::Field;
using clock::Locale;
using clock::TimeZone;

constexpr std::string_view kCommonUsage =
    "?-gmt boolean? ?-locale LOCALE? ?-timezone ZONE?";
constexpr clock::Day kLastScannedDay = 5'373'484;  // 9999-12-31

// Each subcommand accepts a suffix of this list.
constexpr std::string_view kOptionNames[] = {"-base", "-format", "-gmt",
                                             "-locale", "-timezone"};
enum Option { kBase, kFormat, kGmt, kLocale, kTimeZone, kOptionCount };

// No value for an option that was not given.
using Options = Value[kOptionCount];

template <typename Unit>
int64_t Now(Interp& in) {
  const auto now = in.runtime().host().Now().time_since_epoch();
  return std::chrono::floor<Unit>(now).count();
}

template <typename Unit>
Code NowCommand(Interp& in, Args /*args*/) {
  return in.Ok(Now<Unit>(in));
}

Code ClicksCommand(Interp& in, Args args) {
  static constexpr std::string_view kUnits[] = {"-milliseconds",
                                                "-microseconds"};
  enum { kMilliseconds, kMicroseconds } unit = kMicroseconds;
  if (args.size() > 1) TCL_TRY(GetOption(in, args[1], kUnits, &unit));
  return in.Ok(unit == kMilliseconds ? Now<std::chrono::milliseconds>(in)
                                     : Now<std::chrono::microseconds>(in));
}

Code UsageError(Interp& in, std::string_view usage) {
  return in.Error(
      Cat("wrong # args: should be \"clock ", usage, " ", kCommonUsage, "\""),
      {"CLOCK", "wrongNumArgs"});
}

// Reads an option of `clock scan` or `clock add`, which have their own error
// message. The options from `first` on are allowed.
Code ReadOption(Interp& in, Args pair, Option first, Options& options) {
  const Names names = Names(kOptionNames).subspan(first);
  const int index = FindOption(pair[0].str(), names);
  if (index >= 0) {
    options[first + index] = pair[1];
    return kOk;
  }
  String message = Cat("bad option \"", pair[0], "\", must be ", names[0]);
  for (const std::string_view& name : names.subspan(1)) {
    Append(&message, &name == &names.back() ? " or " : ", ", name);
  }
  return in.Error(message, {"CLOCK", "badOption", pair[0].str()});
}

Code GetTime(Interp& in, const Value& value, int64_t* time) {
  TCL_TRY(GetWide(in, value, time));
  return Classify(value) == NumberKind::kInt ? kOk : IntegerOverflowError(in);
}

Code RefuseGmtWithZone(Interp& in, const Options& options) {
  if (!options[kGmt] || !options[kTimeZone]) return kOk;
  return in.Error("cannot use -gmt and -timezone in same call",
                  {"CLOCK", "gmtWithTimezone"});
}

// Turns a true -gmt into the -timezone that it stands for.
Code ApplyGmt(Interp& in, Options& options) {
  if (!options[kGmt]) return kOk;
  const std::optional<bool> is_gmt = ParseBooleanWord(options[kGmt].str());
  if (!is_gmt) {
    return in.Error(
        Cat("expected boolean value but got \"", options[kGmt], "\""));
  }
  if (*is_gmt) options[kTimeZone] = Value(":GMT");
  return kOk;
}

Code ReadFormatOptions(Interp& in, Args words, Options& options, bool* is_gmt) {
  for (size_t i = 0; i < words.size(); i += 2) {
    int index = 0;
    if (GetOption(in, words[i], Names(kOptionNames).subspan(kFormat), &index) !=
        kOk) {
      in.SetErrorCode({"CLOCK", "badOption", words[i].str()});
      return kError;
    }
    options[kFormat + index] = words[i + 1];
    if (kFormat + index == kGmt) TCL_TRY(GetBool(in, words[i + 1], is_gmt));
  }
  return kOk;
}

Code FormatCommand(Interp& in, Args args) {
  if (args.size() % 2 != 0) {
    return UsageError(in, "format clockval ?-format string?");
  }
  Options options;
  bool is_gmt = false;
  int64_t time = 0;
  TCL_TRY(ReadFormatOptions(in, args.subspan(2), options, &is_gmt));
  TCL_TRY(GetTime(in, args[1], &time));
  TCL_TRY(RefuseGmtWithZone(in, options));

  Value zone_name = is_gmt ? Value(":GMT") : options[kTimeZone];
  if (zone_name && zone_name.empty()) zone_name = Value();
  Ref<TimeZone> zone;
  TCL_TRY(GetTimeZone(in, zone_name, &zone));
  const Ref<Locale> locale = GetLocale(in, options[kLocale]);
  const std::string_view format =
      options[kFormat] ? options[kFormat].str() : "%a %b %d %H:%M:%S %Z %Y";
  return in.Ok(clock::FormatTime(time, format, *zone, *locale));
}

Code ScanFreely(Interp& in, const Value& text, int64_t base,
                const Options& options) {
  if (options[kLocale]) {
    return in.Error("legacy [clock scan] does not support -locale",
                    {"CLOCK", "flagWithLegacyFormat"});
  }
  Ref<TimeZone> zone;
  TCL_TRY(GetTimeZone(in, options[kTimeZone], &zone));
  String problem;
  if (const auto time =
          clock::ScanFreeForm(text.str(), base, *zone, &problem)) {
    return in.Ok(*time);
  }
  return in.Error(
      Cat("unable to convert date-time string \"", text, "\": ", problem));
}

Code ScanError(Interp& in, clock::ScanFormat::Outcome outcome) {
  switch (outcome) {
    case clock::ScanFormat::Outcome::kHugeTime:
      return in.Error("integer value too large to represent",
                      {"CLOCK", "integervalueTooLarge"});
    case clock::ScanFormat::Outcome::kBadWeekday:
      return in.Error("day of week is greater than 7",
                      {"CLOCK", "badDayOfWeek"});
    default:
      return in.Error("input string does not match supplied format",
                      {"CLOCK", "badInputString"});
  }
}

// Finds the time zone for the text that %z matched.
Code GetScannedZone(Interp& in, std::string_view text, Ref<TimeZone>* zone) {
  if (text.starts_with('+') || text.starts_with('-')) {
    *zone = clock::FindTimeZone(text);
    return kOk;
  }
  const String name = LowerCase(text);
  auto known = clock::FindZoneAbbreviation(name);
  if (!known) known = clock::FindMilitaryZone(name);
  if (!known) {
    return in.Error(Cat("time zone \"", name, "\" not found"),
                    {"CLOCK", "badTZName", name});
  }
  *zone = clock::FixedTimeZone(known->minutes_east * clock::kSecondsPerMinute,
                               name);
  return kOk;
}

Code ScanWithFormat(Interp& in, const Value& text, int64_t base,
                    const Options& options) {
  const Ref<Locale> locale = GetLocale(in, options[kLocale]);
  clock::ScannedTime scanned;
  const auto outcome =
      GetScanFormat(in, options[kFormat], locale)->Scan(text, &scanned);
  if (outcome != clock::ScanFormat::Outcome::kMatch) {
    return ScanError(in, outcome);
  }
  Ref<TimeZone> zone;
  if (scanned.Has(Field::kZone)) {
    TCL_TRY(GetScannedZone(in, scanned.zone, &zone));
  }
  if (scanned.Has(Field::kTime)) return in.Ok(scanned[Field::kTime]);
  if (!zone) TCL_TRY(GetTimeZone(in, options[kTimeZone], &zone));

  const clock::Day day = scanned.ResolveDay(
      locale->calendar, clock::DayOfTime(zone->ToLocal(base)));
  if (day > kLastScannedDay) {
    return in.Error("requested date too large to represent",
                    {"CLOCK", "dateTooLarge"});
  }
  return in.Ok(
      zone->FromLocal(clock::TimeOf(day, scanned.ResolveSecondOfDay())));
}

Code ScanCommand(Interp& in, Args args) {
  if (args.size() % 2 != 0) {
    return UsageError(in, "scan string ?-base seconds? ?-format string?");
  }
  Options options;
  for (size_t i = 2; i < args.size(); i += 2) {
    TCL_TRY(ReadOption(in, args.subspan(i, 2), kBase, options));
  }
  TCL_TRY(RefuseGmtWithZone(in, options));
  if (options[kBase] && Classify(options[kBase]) == NumberKind::kNone) {
    return in.Error(Cat("expected integer but got \"", options[kBase], "\""));
  }
  TCL_TRY(ApplyGmt(in, options));
  int64_t base = Now<std::chrono::seconds>(in);
  if (options[kBase]) TCL_TRY(GetTime(in, options[kBase], &base));
  return options[kFormat] ? ScanWithFormat(in, args[1], base, options)
                          : ScanFreely(in, args[1], base, options);
}

struct Unit {
  enum Kind { kMonths, kDays, kSeconds };
  std::string_view name;
  Kind kind;
  int size;
};
constexpr Unit kUnits[] = {
    {"year", Unit::kMonths, 12},    {"month", Unit::kMonths, 1},
    {"week", Unit::kDays, 7},       {"day", Unit::kDays, 1},
    {"hour", Unit::kSeconds, 3600}, {"minute", Unit::kSeconds, 60},
    {"second", Unit::kSeconds, 1},
};

// Whether `word` passes `string is integer`.
bool IsCount(const Value& word) {
  return Classify(word) == NumberKind::kInt &&
         IntOf(word) <= int64_t{UINT32_MAX} &&
         IntOf(word) >= -int64_t{UINT32_MAX};
}

Code AddUnits(Interp& in, int64_t count, const Value& unit_name,
              const TimeZone& zone, const Locale& locale, Value* sum) {
  std::string_view name = unit_name.str();
  if (name.ends_with('s')) name.remove_suffix(1);
  const Unit* unit = std::find_if(std::begin(kUnits), std::end(kUnits),
                                  [&](Unit row) { return row.name == name; });
  if (unit == std::end(kUnits)) {
    return in.Error(Cat("unknown unit \"", unit_name,
                        "\", must be  years, months, weeks, days, hours, "
                        "minutes or seconds"),
                    {"CLOCK", "badUnit", unit_name.str()});
  }
  count *= unit->size;
  if (unit->kind == Unit::kSeconds) {
    return ApplyBinary(in, Operator::kAdd, Value(*sum), Value::Int(count), sum);
  }
  int64_t time = 0;
  TCL_TRY(GetTime(in, *sum, &time));
  *sum = Value::Int(unit->kind == Unit::kDays
                        ? clock::AddDays(time, count, zone)
                        : clock::AddMonths(time, count, zone, locale.calendar));
  return kOk;
}

Code AddCommand(Interp& in, Args args) {
  if (args.size() % 2 != 0) {
    return UsageError(in, "add clockval ?number units?...");
  }
  Options options;
  for (size_t i = 2; i < args.size(); i += 2) {
    if (IsCount(args[i])) continue;
    TCL_TRY(ReadOption(in, args.subspan(i, 2), kGmt, options));
  }
  if (Classify(args[1]) == NumberKind::kNone) {
    return in.Error(Cat("expected number but got \"", args[1], "\""));
  }
  TCL_TRY(ApplyGmt(in, options));
  const Ref<Locale> locale = GetLocale(in, options[kLocale]);
  Ref<TimeZone> zone;
  TCL_TRY(GetTimeZone(in, options[kTimeZone], &zone));
  Value sum = args[1];
  for (size_t i = 2; i < args.size(); i += 2) {
    Poll();
    if (!IsCount(args[i])) continue;
    TCL_TRY(AddUnits(in, IntOf(args[i]), args[i + 1], *zone, *locale, &sum));
  }
  return in.Ok(std::move(sum));
}

Code ClearCachesCommand(Interp& in, Args /*args*/) {
  ClearClockCaches(in);
  return in.Ok();
}

// ClearCaches is not a subcommand of `clock`, and so is not in kCommands, all
// of whose rows the ensemble exposes.
constexpr Builtin kClearCaches = {"tcl::clock::ClearCaches", 0, 0, "",
                                  ClearCachesCommand};

void AddClearCaches(Interp& in, Namespace& ns) {
  DefineCommand(in, ns, "ClearCaches", New<BuiltinCommand>(kClearCaches));
}

constexpr Builtin kCommands[] = {
    {"tcl::clock::add", 0, kMany, "", AddCommand},
    {"tcl::clock::clicks", 0, 1, "?-switch?", ClicksCommand},
    {"tcl::clock::format", 0, kMany, "", FormatCommand},
    {"tcl::clock::microseconds", 0, 0, "",
     NowCommand<std::chrono::microseconds>},
    {"tcl::clock::milliseconds", 0, 0, "",
     NowCommand<std::chrono::milliseconds>},
    {"tcl::clock::scan", 0, kMany, "", ScanCommand},
    {"tcl::clock::seconds", 0, 0, "", NowCommand<std::chrono::seconds>},
};

constexpr BuiltinEnsemble kEnsembles[] = {{"clock", "tcl::clock"}};
constexpr BuiltinSetup kSetups[] = {
    {"tcl::clock", AddClearCaches, &kClearCaches}};

}  // namespace

Family ClockFamily() {
  return {.commands = kCommands, .ensembles = kEnsembles, .setups = kSetups};
}

}  // namespace tcl
