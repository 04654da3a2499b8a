// Submatch extraction: divides a match among its capturing groups by Tcl's
// rules (see tree.h), and checks back references.
#ifndef INTERP_REGEX_SUBMATCHES_H_
#define INTERP_REGEX_SUBMATCHES_H_

#include <cstddef>
#include <span>

#include "interp/regex/dfa.h"
#include "interp/regex/subject.h"
#include "interp/regex/tree.h"
#include "interp/regex/types.h"

namespace tcl::regex {

class SubmatchExtractor {
 public:
  // `groups` is indexed by group number. All its elements must start unset.
  SubmatchExtractor(Automata& automata, Subject& subject,
                    std::span<MatchRange> groups)
      : automata_(automata),
        tree_(automata.tree()),
        subject_(subject),
        groups_(groups) {}

  // Sets the groups inside the node `id`, whose automaton must match from
  // `begin` to `end`. Returns false, leaving those groups unset, only if a back
  // reference rules the match out.
  bool Divide(NodeId id, Position begin, Position end);

  // Finds and divides the preferred match of the whole pattern that starts at
  // `begin` and satisfies the back references. Returns the match's end, or
  // kNowhere.
  Position DivideBestMatch(Position begin);

 private:
  // The range of end positions still to be tried for a node, and their order.
  struct Ends {
    void Exclude(Position tried) {
      (shortest_first ? lowest : highest) = tried + (shortest_first ? 1 : -1);
    }
    Position lowest;
    Position highest;
    bool shortest_first;
  };
  // Records where each suffix of a sequence's parts can start, if it is to
  // match up to `end`. Bit N of the marks is for the parts from index N on.
  struct Tails {
    Position begin;
    Position end;
    Vector<Marks> marks;  // Indexed by position minus `begin`.
  };

  // Returns the first of `ends` at which a match of `id` from `begin` can end
  // and which `allows` accepts, or kNowhere.
  template <typename Filter>
  Position FindEnd(NodeId id, Position begin, Ends ends, Filter allows);
  Position FindEnd(NodeId id, Position begin, Ends ends);
  Position FindEndOfRun(const CharSet& set, Quantifier quantifier,
                        Position begin, Ends ends) const;
  bool Matches(NodeId id, Position begin, Position end);

  bool DivideByKind(NodeId id, Position begin, Position end);
  bool DivideAlternation(const Node& node, Position begin, Position end);
  bool DivideSequence(NodeId id, Position begin, Position end);
  bool GuessCuts(std::span<const NodeId> parts, bool may_choose,
                 std::span<Position> cuts);
  bool DivideParts(std::span<const NodeId> parts, size_t index, Position begin,
                   const Tails& tails);
  bool DivideRepeat(const Node& node, Position begin, Position end);
  bool DivideIterations(const Node& node, Position begin, Position end);
  bool RepeatsGroup(int number, Quantifier quantifier, Position begin,
                    Position end) const;
  void Unset(const Node& node);

  Automata& automata_;
  const Tree& tree_;
  Subject& subject_;
  std::span<MatchRange> groups_;
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_SUBMATCHES_H_
