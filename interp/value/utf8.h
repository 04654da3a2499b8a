// The interpreter's internal text encoding: UTF-8 in which a surrogate is an
// ordinary character. Every Value's string is valid in this encoding, so
// external bytes must first pass through ImportText or a Tcl encoding.
#ifndef INTERP_VALUE_UTF8_H_
#define INTERP_VALUE_UTF8_H_

#include <cstddef>
#include <string>
#include <string_view>

#include "interp/value/memory.h"

namespace tcl {

inline constexpr char32_t kMaxCharacter = 0x10FFFF;
inline constexpr char32_t kReplacementCharacter = 0xFFFD;
inline constexpr size_t kMaxUtf8Size = 4;

inline bool IsContinuationByte(char byte) { return (byte & 0xC0) == 0x80; }

// The white space that separates list elements and may surround a number.
inline bool IsSpace(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
inline bool IsDigit(char c) { return c >= '0' && c <= '9'; }
// Returns the value of a digit in any base up to 36, or 36 for a non-digit.
inline int DigitValue(char c) {
  if (IsDigit(c)) return c - '0';
  const int letter = (c | 0x20) - 'a';
  return letter >= 0 && letter < 26 ? letter + 10 : 36;
}
// Recognises ASCII letters only.
inline bool IsLetter(char c) { return !IsDigit(c) && DigitValue(c) < 36; }

// Returns the character at `cursor`, and advances past it. The text must be
// valid.
inline char32_t NextChar(const char*& cursor) {
  const auto lead = static_cast<unsigned char>(*cursor++);
  if (lead < 0x80) return lead;
  int more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  char32_t c = lead & (0x3F >> more);
  for (; more > 0; --more) c = (c << 6) | (*cursor++ & 0x3F);
  return c;
}

// Writes `c`, or U+FFFD if it is out of range. Returns the number of bytes.
size_t EncodeChar(char32_t c, char* out);
void AppendChar(char32_t c, String* out);

bool IsAscii(std::string_view text);
size_t CountChars(std::string_view text);
// Returns the first `count` characters, or all of `text` if it has fewer.
std::string_view FirstChars(std::string_view text, size_t count);
// Returns the longest prefix of at most `bytes` bytes that splits no character.
std::string_view FirstBytes(std::string_view text, size_t bytes);

// Returns the size of the character at the start of `bytes`, or 0 if they do
// not start with a valid one.
size_t ValidCharSize(std::string_view bytes);
bool IsValidText(std::string_view bytes);
// Decodes external bytes as UTF-8, reading invalid bytes as Windows-1252.
String ImportText(std::string_view bytes);
// Converts to strict UTF-8 for the outside world: surrogate pairs are joined,
// and a lone surrogate becomes U+FFFD. The copy is not metered.
std::string ExportText(std::string_view text);

inline bool IsHighSurrogate(char32_t c) { return (c & ~0x3FFU) == 0xD800; }
inline bool IsLowSurrogate(char32_t c) { return (c & ~0x3FFU) == 0xDC00; }
inline char32_t JoinSurrogates(char32_t high, char32_t low) {
  return 0x10000 + ((high & 0x3FF) << 10) + (low & 0x3FF);
}

// Reads the backslash sequence that `text` starts with into `c`, and returns
// its size in bytes.
size_t ParseBackslash(std::string_view text, char32_t* c);
// Appends `text` with its backslash sequences replaced.
void AppendUnescaped(std::string_view text, String* out);

}  // namespace tcl

#endif  // INTERP_VALUE_UTF8_H_
