// The time zones and locales of `clock`, as one interpreter sees them.
#ifndef INTERP_CLOCK_SETTINGS_H_
#define INTERP_CLOCK_SETTINGS_H_

#include "interp/clock/locale.h"
#include "interp/clock/scan_format.h"
#include "interp/clock/time_zone.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// The zone that -timezone names. With no value, it is that of env(TCL_TZ), of
// env(TZ), or of the host. May run traces on `env`.
Code GetTimeZone(Interp& in, const Value& name, Ref<clock::TimeZone>* zone);

// The locale that -locale names, or with no value the default. Its messages are
// those of msgcat for ::tcl::clock. Runs Tcl code, to load the catalogues of
// Tcl's library if the interpreter can read them.
Ref<clock::Locale> GetLocale(Interp& in, const Value& name);

// Runs no Tcl code.
Ref<clock::ScanFormat> GetScanFormat(Interp& in, const Value& format,
                                     const Ref<clock::Locale>& locale);

// Drops what the three above remember.
void ClearClockCaches(Interp& in);

}  // namespace tcl

#endif  // INTERP_CLOCK_SETTINGS_H_
