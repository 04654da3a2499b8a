// The interface through which commands use regular expressions. A compiled
// pattern is cached in its Value, and the session also caches the most recently
// used patterns by their text. Nothing here runs Tcl code.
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

// Compiles `pattern`, or finds it in a cache. An invalid pattern is an error.
Code GetRegex(Interp& in, const Value& pattern, regex::Options options,
              Ref<regex::Regex>* compiled);

// Sets `*found` to whether `pattern` matches anywhere in `text`. If it does and
// `groups` is not null, `groups` receives the whole match and then each group.
// An invalid pattern is an error.
Code RegexSearch(Interp& in, const Value& pattern, const Value& text,
                 bool ignore_case, bool* found,
                 Vector<MatchRange>* groups = nullptr);

}  // namespace tcl

#endif  // INTERP_REGEX_SEARCH_H_
