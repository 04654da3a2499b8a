// Character classes and case, as Tcl defines them.
#ifndef INTERP_VALUE_UNICODE_H_
#define INTERP_VALUE_UNICODE_H_

#include <string_view>

#include "interp/value/memory.h"

namespace tcl {

enum class CharClass {
  kAlnum,
  kAlpha,
  kAscii,
  kControl,
  kDigit,
  kGraph,
  kLower,
  kPrint,
  kPunct,
  kSpace,
  kUpper,
  kWordChar,
  kXDigit,
};

// Returns whether `c` is in the class, by the rules of `string is`.
bool IsInClass(char32_t c, CharClass char_class);

char32_t ToLower(char32_t c);
char32_t ToUpper(char32_t c);
char32_t ToTitle(char32_t c);

// Convert `text` to lower case, mapping each character to exactly one.
void AppendLowerCase(std::string_view text, String* out);
String LowerCase(std::string_view text);

// Compares the lower-case forms. Returns a negative number, 0 or a positive
// number, like strcmp.
int CompareIgnoringCase(std::string_view a, std::string_view b);

}  // namespace tcl

#endif  // INTERP_VALUE_UNICODE_H_
