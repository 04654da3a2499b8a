// Looks up and caches the time zones, locales and scan formats that `clock`
// uses in an interpreter.
#ifndef INTERP_CLOCK_SETTINGS_H_
#define INTERP_CLOCK_SETTINGS_H_

#include "interp/clock/locale.h"
#include "interp/clock/scan_format.h"
#include "interp/clock/time_zone.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// Finds the zone for the -timezone option `name`. If `name` has no value, uses
// env(TCL_TZ), then env(TZ), then the host's zone. May run traces on `env`.
Code GetTimeZone(Interp& in, const Value& name, Ref<clock::TimeZone>* zone);

// Returns the locale for the -locale option `name`, or the default locale if
// `name` has no value. The locale's messages are msgcat's for ::tcl::clock.
// Runs Tcl code, to load the catalogues in Tcl's library if the interpreter can
// read them.
Ref<clock::Locale> GetLocale(Interp& in, const Value& name);

// Runs no Tcl code.
Ref<clock::ScanFormat> GetScanFormat(Interp& in, const Value& format,
                                     const Ref<clock::Locale>& locale);

// Clears the caches of zones, locales and scan formats.
void ClearClockCaches(Interp& in);

}  // namespace tcl

#endif  // INTERP_CLOCK_SETTINGS_H_
