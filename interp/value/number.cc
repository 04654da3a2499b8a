#include "interp/value/number.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>

#include "interp/value/big_int.h"
#include "interp/value/budget.h"
#include "interp/value/chars.h"
#include "interp/value/list.h"
#include "interp/value/number_syntax.h"
#include "interp/value/precision.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr uint64_t kQuietNan = 0x7FF8000000000000;
constexpr uint64_t kNanPayload = (uint64_t{1} << 51) - 1;

// Returns the character at `i`, or NUL if `i` is past the end.
char At(std::string_view text, size_t i) {
  return i < text.size() ? text[i] : '\0';
}

// Tests for a prefix, ignoring case. `word` must be all lower-case letters.
bool StartsWithWord(std::string_view text, std::string_view word) {
  return text.size() >= word.size() &&
         std::equal(word.begin(), word.end(), text.begin(),
                    [](char letter, char c) { return (c | 0x20) == letter; });
}

std::string_view TrimSpace(std::string_view text) {
  while (!text.empty() && IsSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && IsSpace(text.back())) text.remove_suffix(1);
  return text;
}

size_t SignSize(std::string_view text) {
  return At(text, 0) == '-' || At(text, 0) == '+' ? 1 : 0;
}

std::string_view TrimSpaceAndSign(std::string_view text) {
  text = TrimSpace(text);
  return text.substr(SignSize(text));
}

// Reads "NaN" and the payload that may follow it, as in "NaN(7ff)".
size_t ParseNan(std::string_view text, double* d) {
  constexpr size_t kWordSize = 3;
  constexpr int kMaxPayloadDigits = 13;
  *d = std::bit_cast<double>(kQuietNan);
  if (At(text, kWordSize) != '(') return kWordSize;
  uint64_t payload = 0;
  int digits = 0;
  size_t end = kWordSize + 1;
  for (; At(text, end) != ')'; ++end) {
    if (IsSpace(At(text, end))) continue;
    const int digit = DigitValue(At(text, end));
    if (digit >= 16 || ++digits > kMaxPayloadDigits) return kWordSize;
    payload = payload * 16 + digit;
  }
  if (digits == 0) return kWordSize;
  *d = std::bit_cast<double>(kQuietNan | (payload & kNanPayload));
  return end + 1;
}

// Given a decimal number outside the range of a double, returns true if it
// overflows and false if it underflows.
bool IsHuge(std::string_view number) {
  const size_t mantissa_size =
      std::min(number.find_first_of("eE"), number.size());
  const auto point = static_cast<int64_t>(CountDigits(number, 10));
  const auto first = static_cast<int64_t>(number.find_first_not_of("0."));
  int64_t exponent = 0;
  for (const char c : number.substr(mantissa_size)) {
    if (IsDigit(c) && exponent <= INT32_MAX) exponent = exponent * 10 + c - '0';
  }
  if (At(number, mantissa_size + 1) == '-') exponent = -exponent;
  return point - first + exponent > 0;
}

int BaseOfPrefix(char letter) {
  switch (letter | 0x20) {
    case 'x':
      return 16;
    case 'o':
      return 8;
    case 'b':
      return 2;
    default:
      return 0;
  }
}

// The fast path for the commonest kind of number: a short decimal integer.
bool ParseShortDecimal(std::string_view text, int64_t* n) {
  const bool is_negative = At(text, 0) == '-';
  if (is_negative) text.remove_prefix(1);
  if (text.empty() || text.size() > std::numeric_limits<int64_t>::digits10 ||
      (text[0] == '0' && text.size() > 1)) {
    return false;
  }
  int64_t magnitude = 0;
  for (const char c : text) {
    if (!IsDigit(c)) return false;
    magnitude = magnitude * 10 + (c - '0');
  }
  *n = is_negative ? -magnitude : magnitude;
  return true;
}

// The fast path for a number such as "12.5", with up to 15 digits and no
// exponent. Its digits and the power of ten are both exact doubles, so dividing
// them rounds correctly. Returns the number's size, or 0 for any other text.
size_t ParsePlainDecimal(std::string_view text, double* d) {
  constexpr size_t kMaxSize = std::numeric_limits<double>::digits10 + 1;
  int64_t digits = 0;
  size_t size = 0;
  const auto take_digit = [&] {
    if (size == kMaxSize || !IsDigit(At(text, size))) return false;
    digits = digits * 10 + (text[size++] - '0');
    return true;
  };
  while (take_digit()) continue;
  if (size == 0 || size == kMaxSize || At(text, size++) != '.') return 0;
  int64_t scale = 1;
  while (take_digit()) scale *= 10;
  if (IsDigit(At(text, size)) || (At(text, size) | 0x20) == 'e') return 0;
  *d = static_cast<double>(digits) / static_cast<double>(scale);
  return size;
}

