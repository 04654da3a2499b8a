#include "interp/value/unicode.h"

#include <utf8proc.h>

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "interp/value/budget.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// Returns a bit set of Unicode general categories.
template <typename... Category>
constexpr uint32_t SetOf(Category... categories) {
  return ((uint32_t{1} << categories) | ...);
}

constexpr uint32_t kLetters =
    SetOf(UTF8PROC_CATEGORY_LU, UTF8PROC_CATEGORY_LL, UTF8PROC_CATEGORY_LT,
          UTF8PROC_CATEGORY_LM, UTF8PROC_CATEGORY_LO);
constexpr uint32_t kDigits = SetOf(UTF8PROC_CATEGORY_ND);
constexpr uint32_t kSeparators =
    SetOf(UTF8PROC_CATEGORY_ZS, UTF8PROC_CATEGORY_ZL, UTF8PROC_CATEGORY_ZP);
constexpr uint32_t kPunctuation =
    SetOf(UTF8PROC_CATEGORY_PC, UTF8PROC_CATEGORY_PD, UTF8PROC_CATEGORY_PS,
          UTF8PROC_CATEGORY_PE, UTF8PROC_CATEGORY_PI, UTF8PROC_CATEGORY_PF,
          UTF8PROC_CATEGORY_PO);
constexpr uint32_t kControls =
    SetOf(UTF8PROC_CATEGORY_CC, UTF8PROC_CATEGORY_CF, UTF8PROC_CATEGORY_CO);
constexpr uint32_t kPrintable =
    ~(kControls | SetOf(UTF8PROC_CATEGORY_CN, UTF8PROC_CATEGORY_CS));

constexpr bool IsAsciiInClass(char c, CharClass char_class) {
  const bool is_lower = c >= 'a' && c <= 'z';
  const bool is_upper = c >= 'A' && c <= 'Z';
  const bool is_digit = c >= '0' && c <= '9';
  switch (char_class) {
    case CharClass::kAlnum:
      return is_lower || is_upper || is_digit;
    case CharClass::kAlpha:
      return is_lower || is_upper;
    case CharClass::kAscii:
      return true;
    case CharClass::kControl:
      return c < ' ' || c == 0x7F;
    case CharClass::kDigit:
      return is_digit;
    case CharClass::kGraph:
      return c > ' ' && c != 0x7F;
    case CharClass::kLower:
      return is_lower;
    case CharClass::kPrint:
      return c >= ' ' && c != 0x7F;
    case CharClass::kPunct:
      return std::string_view("!\"#%&'()*,-./:;?@[\\]_{}").find(c) !=
             std::string_view::npos;
    case CharClass::kSpace:
      return c == ' ' || (c >= '\t' && c <= '\r');
    case CharClass::kUpper:
      return is_upper;
    case CharClass::kWordChar:
      return is_lower || is_upper || is_digit || c == '_';
    case CharClass::kXDigit:
      return is_digit || ((c | 0x20) >= 'a' && (c | 0x20) <= 'f');
  }
  return false;
}

// For each ASCII character, a bit for each CharClass.
constexpr std::array<uint16_t, 0x80> kAsciiClasses = [] {
  std::array<uint16_t, 0x80> classes{};
  for (int c = 0; c < 0x80; ++c) {
    for (int bit = 0; bit <= static_cast<int>(CharClass::kXDigit); ++bit) {
      if (IsAsciiInClass(static_cast<char>(c), static_cast<CharClass>(bit))) {
        classes[c] |= 1U << bit;
      }
    }
  }
  return classes;
}();

// Returns the Unicode categories that make up a class, for non-ASCII
// characters.
uint32_t CategoriesOf(CharClass char_class) {
  switch (char_class) {
    case CharClass::kAlnum:
      return kLetters | kDigits;
    case CharClass::kAlpha:
      return kLetters;
    case CharClass::kControl:
      return kControls;
    case CharClass::kDigit:
      return kDigits;
    case CharClass::kGraph:
      return kPrintable & ~kSeparators;
    case CharClass::kLower:
      return SetOf(UTF8PROC_CATEGORY_LL);
    case CharClass::kPrint:
      return kPrintable;
    case CharClass::kPunct:
      return kPunctuation;
    case CharClass::kSpace:
      return kSeparators;
    case CharClass::kUpper:
      return SetOf(UTF8PROC_CATEGORY_LU);
    case CharClass::kWordChar:
      return kLetters | kDigits | SetOf(UTF8PROC_CATEGORY_PC);
    case CharClass::kAscii:
    case CharClass::kXDigit:
      return 0;
  }
  return 0;
}

// Tcl counts these characters as spaces, though Unicode classes them as control
// or format characters.
bool IsInvisibleSpace(char32_t c) {
  return c == 0x85 || c == 0x180E || c == 0x200B || c == 0x2060 || c == 0xFEFF;
}

// Unicode maps the sharp s to no single upper-case letter, but utf8proc does,
// so it needs a special case.
constexpr char32_t kSharpS = 0xDF;

}  // namespace

bool IsInClass(char32_t c, CharClass char_class) {
  if (c < 0x80) {
    return (kAsciiClasses[c] >> static_cast<int>(char_class) & 1) != 0;
  }
  if (char_class == CharClass::kSpace && IsInvisibleSpace(c)) return true;
  return (CategoriesOf(char_class) &
          SetOf(utf8proc_category(static_cast<int32_t>(c)))) != 0;
}

char32_t ToLower(char32_t c) {
  if (c < 0x80) return c - 'A' < 26 ? c | 0x20 : c;
  return utf8proc_tolower(static_cast<int32_t>(c));
}

char32_t ToUpper(char32_t c) {
  if (c < 0x80) return c - 'a' < 26 ? c ^ 0x20 : c;
  return c == kSharpS ? c : utf8proc_toupper(static_cast<int32_t>(c));
}

char32_t ToTitle(char32_t c) {
  if (c < 0x80 || c == kSharpS) return ToUpper(c);
  return utf8proc_totitle(static_cast<int32_t>(c));
}

int CompareIgnoringCase(std::string_view a, std::string_view b) {
  const char* left = a.data();
  const char* right = b.data();
  const char* const left_end = left + a.size();
  const char* const right_end = right + b.size();
  Budget& budget = Budget::Current();
  while (left != left_end && right != right_end) {
    budget.Poll();
    const char32_t x = NextChar(left);
    const char32_t y = NextChar(right);
    if (x == y) continue;
    const int order =
        static_cast<int>(ToLower(x)) - static_cast<int>(ToLower(y));
    if (order != 0) return order;
  }
  return static_cast<int>(left != left_end) -
         static_cast<int>(right != right_end);
}

void AppendLowerCase(std::string_view text, String* out) {
  if (IsAscii(text)) {
    const size_t start = out->size();
    out->append(text);
    for (char& c : std::span(*out).subspan(start)) {
      c = static_cast<char>(c >= 'A' && c <= 'Z' ? c | 0x20 : c);
    }
    return;
  }
  const char* const end = text.data() + text.size();
  for (const char* cursor = text.data(); cursor != end;) {
    Poll();
    AppendChar(ToLower(NextChar(cursor)), out);
  }
}

String LowerCase(std::string_view text) {
  String lower;
  AppendLowerCase(text, &lower);
  return lower;
}

}  // namespace tcl
