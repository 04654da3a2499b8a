// The pieces of number syntax, for those who read numbers in their own way.
#ifndef INTERP_VALUE_NUMBER_SYNTAX_H_
#define INTERP_VALUE_NUMBER_SYNTAX_H_

#include <cstddef>
#include <string_view>

namespace tcl {

// How many digits of `base` stand at the start of `text`.
size_t CountDigits(std::string_view text, int base);

// The size that ParseNumberPrefix would give, at less cost.
size_t NumberPrefixSize(std::string_view text);

// Reads the longest decimal number, infinity or NaN that `text` starts with,
// and returns its size, or 0. It takes no sign, and a leading 0 is not special.
size_t ParseUnsignedDouble(std::string_view text, double* d);

// Whether `text` starts, after any white space and sign, with a leading zero
// and digits that include an 8 or 9, and goes on with no fraction or exponent.
bool StartsWithBadOctal(std::string_view text);

}  // namespace tcl

#endif  // INTERP_VALUE_NUMBER_SYNTAX_H_
