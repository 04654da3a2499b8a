// Low-level pieces of number parsing, for code that scans numbers itself.
#ifndef INTERP_VALUE_NUMBER_SYNTAX_H_
#define INTERP_VALUE_NUMBER_SYNTAX_H_

#include <cstddef>
#include <string_view>

namespace tcl {

// Returns the number of digits in `base` at the start of `text`.
size_t CountDigits(std::string_view text, int base);

// Returns the size that ParseNumberPrefix would report, without the cost of
// creating the value.
size_t NumberPrefixSize(std::string_view text);

// Parses the longest decimal number, infinity or NaN at the start of `text`,
// and returns its size, or 0 if there is none. A sign is not accepted, and a
// leading 0 does not mean octal.
size_t ParseUnsignedDouble(std::string_view text, double* d);

// Returns whether `text`, after any white space and sign, starts with an
// invalid octal number: a zero and then digits that include an 8 or 9, with no
// fraction or exponent after them.
bool StartsWithBadOctal(std::string_view text);

}  // namespace tcl

#endif  // INTERP_VALUE_NUMBER_SYNTAX_H_