// The longest number at the start of some text. An integer's digits are not
// converted until ToValue is called.
struct Numeral {
  Value ToValue() const {
    if (base == 0) return Value::Double(is_negative ? -real : real);
    if (int64_t n = 0; base == 10 && ParseShortDecimal(digits, &n)) {
      return Value::Int(is_negative ? -n : n);
    }
    Value integer = ParseDigits(digits, base, is_negative);
    if (!integer) Budget::ThrowOutOfMemory();
    return integer;
  }

  size_t size = 0;  // 0 if there is no number.
  bool is_negative = false;
  int base = 0;  // 0 for a double.
  std::string_view digits;
  double real = 0;
};

Numeral FindNumeral(std::string_view text, bool integer_only) {
  PollIfLong(text.size());
  Numeral numeral;
  const size_t sign_size = SignSize(text);
  numeral.is_negative = At(text, 0) == '-';
  text.remove_prefix(sign_size);
  const auto integer = [&](size_t start, int base) {
    numeral.base = base;
    numeral.digits = text.substr(start, CountDigits(text.substr(start), base));
    numeral.size = sign_size + start + numeral.digits.size();
    return numeral;
  };

  const bool has_leading_zero = At(text, 0) == '0';
  if (has_leading_zero) {
    const int base = BaseOfPrefix(At(text, 1));
    if (DigitValue(At(text, 2)) < base) return integer(2, base);
  }
  const size_t digits = CountDigits(text, 10);
  const char next = At(text, digits);
  if (!integer_only && (digits == 0 || next == '.' || (next | 0x20) == 'e')) {
    const size_t size = ParseUnsignedDouble(text, &numeral.real);
    if (size > digits) {
      numeral.size = sign_size + size;
      return numeral;
    }
  }
  return digits == 0 ? numeral : integer(0, has_leading_zero ? 8 : 10);
}

// Returns whether a value that has no string could print as a number. If not,
// Classify need not generate the string.
bool MayPrintAsNumber(const Value& value) {
  if (value.form() == Form::kDict) return false;
  if (value.form() == Form::kList) return List::Of(value).size() == 1;
  if (!IsBareChars(value)) return true;
  // Numbers and the white space around them are ASCII.
  const Chars chars(value);
  if (!chars.is_wide()) return IsAscii(chars.narrow());
  PollIfLong(chars.size());
  return std::ranges::all_of(chars.wide(), [](char32_t c) { return c < 0x80; });
}

NumberKind SetIntForm(const Value& value, int64_t n) {
  Object* object = value.ResetForm();
  object->form = Form::kInt;
  object->integer = n;
  return NumberKind::kInt;
}

// Copies the parsed form of `number` into `value`, which keeps its string.
NumberKind SetNumberForm(const Value& value, const Value& number) {
  const NumberKind kind = Classify(number);
  if (kind == NumberKind::kInt) return SetIntForm(value, IntOf(number));
  Object* object = value.ResetForm();
  if (kind == NumberKind::kDouble) {
    object->form = Form::kDouble;
    object->real = DoubleOf(number);
  } else {
    object->form = Form::kBig;
    object->shared = number.object()->shared;
    object->shared->AddRef();
  }
  return kind;
}

NumberKind ClassifyUnboxed(const Value& value) {
  if (!value.is_char() || !IsDigit(static_cast<char>(value.char_code()))) {
    return NumberKind::kNone;
  }
  // The integer has the same string as the digit, so the value's meaning does
  // not change.
  const_cast<Value&>(value) = Value::SmallInt(value.char_code() - '0');
  return NumberKind::kInt;
}

char* Copy(std::string_view text, char* out) {
  return std::copy(text.begin(), text.end(), out);
}

char* PrintNan(double d, char* out) {
  constexpr size_t kMaxPayloadDigits = 13;
  out = Copy("NaN", out);
  const uint64_t payload = std::bit_cast<uint64_t>(d) & kNanPayload;
  if (payload == 0) return out;
  *out++ = '(';
  out = std::to_chars(out, out + kMaxPayloadDigits, payload, 16).ptr;
  return Copy(")", out);
}

