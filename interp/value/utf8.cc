#include "interp/value/utf8.h"

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace tcl {
namespace {

// Windows-1252 differs from Latin-1 only in these 32 bytes.
char32_t FromWindows1252(unsigned char byte) {
  constexpr char16_t kHigh[] = {
      0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
      0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0x008D, 0x017D, 0x008F,
      0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
      0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};
  return byte >= 0x80 && byte < 0xA0 ? kHigh[byte - 0x80] : byte;
}

size_t AsciiPrefixSize(std::string_view text) {
  size_t i = 0;
  for (uint64_t word = 0; i + sizeof word <= text.size(); i += sizeof word) {
    std::memcpy(&word, text.data() + i, sizeof word);
    if ((word & 0x8080808080808080) != 0) break;
  }
  while (i < text.size() && (text[i] & 0x80) == 0) ++i;
  return i;
}

size_t ValidPrefixSize(std::string_view bytes) {
  PollIfLong(bytes.size());
  size_t i = 0;
  while ((i += AsciiPrefixSize(bytes.substr(i))) < bytes.size()) {
    const size_t size = ValidCharSize(bytes.substr(i));
    if (size == 0) break;
    i += size;
  }
  return i;
}

// Parses up to `most` digits into `*c`, stopping before the number would exceed
// `limit`. Returns the number of digits used, and leaves `*c` alone if that is
// 0.
size_t ParseDigits(std::string_view text, int base, size_t most, char32_t limit,
                   char32_t* c) {
  char32_t number = 0;
  size_t count = 0;
  for (; count < std::min(most, text.size()); ++count) {
    const int digit = DigitValue(text[count]);
    if (digit >= base || number * base + digit > limit) break;
    number = number * base + digit;
  }
  if (count > 0) *c = number;
  return count;
}

// Parses the digits after "\u", and returns the size used. If this escape and
// the next form a surrogate pair, both are read as one character.
size_t ParseUnicodeEscape(std::string_view text, char32_t* c) {
  const size_t size = ParseDigits(text, 16, 4, kMaxCharacter, c);
  char32_t low = 0;
  if (IsHighSurrogate(*c) && text.substr(size).starts_with("\\u") &&
      ParseDigits(text.substr(size + 2), 16, 4, kMaxCharacter, &low) == 4 &&
      IsLowSurrogate(low)) {
    *c = JoinSurrogates(*c, low);
    return size + 6;
  }
  return size;
}

}  // namespace

size_t EncodeChar(char32_t c, char* out) {
  if (c < 0x80) {
    *out = static_cast<char>(c);
    return 1;
  }
  if (c > kMaxCharacter) c = kReplacementCharacter;
  const size_t size = c < 0x800 ? 2 : c < 0x10000 ? 3 : 4;
  for (size_t i = size - 1; i > 0; --i, c >>= 6) {
    out[i] = static_cast<char>(0x80 | (c & 0x3F));
  }
  *out = static_cast<char>((0xF00 >> size) | c);
  return size;
}

void AppendChar(char32_t c, String* out) {
  if (c < 0x80) return out->push_back(static_cast<char>(c));
  char bytes[kMaxUtf8Size];
  out->append(bytes, EncodeChar(c, bytes));
}

bool IsAscii(std::string_view text) {
  PollIfLong(text.size());
  return AsciiPrefixSize(text) == text.size();
}

size_t CountChars(std::string_view text) {
  PollIfLong(text.size());
  const size_t ascii = AsciiPrefixSize(text);
  text.remove_prefix(ascii);
  return ascii + text.size() -
         std::count_if(text.begin(), text.end(), IsContinuationByte);
}

std::string_view FirstChars(std::string_view text, size_t count) {
  PollIfLong(count);
  for (size_t i = 0; i < text.size(); ++i) {
    if (!IsContinuationByte(text[i]) && count-- == 0) return text.substr(0, i);
  }
  return text;
}

std::string_view FirstBytes(std::string_view text, size_t bytes) {
  if (bytes >= text.size()) return text;
  while (bytes > 0 && IsContinuationByte(text[bytes])) --bytes;
  return text.substr(0, bytes);
}

size_t ValidCharSize(std::string_view bytes) {
  if (bytes.empty()) return 0;
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (bytes.size() < size ||
      !std::all_of(&bytes[1], bytes.data() + size, IsContinuationByte)) {
    return 0;
  }
  const char* cursor = bytes.data();
  const char32_t c = NextChar(cursor);
  constexpr char32_t kLeast[] = {0x80, 0x800, 0x10000};
  return c >= kLeast[size - 2] && c <= kMaxCharacter ? size : 0;
}

bool IsValidText(std::string_view bytes) {
  return ValidPrefixSize(bytes) == bytes.size();
}

String ImportText(std::string_view bytes) {
  String text;
  text.reserve(bytes.size());
  while (true) {
    const size_t valid = ValidPrefixSize(bytes);
    text.append(bytes.substr(0, valid));
    if (valid == bytes.size()) return text;
    AppendChar(FromWindows1252(bytes[valid]), &text);
    bytes.remove_prefix(valid + 1);
  }
}

std::string ExportText(std::string_view text) {
  constexpr char kSurrogateLead = '\xED';
  PollIfLong(text.size());
  std::string out;
  out.reserve(text.size());
  for (size_t at = 0; (at = text.find(kSurrogateLead)) != text.npos;) {
    PollInPrimitive();
    out.append(text.substr(0, at));
    const char* cursor = text.data() + at;
    char32_t c = NextChar(cursor);
    if (IsHighSurrogate(c) && cursor != text.data() + text.size()) {
      const char* after = cursor;
      if (const char32_t low = NextChar(after); IsLowSurrogate(low)) {
        c = JoinSurrogates(c, low);
        cursor = after;
      }
    }
    if (IsHighSurrogate(c) || IsLowSurrogate(c)) c = kReplacementCharacter;
    char bytes[kMaxUtf8Size];
    out.append(bytes, EncodeChar(c, bytes));
    text.remove_prefix(cursor - text.data());
  }
  out.append(text);
  return out;
}

size_t ParseBackslash(std::string_view text, char32_t* c) {
  if (text.size() == 1) {
    *c = '\\';
    return 1;
  }
  const char* cursor = &text[1];
  *c = NextChar(cursor);
  const std::string_view rest = text.substr(cursor - text.data());
  switch (*c) {
    case 'x':
      return 2 + ParseDigits(rest, 16, 2, 0xFF, c);
    case 'u':
      return 2 + ParseUnicodeEscape(rest, c);
    case 'U':
      return 2 + ParseDigits(rest, 16, 8, kMaxCharacter, c);
    case '\n':
      *c = ' ';
      return 2 + std::min(rest.find_first_not_of(" \t"), rest.size());
    default:
      break;
  }
  if (*c >= '0' && *c <= '7') {
    return 1 + ParseDigits(text.substr(1), 8, 3, 0xFF, c);
  }
  constexpr std::string_view kLetters = "abtnvfr";  // For U+0007 onward.
  if (const size_t i = kLetters.find(text[1]); i != kLetters.npos)
    *c = '\a' + i;
  return text.size() - rest.size();
}

void AppendUnescaped(std::string_view text, String* out) {
  for (size_t at = 0; (at = text.find('\\')) != text.npos;) {
    Poll();
    out->append(text.substr(0, at));
    char32_t c = 0;
    text.remove_prefix(at + ParseBackslash(text.substr(at), &c));
    AppendChar(c, out);
  }
  out->append(text);
}

}  // namespace tcl
