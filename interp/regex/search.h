// Regular expressions, for commands. A pattern keeps its compiled form in its
// value, and the session keeps the latest few by their text. None of this runs
// Tcl code.
#ifndef INTERP_REGEX_SEARCH_H_
#define INTERP_REGEX_SEARCH_H_

#include "interp/regex/types.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

namespace regex {
class Regex;
}

// A bad pattern is an error.
Code GetRegex(Interp& in, const Value& pattern, regex::Options options,
              Ref<regex::Regex>* compiled);

// Tells whether `pattern` matches anywhere in `text`. If so, `groups`, where
// given, gets the whole match and then each group. A bad pattern is an error.
Code RegexSearch(Interp& in, const Value& pattern, const Value& text,
                 bool ignore_case, bool* found,
                 Vector<MatchRange>* groups = nullptr);

}  // namespace tcl

#endif  // INTERP_REGEX_SEARCH_H_
