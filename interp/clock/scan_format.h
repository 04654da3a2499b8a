// A format of `clock scan`, compiled to a regular expression.
#ifndef INTERP_CLOCK_SCAN_FORMAT_H_
#define INTERP_CLOCK_SCAN_FORMAT_H_

#include <cstdint>
#include <string_view>

#include "interp/clock/locale.h"
#include "interp/clock/scanned_time.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"

namespace tcl::regex {
class Regex;
}

namespace tcl::clock {

class ScanFormat final : public RefCounted {
 public:
  enum class Outcome { kMatch, kMismatch, kHugeTime, kBadWeekday };

  ScanFormat(std::string_view format, const Locale& locale);
  ~ScanFormat() override;

  Outcome Scan(const Value& text, ScannedTime* scanned) const;

 private:
  friend class PatternWriter;

  // Describes one capturing group of the regular expression.
  struct Capture {
    Field field;
    bool is_word = false;     // If false, the group matches digits or a zone.
    Table<int64_t> meanings;  // Maps each word, in lower case, to its value.
  };

  Vector<Capture> captures_;
  Ref<regex::Regex> pattern_;  // Null if the format is too big to compile.
};

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_SCAN_FORMAT_H_