// Writes `digits` with a decimal point after the first `whole` of them.
char* PrintPositional(std::string_view digits, int whole, char* out) {
  if (whole <= 0) {
    return Copy(digits, std::fill_n(Copy("0.", out), -whole, '0'));
  }
  const int zeros = whole - static_cast<int>(digits.size());
  if (zeros >= 0) return Copy(".0", std::fill_n(Copy(digits, out), zeros, '0'));
  out = Copy(digits.substr(0, whole), out);
  return Copy(digits.substr(whole), Copy(".", out));
}

// The fast path for a number with few decimal places, such as a price. No two
// decimals of up to 15 digits read as the same double, so one that reads as `d`
// is its shortest form. Returns null if there is none. `d` must not be
// negative.
char* PrintShortDecimal(double d, char* out) {
  constexpr int64_t kScale = 10000;
  constexpr double kLimit = 1e11;
  if (!(d < kLimit)) return nullptr;
  const auto scaled =
      static_cast<int64_t>(d * kScale + 0.5);  // NOLINT(*-incorrect-roundings)
  if (static_cast<double>(scaled) / kScale != d) return nullptr;
  out = std::to_chars(out, out + std::numeric_limits<int64_t>::digits10,
                      scaled / kScale)
            .ptr;
  *out++ = '.';
  int64_t fraction = scaled % kScale;
  do {
    *out++ = static_cast<char>('0' + fraction / (kScale / 10));
    fraction = fraction % (kScale / 10) * 10;
  } while (fraction != 0);
  return out;
}

// `d` must be finite and not negative.
char* PrintFinite(double d, char* out) {
  constexpr auto kScientific = std::chars_format::scientific;
  const int precision = Precision::Current().digits;
  if (char* end = precision == 0 ? PrintShortDecimal(d, out) : nullptr)
    return end;
  char buffer[kMaxDoubleSize];
  char* const limit = std::end(buffer);
  const char* end =
      precision == 0
          ? std::to_chars(buffer, limit, d, kScientific).ptr
          : std::to_chars(buffer, limit, d, kScientific, precision - 1).ptr;
  const std::string_view printed(buffer, end);

  const size_t letter = printed.rfind('e');
  std::string_view exponent_digits = printed.substr(letter + 2);
  int exponent = 0;
  std::from_chars(exponent_digits.begin(), end, exponent);
  if (printed[letter + 1] == '-') exponent = -exponent;
  std::string_view digits = printed.substr(0, letter);
  if (digits.size() > 1) {
    buffer[1] = buffer[0];  // Move the first digit over the decimal point.
    digits.remove_prefix(1);
  }
  while (digits.size() > 1 && digits.back() == '0') digits.remove_suffix(1);

  if (exponent >= -4 && exponent <= 16) {
    return PrintPositional(digits, exponent + 1, out);
  }
  out =
      digits.size() == 1 ? Copy(digits, out) : PrintPositional(digits, 1, out);
  if (precision == 0 && exponent_digits[0] == '0') {
    exponent_digits.remove_prefix(1);
  }
  return Copy(exponent_digits, Copy(printed.substr(letter, 2), out));
}

}  // namespace

size_t CountDigits(std::string_view text, int base) {
  size_t count = 0;
  while (count < text.size() && DigitValue(text[count]) < base) ++count;
  return count;
}

size_t NumberPrefixSize(std::string_view text) {
  return FindNumeral(text, /*integer_only=*/false).size;
}

size_t ParseUnsignedDouble(std::string_view text, double* d) {
  if (const size_t size = ParsePlainDecimal(text, d)) return size;
  if (IsDigit(At(text, 0)) || At(text, 0) == '.') {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), *d);
    const std::string_view number(text.begin(), end);
    if (error == std::errc::result_out_of_range) {
      *d = IsHuge(number) ? kInfinity : 0;
    }
    return number.size();
  }
  if (StartsWithWord(text, "nan")) return ParseNan(text, d);
  for (const std::string_view word : {"infinity", "inf"}) {
    if (StartsWithWord(text, word)) {
      *d = kInfinity;
      return word.size();
    }
  }
  return 0;
}

