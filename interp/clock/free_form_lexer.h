// The words and numbers of a date that `clock scan` is given with no format.
#ifndef INTERP_CLOCK_FREE_FORM_LEXER_H_
#define INTERP_CLOCK_FREE_FORM_LEXER_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace tcl::clock {

struct DateToken {
  enum Kind {
    kEnd,
    kUnknown,
    kSymbol,      // `value` is the character.
    kNumber,      // "last" is one too: -1.
    kLongNumber,  // Six digits or more.
    kMeridian,    // `value` is the hours that it adds.
    kMonth,
    kWeekday,
    kZone,  // `value` is in minutes east.
    kSummerZone,
    kDst,
    kMonthsUnit,  // `value` is how many make the unit.
    kDaysUnit,
    kSecondsUnit,
    kAgo,
    kNext,
    kEpoch,
    kStardate,
  };

  Kind kind = kEnd;
  int64_t value = 0;
  // The zone "T", which also parts ISO 8601's date and time.
  bool is_t = false;
  // In bytes: where the token before it ended, and its own last one.
  size_t first = 0;
  size_t last = 0;
};

class DateLexer {
 public:
  // Larger numbers are read as this, which keeps all arithmetic in range.
  static constexpr int64_t kMaxNumber = 999'999'999'999;

  explicit DateLexer(std::string_view text) : text_(text) {}

  DateToken Next();
  // Of the latest number.
  size_t digit_count() const { return digit_count_; }

 private:
  char Peek() const { return position_ < text_.size() ? text_[position_] : 0; }
  void SkipBlanks();
  DateToken ReadNumber();
  DateToken ReadWord();

  std::string_view text_;
  size_t position_ = 0;
  size_t digit_count_ = 0;
};

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_FREE_FORM_LEXER_H_
