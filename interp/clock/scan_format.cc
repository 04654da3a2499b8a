#include "interp/clock/scan_format.h"

#include <charconv>

#include "interp/clock/format_group.h"
#include "interp/regex/regex.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/value/utf8.h"

namespace tcl::clock {
namespace {

using enum Field;
using Meanings = Table<int64_t>;

constexpr std::string_view kOneOrTwoDigits = "[0-9][0-9]?";
constexpr std::string_view kTwoDigits = "[0-9][0-9]";

// Returns the field set by a group that matches one or two digits or a locale's
// numeral. Returns kIgnored for any other group.
Field FieldOfSmallNumber(char letter) {
  // clang-format off
  switch (letter) {
    case 'C': return kCentury;
    case 'd': case 'e': return kDayOfMonth;
    case 'H': case 'k': return kHour;
    case 'I': case 'l': return kHour12;
    case 'm': case 'N': return kMonth;
    case 'M': return kMinute;
    case 'S': return kSecond;
    case 'u': case 'w': return kWeekday;
    case 'V': return kWeek;
    case 'y': return kYear;
    default: return kIgnored;
  }
  // clang-format on
}

void AddWord(std::string_view word, int64_t meaning, Meanings* meanings) {
  if (!word.empty()) (*meanings)[Value(LowerCase(word))] = meaning;
}

void AddWords(const List& words, int64_t first, Meanings* meanings) {
  for (const Value& word : words) {
    Poll();
    AddWord(Text(word), first++, meanings);
  }
}

// Returns `words` together with every prefix that belongs to only one word.
Meanings WithUniquePrefixes(const Meanings& words) {
  constexpr int64_t kAmbiguous = -1;
  Meanings prefixes;
  for (const auto& word : words) {
    const std::string_view text = word.key.str();
    for (size_t size = 1; size < text.size(); ++size) {
      Poll();
      if (IsContinuationByte(text[size])) continue;
      const Value prefix(text.substr(0, size));
      const bool is_new = prefixes.Find(prefix) == nullptr;
      prefixes[prefix] = is_new ? word.value : kAmbiguous;
    }
  }
  Meanings all = words;
  for (const auto& prefix : prefixes) {
    if (prefix.value != kAmbiguous && words.Find(prefix.key) == nullptr) {
      all[prefix.key] = prefix.value;
    }
  }
  return all;
}

// If the number is too large, sets `*number` to INT64_MAX and returns false.
bool ParseDecimal(std::string_view text, int64_t* number) {
  if (text.starts_with('+')) text.remove_prefix(1);
  *number = INT64_MAX;
  return std::from_chars(text.begin(), text.end(), *number).ec == std::errc();
}

}  // namespace

// Translates a format to a regular expression, and appends a Capture for each
// capturing group that it writes.
class PatternWriter {
 public:
  PatternWriter(const Locale& locale, Vector<ScanFormat::Capture>* captures)
      : locale_(locale), captures_(*captures) {}

  String Write(std::string_view format) && {
    while (!format.empty()) {
      const FormatGroup group = TakeFormatGroup(&format);
      if (!WriteGroup(group)) WriteText(group.text);
    }
    return Cat("^\\s*", out_, "\\s*$");
  }

 private:
  bool WriteGroup(const FormatGroup& group) {
    if (group.modifier == 'E') return WriteEraGroup(group.letter);
    const Field small = FieldOfSmallNumber(group.letter);
    if (group.modifier == 'O') {
      return small != kIgnored && small != kCentury && small != kWeek &&
             group.letter != 'N' && WriteNumeral(small);
    }
    if (small == kWeekday) return WriteNumber(small, "[0-9]");
    if (small != kIgnored) return WriteNumber(small, kOneOrTwoDigits);
    return WriteOtherGroup(group.letter);
  }

  bool WriteOtherGroup(char letter) {
    // clang-format off
    switch (letter) {
      case 'a': case 'A':
        return WriteNames(kWeekday, locale_.short_weekdays, locale_.weekdays, 0);
      case 'b': case 'B': case 'h':
        return WriteNames(kMonth, locale_.short_months, locale_.months, 1);
      case 'p': case 'P':
        return WriteNames(kIsAfternoon, {locale_.am, locale_.pm}, {}, 0);
      case 'g': return WriteNumber(kWeekYear, kTwoDigits);
      case 'G': return WriteYear(kWeekCentury, kWeekYear);
      case 'j': return WriteNumber(kDayOfYear, "[0-9]{1,3}");
      case 'J': return WriteNumber(kJulianDay, "[0-9]+");
      case 's': return WriteNumber(kTime, "[-+]?[0-9]+");
      case 'U': case 'W': return WriteNumber(kIgnored, kOneOrTwoDigits);
      case 'Y': return WriteYear(kCentury, kYear);
      case 'z': case 'Z':
        return WriteCapture(kZone,
                            "[-+][0-9]{2}(?::?[0-9]{2}){0,2}|[[:alnum:]]{1,4}");
      case 'n': return WriteLiteral("\n");
      case 't': return WriteLiteral("\t");
      case '%': return WriteLiteral("%");
      default: return false;
    }
    // clang-format on
  }

