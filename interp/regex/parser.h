// Parses a pattern, in the syntax of `man re_syntax`, into a Tree.
#ifndef INTERP_REGEX_PARSER_H_
#define INTERP_REGEX_PARSER_H_

#include "interp/regex/tree.h"
#include "interp/regex/types.h"
#include "interp/value/chars.h"

namespace tcl::regex {

// Fills in `tree`, which must be empty. After an error the tree is unusable.
Error Parse(const Chars& pattern, Options options, Tree* tree);

}  // namespace tcl::regex

#endif  // INTERP_REGEX_PARSER_H_
