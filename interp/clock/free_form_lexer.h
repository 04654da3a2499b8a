// Splits a free-form date into tokens, for `clock scan` with no format.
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
    kNumber,      // Also the word "last", whose `value` is -1.
    kLongNumber,  // Six digits or more.
    kMeridian,    // `value` is the hours that it adds.
    kMonth,
    kWeekday,
    kZone,  // `value` is in minutes east.
    kSummerZone,
    kDst,
    kMonthsUnit,  // `value` is the unit's size in months, days or seconds.
    kDaysUnit,
    kSecondsUnit,
    kAgo,
    kNext,
    kEpoch,
    kStardate,
  };

  Kind kind = kEnd;
  int64_t value = 0;
  // Whether this is the military zone "T", which is also ISO 8601's separator
  // between date and time.
  bool is_t = false;
  // Byte offsets, for error messages. `first` is just after the previous token,
  // and `last` is this token's last byte.
  size_t first = 0;
  size_t last = 0;
};

class DateLexer {
 public:
  // Larger numbers are clamped to this, so that date arithmetic cannot
  // overflow.
  static constexpr int64_t kMaxNumber = 999'999'999'999;

  explicit DateLexer(std::string_view text) : text_(text) {}

  DateToken Next();
  // The count of digits in the most recent number.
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
