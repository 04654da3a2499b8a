// Divides a match among its groups, as Tcl does, and checks back references.
#ifndef INTERP_REGEX_DIVIDER_H_
#define INTERP_REGEX_DIVIDER_H_

#include <cstddef>
#include <span>

#include "interp/regex/dfa.h"
#include "interp/regex/subject.h"
#include "interp/regex/tree.h"
#include "interp/regex/types.h"

namespace tcl::regex {

class Divider {
 public:
  // `groups` has a place for each group's number, and all are unset.
  Divider(Automata& automata, Subject& subject, std::span<MatchRange> groups)
      : automata_(automata),
        tree_(automata.tree()),
        subject_(subject),
        groups_(groups) {}

  // Sets the groups in `id`, whose automaton matches from `begin` to `end`.
  // Fails, leaving them unset, only if a back reference rules the match out.
  bool Divide(NodeId id, Position begin, Position end);

  // Divides the preferred match of the whole pattern from `begin` that its back
  // references allow. Returns its end, or kNowhere.
  Position DivideBestMatch(Position begin);

 private:
  // The ends that are still to be tried for a node, and in which order.
  struct Ends {
    void Exclude(Position tried) {
      (shortest_first ? lowest : highest) = tried + (shortest_first ? 1 : -1);
    }
    Position lowest;
    Position highest;
    bool shortest_first;
  };
  // Where the tails of a sequence match, up to its end.
  struct Tails {
    Position begin;
    Position end;
    Vector<Marks> marks;  // By position from `begin`.
  };

  // The first of `ends` at which a match of `id` from `begin` can end and that
  // `allows` accepts, or kNowhere.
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
  bool DivideRounds(const Node& node, Position begin, Position end);
  bool RepeatsGroup(int number, Quantifier quantifier, Position begin,
                    Position end) const;
  void Unset(const Node& node);

  Automata& automata_;
  const Tree& tree_;
  Subject& subject_;
  std::span<MatchRange> groups_;
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_DIVIDER_H_
