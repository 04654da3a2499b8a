// Patterns, as `man re_syntax` defines them, to trees.
#ifndef INTERP_REGEX_PARSER_H_
#define INTERP_REGEX_PARSER_H_

#include "interp/regex/tree.h"
#include "interp/regex/types.h"
#include "interp/value/chars.h"

namespace tcl::regex {

// Fills in `tree`, which must be new. After an error it is of no use.
Error Parse(const Chars& pattern, Options options, Tree* tree);

}  // namespace tcl::regex

#endif  // INTERP_REGEX_PARSER_H_
