#include "interp/clock/settings.h"

#include <algorithm>

#include "interp/library/support.h"
#include "interp/runtime/extension.h"
#include "interp/value/table.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/value/utf8.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

using clock::Locale;
using clock::TimeZone;

constexpr size_t kMaxCachedItems = 32;

struct CompiledFormat {
  Ref<Locale> locale;
  Ref<clock::ScanFormat> format;
};

struct ClockCaches final : Transient {
  Ref<TimeZone> host_zone;
  Table<Ref<TimeZone>> zones;  // Null for a name that is not a zone.
  Table<CompiledFormat> scan_formats;
  // The catalogues from which `locales` were built.
  Value catalogues;
  Table<Ref<Locale>> locales;
  Table<bool> loaded_files;
};

template <typename T>
T& AddToCache(Table<T>& cache, const Value& key, T item) {
  if (cache.size() >= kMaxCachedItems) cache = {};
  return cache[key] = std::move(item);
}

Ref<TimeZone> FindZone(Interp& in, const Value& name) {
  Table<Ref<TimeZone>>& zones = in.State<ClockCaches>().zones;
  if (const Ref<TimeZone>* known = zones.Find(name)) return *known;
  // A failure is not cached, since reading the zone's file may work next time.
  const Ref<TimeZone> zone = clock::FindTimeZone(name.str());
  return zone ? AddToCache(zones, name, zone) : nullptr;
}

Ref<TimeZone> HostZone(Interp& in) {
  Ref<TimeZone>& zone = in.State<ClockCaches>().host_zone;
  if (!zone) zone = clock::HostTimeZone();
  return zone;
}

// Returns env(`name`), or no value if it is unset or empty.
Value Environment(Interp& in, std::string_view name) {
  const Value value =
      FindVar(in, VarName(Value("env"), Value(name), VarScope::kGlobal));
  return value && !value.empty() ? value : Value();
}

// Returns the zone ":localtime", which imitates how the C library interprets
// env(TZ).
Ref<TimeZone> LibraryZone(Interp& in) {
  const Value name = Environment(in, "TZ");
  const Ref<TimeZone> zone = name ? FindZone(in, name) : HostZone(in);
  return clock::UnnamedTimeZone(zone ? zone : clock::FixedTimeZone(0, ""));
}

Ref<TimeZone> DefaultZone(Interp& in) {
  Value name = Environment(in, "TCL_TZ");
  if (!name) name = Environment(in, "TZ");
  if (!name) return HostZone(in);
  const Ref<TimeZone> zone = FindZone(in, name);
  return zone ? zone : LibraryZone(in);
}

// Returns msgcat's messages for ::tcl::clock, as a dict keyed by locale, or the
// empty string if there are none.
Value Catalogues(Interp& in) {
  if (in.global_namespace().FindChild("msgcat") == nullptr) {
    return Value::Empty();
  }
  const Value all = FindVar(in, GlobalVar("::msgcat::Msgs"));
  Dict by_namespace;
  if (!all || !ToDict(all, &by_namespace)) return Value::Empty();
  const Value* ours = by_namespace.Find(std::string_view("::tcl::clock"));
  return ours != nullptr ? *ours : Value::Empty();
}

bool RequireMsgcat(Interp& in) {
  return !Query(in, {"::package", "require", "msgcat"}).empty();
}

void LoadCatalogueFiles(Interp& in, std::string_view locale) {
  const auto is_plain = [](char c) { return c == '_' || DigitValue(c) < 36; };
  for (const std::string_view name : clock::LocaleLineage(locale)) {
    if (name.empty() || name == "c" ||
        !std::all_of(name.begin(), name.end(), is_plain) ||
        in.State<ClockCaches>().loaded_files.Find(name) != nullptr) {
      continue;
    }
    const Value path(Cat(LibraryFolder(in), "/msgs/", name, ".msg"));
    if (QueryTruth(in, {"::file", "isfile", path}) && RequireMsgcat(in)) {
      Query(in, {"::source", "-encoding", "utf-8", path});
      in.State<ClockCaches>().loaded_files[Value(name)] = true;
    }
  }
}

// Returns the caches, after invalidating the cached locales if the catalogues
// have changed.
ClockCaches& CurrentCaches(Interp& in) {
  Value catalogues = Catalogues(in);
  ClockCaches& caches = in.State<ClockCaches>();
  // The cache keeps a reference to the old value. A write must therefore copy
  // it, so comparing pointers detects any change.
  if (catalogues.word() != caches.catalogues.word()) {
    caches.locales = {};
    caches.catalogues = std::move(catalogues);
  }
  return caches;
}

}  // namespace

Code GetTimeZone(Interp& in, const Value& name, Ref<TimeZone>* zone) {
  if (!name) {
    *zone = DefaultZone(in);
  } else {
    *zone = name == ":localtime" ? LibraryZone(in) : FindZone(in, name);
  }
  if (*zone) return kOk;
  const char* quote = name.str().starts_with(':') ? "\"" : "";
  return in.Error(Cat("time zone ", quote, name, quote, " not found"),
                  {"CLOCK", "badTimeZone", name.str()});
}

Ref<Locale> GetLocale(Interp& in, const Value& name) {
  Value key = name ? Value(LowerCase(name.str())) : Value::Char('c');
  if (name && (key == "current" || key == "system") && RequireMsgcat(in)) {
    key = Query(in, {"::msgcat::mclocale"});
  }
  if (const Ref<Locale>* known = CurrentCaches(in).locales.Find(key)) {
    return *known;
  }
  LoadCatalogueFiles(in, key.str());
  ClockCaches& caches = CurrentCaches(in);
  Dict catalogues;
  ToDict(caches.catalogues, &catalogues);
  return AddToCache(caches.locales, key, New<Locale>(key.str(), catalogues));
}

Ref<clock::ScanFormat> GetScanFormat(Interp& in, const Value& format,
                                     const Ref<Locale>& locale) {
  Table<CompiledFormat>& cache = in.State<ClockCaches>().scan_formats;
  const CompiledFormat* known = cache.Find(format);
  if (known != nullptr && known->locale == locale.get()) return known->format;
  return AddToCache(cache, format,
                    {locale, New<clock::ScanFormat>(format.str(), *locale)})
      .format;
}

void ClearClockCaches(Interp& in) {
  ClockCaches& caches = in.State<ClockCaches>();
  caches.host_zone = nullptr;
  caches.zones = {};
  caches.scan_formats = {};
  caches.locales = {};
}

}  // namespace tcl
