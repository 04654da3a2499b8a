// Tcl's regular expressions: all of `man re_syntax`.
//
// A pattern is parsed to a tree (lexer.h, parser.h, tree.h). A search skips to
// where a match may begin (start_finder.h), finds the match with automata that
// grow as they are used (nfa.h, alphabet.h, dfa.h), and only then, if asked,
// divides it among the groups (divider.h).
//
// Finding a match takes time linear in the text, unless the pattern has
// lookahead. Only back references can make any of it worse than polynomial.
// Everything is metered and polls, so any call may throw Stopped; the Regex
// stays usable. Nothing here runs Tcl code.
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

  // Looks for the leftmost match in `text` from `start`, which `\A` matches and
  // before which the pattern sees nothing. `^` matches there if `begins_line`.
  // `ranges` gets the match and then each group. It has room for none of these,
  // for the first, or for all; the fewer, the faster.
  bool Search(const Chars& text, Position start, bool begins_line,
              std::span<MatchRange> ranges);

 private:
  const Tree& tree() const { return automata_.tree(); }

  // The leftmost match from `from` on, as far as the automata can tell. Unless
  // `is_exact`, only whether its end is kNowhere means anything.
  MatchRange Find(Subject& subject, Position from, bool is_exact);
  MatchRange FindInOnePass(Subject& subject, Position from, bool is_exact);
  bool SearchWithBackReferences(Subject& subject, std::span<MatchRange> ranges);

  Options options_;
  Automata automata_;
  StartFinder start_finder_;
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_REGEX_H_