NumberKind ClassifySlow(const Value& value) {
  if (!value.is_object()) return ClassifyUnboxed(value);
  const Form form = value.form();
  if (form == Form::kInt) return NumberKind::kInt;
  if (form == Form::kDouble) return NumberKind::kDouble;
  if (form == Form::kBig) return NumberKind::kBig;
  if (!value.has_string() && !MayPrintAsNumber(value)) return NumberKind::kNone;

  // Of the letters, only those of "Inf" and "NaN" can start a number.
  const char first = static_cast<char>(At(value.str(), 0) | 0x20);
  if (first >= 'a' && first <= 'z' && first != 'i' && first != 'n')
    return NumberKind::kNone;
  if (int64_t n = 0; ParseShortDecimal(value.str(), &n)) {
    return SetIntForm(value, n);
  }
  const std::string_view text = TrimSpace(value.str());
  const Numeral numeral = FindNumeral(text, /*integer_only=*/false);
  if (numeral.size == 0 || numeral.size < text.size()) return NumberKind::kNone;
  return SetNumberForm(value, numeral.ToValue());
}

double NearestDouble(const Value& value) {
  if (value.is_small_double() || value.form() == Form::kDouble) {
    return DoubleOf(value);
  }
  if (value.form() != Form::kBig) return static_cast<double>(IntOf(value));
  return IntegerToDouble(value, Rounding::kNearest);
}

int64_t WrapToInt64(const Value& value) { return LowBits(value); }

Value ParseNumberPrefix(std::string_view text, bool integer_only,
                        size_t* size) {
  const Numeral numeral = FindNumeral(text, integer_only);
  *size = numeral.size;
  return numeral.size == 0 ? Value() : numeral.ToValue();
}

bool LooksLikeBadOctal(std::string_view text) {
  text = TrimSpaceAndSign(text);
  if (At(text, 0) != '0') return false;
  text.remove_prefix(BaseOfPrefix(At(text, 1)) == 8 ? 2 : 0);
  return text.empty() || (CountDigits(text, 10) == text.size() &&
                          CountDigits(text, 8) < text.size());
}

bool StartsWithBadOctal(std::string_view text) {
  text = TrimSpaceAndSign(text);
  const size_t digits = CountDigits(text, 10);
  const char next = At(text, digits);
  return At(text, 0) == '0' && CountDigits(text, 8) < digits && next != '.' &&
         (next | 0x20) != 'e';
}

std::optional<bool> ParseBooleanWord(std::string_view text) {
  if (text == "0" || text == "1") return text == "1";
  // A lone "o" is ambiguous between "on" and "off".
  if (text.empty() || text == "o" || text == "O") return std::nullopt;
  const auto abbreviates = [text](std::string_view word) {
    return text.size() <= word.size() &&
           StartsWithWord(text, word.substr(0, text.size()));
  };
  if (abbreviates("true") || abbreviates("yes") || abbreviates("on")) {
    return true;
  }
  if (abbreviates("false") || abbreviates("no") || abbreviates("off")) {
    return false;
  }
  return std::nullopt;
}

namespace {

// PrintFinite, through a small cache. An unboxed double has nowhere to keep its
// string, and would otherwise be printed anew at each use. Nothing here can
// pause, so the cache can belong to the thread.
[[gnu::noinline]] char* PrintRemembered(double d, char* out) {
  struct Printed {
    double number = 0;
    char text[23] = {};
    uint8_t size = 0;
  };
  constexpr int kIndexBits = 8;
  static thread_local constinit Printed recent[1 << kIndexBits] = {};
  if (Precision::Current().digits != 0) return PrintFinite(d, out);
  constexpr uint64_t kMixer = 0x9E3779B97F4A7C15;
  Printed& entry =
      recent[std::bit_cast<uint64_t>(d) * kMixer >> (64 - kIndexBits)];
  if (entry.number == d && entry.size != 0) {
    std::memcpy(out, entry.text, sizeof entry.text);
    return out + entry.size;
  }
  char* const end = PrintFinite(d, out);
  if (const size_t size = end - out; size <= sizeof entry.text) {
    entry.number = d;
    entry.size = size;
    std::memcpy(entry.text, out, size);
  }
  return end;
}

}  // namespace

size_t PrintDouble(double d, char* out) {
  char* end = std::signbit(d) ? Copy("-", out) : out;
  if (std::isnan(d)) return PrintNan(d, end) - out;
  if (std::isinf(d)) return Copy("Inf", end) - out;
  return PrintRemembered(std::fabs(d), end) - out;
}

String PrintBigInt(const Value& value) {
  String text(IntegerSign(value) < 0 ? "-" : "");
  AppendDigits(value, 10, &text);
  return text;
}

}  // namespace tcl
