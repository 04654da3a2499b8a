// The engine for Tcl's regular expressions. It implements all of `man
// re_syntax`.
//
// A pattern is parsed to a tree (lexer.h, parser.h, tree.h). A search skips to
// where a match may begin (start_finder.h) and finds the match with lazily
// built DFAs (nfa.h, alphabet.h, dfa.h). Only then, if the caller wants
// submatches, does it divide the match among the groups (submatches.h).
//
// Finding a match takes time linear in the text, unless the pattern has
// lookahead. Only back references can make a search or a division worse than
// polynomial. All allocation is charged to the Budget and all long loops poll,
// so any call may throw Stopped; the Regex stays usable afterwards. Nothing
// here runs Tcl code.
#ifndef INTERP_REGEX_REGEX_H_
#define INTERP_REGEX_REGEX_H_

#include <span>

#include "interp/regex/dfa.h"
#include "interp/regex/start_finder.h"
#include "interp/regex/types.h"
#include "interp/value/chars.h"
#include "interp/value/memory.h"

namespace tcl::regex {

class Regex final : public RefCounted {
 public:
  // Returns null, and sets `error`, if `pattern` is bad or too big.
  static Ref<Regex> Compile(const Chars& pattern, Options options,
                            Error* error);

  Regex(Tree tree, Options options);

  Options options() const { return options_; }
  int group_count() const { return tree().group_count; }
  Traits ComputeTraits() const;

  // Looks for the leftmost match in `text` at or after `start`, and returns
  // whether there is one. The pattern cannot see the text before `start`. `\A`
  // matches at `start`, and so does `^` if `begins_line`.
  //
  // `ranges` receives the whole match and then each group. Its size must be 0,
  // 1 or group_count() + 1; a smaller size makes the search faster.
  bool Search(const Chars& text, Position start, bool begins_line,
              std::span<MatchRange> ranges);

 private:
  const Tree& tree() const { return automata_.tree(); }

  // Returns the leftmost match at or after `from`, without checking back
  // references. Unless `is_exact`, the result tells only whether there is a
  // match: its end is kNowhere if not.
  MatchRange Find(Subject& subject, Position from, bool is_exact);
  MatchRange FindInOnePass(Subject& subject, Position from, bool is_exact);
  bool SearchWithBackReferences(Subject& subject, std::span<MatchRange> ranges);

  Options options_;
  Automata automata_;
  StartFinder start_finder_;
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_REGEX_H_