  // Of the %E groups, only %EE (BCE or CE) affects the date. The others are
  // matched and ignored.
  bool WriteEraGroup(char letter) {
    if (letter == 'y') return WriteNumeral(kIgnored);
    if (letter == 'E') {
      Meanings sides;
      AddWords({locale_.ce, locale_.bce}, 0, &sides);
      AddWords({Value("C.E."), Value("B.C.E.")}, 0, &sides);
      AddWords({Value("A.D."), Value("B.C.")}, 0, &sides);
      return WriteWords(kIsBce, WithUniquePrefixes(sides));
    }
    if (letter != 'C') return false;
    List names;
    for (const Locale::Era& era : locale_.eras) names.Append(era.name);
    return WriteNames(kIgnored, names, {}, 0);
  }

  // Writes literal text. A run of white space in it matches any run of white
  // space.
  void WriteText(std::string_view text) {
    bool follows_space = false;
    for (const char* next = text.data(); next != text.data() + text.size();) {
      const char* start = next;
      const bool is_space = IsInClass(NextChar(next), CharClass::kSpace);
      if (!is_space) WriteLiteral({start, next});
      if (is_space && !follows_space) out_.append("\\s+");
      follows_space = is_space;
    }
  }

  // The methods below always return true, so that a caller can write a group
  // and report it as handled in one statement.

  bool WriteLiteral(std::string_view text) {
    for (const char c : text) {
      Poll();
      if (c > ' ' && c <= '~' && DigitValue(c) == 36) out_.push_back('\\');
      out_.push_back(c);
    }
    return true;
  }

  bool WriteCapture(Field field, std::string_view pattern) {
    Append(&out_, "(", pattern, ")");
    captures_.push_back({field});
    return true;
  }

  bool WriteNumber(Field field, std::string_view digits) {
    out_.append("\\s*");
    return WriteCapture(field, digits);
  }

  bool WriteYear(Field century, Field year) {
    WriteNumber(century, kTwoDigits);
    return WriteCapture(year, kTwoDigits);
  }

  bool WriteWords(Field field, Meanings meanings) {
    const char* separator = "";
    out_.push_back('(');
    for (const auto& word : meanings) {
      out_.append(std::exchange(separator, "|"));
      WriteLiteral(word.key.str());
    }
    out_.push_back(')');
    captures_.push_back({field, /*is_word=*/true, std::move(meanings)});
    return true;
  }

  bool WriteNames(Field field, const List& names, const List& other_names,
                  int64_t first) {
    Meanings meanings;
    AddWords(names, first, &meanings);
    AddWords(other_names, first, &meanings);
    return WriteWords(field, WithUniquePrefixes(meanings));
  }

  bool WriteNumeral(Field field) {
    Meanings meanings;
    AddWords(locale_.numerals, 0, &meanings);
    return WriteWords(field, std::move(meanings));
  }

  const Locale& locale_;
  Vector<ScanFormat::Capture>& captures_;
  String out_;
};

ScanFormat::ScanFormat(std::string_view format, const Locale& locale) {
  const Value pattern(
      PatternWriter(locale, &captures_).Write(locale.Expand(format)));
  regex::Error error = regex::Error::kNone;
  pattern_ =
      regex::Regex::Compile(Chars(pattern), {.ignores_case = true}, &error);
}

ScanFormat::~ScanFormat() = default;

ScanFormat::Outcome ScanFormat::Scan(const Value& text,
                                     ScannedTime* scanned) const {
  const Chars chars(text);
  Vector<MatchRange> ranges(captures_.size() + 1);
  if (!pattern_ || !pattern_->Search(chars, 0, /*begins_line=*/true, ranges)) {
    return Outcome::kMismatch;
  }
  String piece;
  for (size_t i = 0; i < captures_.size(); ++i) {
    const Capture& capture = captures_[i];
    const auto [begin, end] = ranges[i + 1];
    piece.clear();
    chars.AppendSlice(begin, end - begin, &piece);
    int64_t value = 0;
    if (capture.field == kZone) {
      scanned->zone = piece;
    } else if (capture.is_word) {
      const int64_t* meaning =
          capture.meanings.Find(std::string_view(LowerCase(piece)));
      if (meaning != nullptr) value = *meaning;
    } else if (!ParseDecimal(piece, &value) && capture.field == kTime) {
      return Outcome::kHugeTime;
    }
    if (capture.field == kWeekday && value > 7) return Outcome::kBadWeekday;
    scanned->Set(capture.field, value);
  }
  return Outcome::kMatch;
}

}  // namespace tcl::clock
