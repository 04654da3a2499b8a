#include "interp/clock/free_form_lexer.h"

#include <algorithm>
#include <optional>
#include <span>

#include "interp/clock/zone_abbreviations.h"
#include "interp/value/memory.h"
#include "interp/value/utf8.h"

namespace tcl::clock {
namespace {

using enum DateToken::Kind;

struct Word {
  std::string_view text;
  DateToken::Kind kind;
  int value;
};

constexpr Word kExactWords[] = {
    {"am", kMeridian, 0},
    {"a.m.", kMeridian, 0},
    {"pm", kMeridian, 12},
    {"p.m.", kMeridian, 12},
};

// These names may be abbreviated to their first three letters.
constexpr Word kNames[] = {
    {"january", kMonth, 1},     {"february", kMonth, 2},
    {"march", kMonth, 3},       {"april", kMonth, 4},
    {"may", kMonth, 5},         {"june", kMonth, 6},
    {"july", kMonth, 7},        {"august", kMonth, 8},
    {"september", kMonth, 9},   {"sept", kMonth, 9},
    {"october", kMonth, 10},    {"november", kMonth, 11},
    {"december", kMonth, 12},   {"monday", kWeekday, 1},
    {"tuesday", kWeekday, 2},   {"tues", kWeekday, 2},
    {"wednesday", kWeekday, 3}, {"wednes", kWeekday, 3},
    {"thursday", kWeekday, 4},  {"thur", kWeekday, 4},
    {"thurs", kWeekday, 4},     {"friday", kWeekday, 5},
    {"saturday", kWeekday, 6},  {"sunday", kWeekday, 7},
};

// These words may take a plural "s".
constexpr Word kNouns[] = {
    {"year", kMonthsUnit, 12},
    {"month", kMonthsUnit, 1},
    {"fortnight", kDaysUnit, 14},
    {"week", kDaysUnit, 7},
    {"day", kDaysUnit, 1},
    {"tomorrow", kDaysUnit, 1},
    {"yesterday", kDaysUnit, -1},
    {"today", kDaysUnit, 0},
    {"hour", kSecondsUnit, 3600},
    {"minute", kSecondsUnit, 60},
    {"min", kSecondsUnit, 60},
    {"second", kSecondsUnit, 1},
    {"sec", kSecondsUnit, 1},
    {"now", kSecondsUnit, 0},
    {"last", kNumber, -1},
    {"next", kNext, 1},
    {"ago", kAgo, 0},
    {"epoch", kEpoch, 0},
    {"stardate", kStardate, 0},
};

std::optional<DateToken> Find(std::span<const Word> words,
                              std::string_view text,
                              size_t size = std::string_view::npos) {
  for (const Word& word : words) {
    if (word.text.substr(0, size) == text) {
      return DateToken{word.kind, word.value};
    }
  }
  return std::nullopt;
}

// In a free-form date, tclsh truncates a zone's offset to whole hours.
std::optional<DateToken> ZoneToken(std::optional<ZoneAbbreviation> zone) {
  if (!zone || zone->name == "eest") return std::nullopt;
  const int minutes = zone->name == "eadt" ? 660 : zone->minutes_east / 60 * 60;
  return DateToken{zone->is_summer ? kSummerZone : kZone, minutes,
                   zone->name == "t"};
}

std::optional<DateToken> FindZone(std::string_view text) {
  if (text == "dst") return DateToken{kDst};
  return ZoneToken(FindZoneAbbreviation(text));
}

// `text` is in lower case.
DateToken LookUp(String text) {
  if (auto token = Find(kExactWords, text)) return *token;
  if (text.size() == 4 && text.back() == '.') text.pop_back();
  if (auto token = Find(kNames, text, text.size() == 3 ? 3 : String::npos)) {
    return *token;
  }
  if (auto token = FindZone(text)) return *token;
  if (text.size() > 1 && text.back() == 's') text.pop_back();
  if (auto token = Find(kNouns, text)) return *token;
  if (auto token = ZoneToken(FindMilitaryZone(text))) return *token;
  if (std::erase(text, '.') > 0) {
    if (auto token = FindZone(text)) return *token;
  }
  return {kUnknown};
}

}  // namespace

DateToken DateLexer::Next() {
  const size_t first = position_;
  SkipBlanks();
  const char c = Peek();
  DateToken token;
  if (IsDigit(c)) {
    token = ReadNumber();
  } else if (IsLetter(c)) {
    token = ReadWord();
  } else {
    // As in tclsh, the text ends at a character that is not ASCII.
    const bool is_end = c == 0 || static_cast<unsigned char>(c) >= 0x80;
    token = {is_end ? kEnd : kSymbol, c};
    ++position_;
  }
  token.first = first;
  token.last = position_ - 1;
  return token;
}

// Parentheses hold comments, and nest.
void DateLexer::SkipBlanks() {
  for (size_t depth = 0; position_ < text_.size(); ++position_) {
    Poll();
    if (Peek() == '(') {
      ++depth;
    } else if (depth > 0) {
      if (Peek() == ')') --depth;
    } else if (!IsSpace(Peek())) {
      break;
    }
  }
}

DateToken DateLexer::ReadNumber() {
  int64_t value = 0;
  for (digit_count_ = 0; IsDigit(Peek()); ++digit_count_, ++position_) {
    Poll();
    value = std::min(value * 10 + DigitValue(Peek()), kMaxNumber);
  }
  return {digit_count_ >= 6 ? kLongNumber : kNumber, value};
}

DateToken DateLexer::ReadWord() {
  String word;
  for (; IsLetter(Peek()) || Peek() == '.'; ++position_) {
    Poll();
    word.push_back(static_cast<char>(Peek() | 0x20));
  }
  return LookUp(std::move(word));
}

}  // namespace tcl::clock
