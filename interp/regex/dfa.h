// Lazy DFAs: states and transitions are built and cached as the text needs
// them.
//
// A state is a set of NFA instructions that wait for the next character.
// Assertions depend on that character, so a transition first follows the
// epsilon edges and then consumes the character. The state after a character
// therefore reports the marks (see nfa.h) that were reached just before it. A
// transition that depends on lookaheads is cached as a decision tree over their
// results.
//
// Computing a transition costs at most the size of the NFA, and the cache is
// cleared when it grows too large. Time is therefore linear in the text, not
// counting lookaheads, and memory is bounded.
#ifndef INTERP_REGEX_DFA_H_
#define INTERP_REGEX_DFA_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "interp/regex/alphabet.h"
#include "interp/regex/nfa.h"
#include "interp/regex/subject.h"
#include "interp/regex/tree.h"
#include "interp/value/memory.h"

namespace tcl::regex {

class Automata;

class Dfa final : public RefCounted {
 public:
  enum Kind {
    kForward,   // Nfa::Forward.
    kTails,     // Nfa::Tails.
    kBackward,  // Nfa::Backward.
    // An unanchored forward search. The last position that it reports is the
    // end of the leftmost match, longest or shortest as the node prefers.
    kSearching,
  };

  Dfa(Automata& owner, NodeId node, Kind kind);

  // Scans from `from` to `limit`, and calls `visit(position, marks)` at each
  // position where marks are reached. Ends early if `visit` returns false or no
  // more marks can be reached. Returns the position where the scan ended.
  // `visit` must not use this Dfa.
  template <typename Visitor>
  Position ReadForward(Subject& subject, Position from, Position limit,
                       Visitor visit) {
    return subject.WithChars([&](const auto* chars) {
      return Read<1>(chars, subject, from, limit, visit);
    });
  }
  template <typename Visitor>
  Position ReadBackward(Subject& subject, Position from, Position limit,
                        Visitor visit) {
    return subject.WithChars([&](const auto* chars) {
      return Read<-1>(chars, subject, from, limit, visit);
    });
  }

 private:
  // A State is the offset of the state's row in `table_`:
  //
  //   table_[state + kKeySlot]    the offset of the state's key in `keys_`
  //   table_[state + kMarksSlot]  its Marks, with kDead if no more can follow
  //   table_[state + column]      its transition on that column
  //
  // A transition is the next State, or kUnknown if it is not yet computed, or
  // `~i` if it depends on the lookahead in `decisions_[i]`.
  using State = int32_t;
  static constexpr State kUnknown = 0;
  static constexpr int kMarksSlot = -1;
  static constexpr int kKeySlot = -2;
  static constexpr Marks kDead = 1U << Tree::kMaxParts;
  static constexpr Position kCharsPerPoll = 1 << 14;

  // A node of the decision tree for a transition that depends on lookaheads.
  struct DecisionNode {
    NodeId lookahead;
    // The transitions if the lookahead fails and if it holds, encoded as in a
    // row of `table_`.
    State outcomes[2];
  };
  struct Answer {
    NodeId lookahead;
    bool holds;
  };
  struct Step;

  // Returns the column of the character next to `position` in `direction`, or a
  // pseudo-character's column at either end of the subject.
  template <typename Char>
  Column ColumnBeside(const Char* chars, const Subject& subject,
                      Position position, int direction) {
    if (direction > 0) {
      return position == subject.end() ? Alphabet::kEdgeColumn
                                       : alphabet_.ColumnOf(chars[position]);
    }
    if (position > subject.begin)
      return alphabet_.ColumnOf(chars[position - 1]);
    return subject.begins_line ? Alphabet::kEdgeColumn : Alphabet::kCutColumn;
  }

  template <int kDirection, typename Char, typename Visitor>
  Position Read(const Char* chars, Subject& subject, Position position,
                Position limit, Visitor visit);

  State Start(Side behind) {
    const State known = starts_[static_cast<int>(behind)];
    return known != kUnknown ? known : AddStart(behind);
  }
  State AddStart(Side behind);
  // The slow path of a transition: evaluates lookaheads, and computes the next
  // state if it is not cached. May clear the cache, which invalidates every
  // State but the one returned.
  State StepSlowly(State state, Column column, Subject& subject,
                   Position position);
  void ComputeKey(std::span<const int32_t> from, Step& step);
  void Follow(int32_t first, Step& step);
  bool EndCohort(size_t start, Step& step);
  void Link(State from, Column column, State to);

  std::span<const int32_t> KeyOf(State state) const;
  State& BucketFor(std::span<const int32_t> key);
  // Returns the state whose key is `key_`, and creates it if it is new.
  State Intern();
  // Clears the cache of all states except `state`, and returns its new offset.
  State ClearCacheExcept(State state);

  Automata& owner_;
  Alphabet& alphabet_;
  const Kind kind_;
  const bool prefers_shortest_;
  const Nfa nfa_;

  Column width_;
  Vector<State> table_;
  Vector<int32_t> keys_;   // The states' keys, each preceded by its length.
  Vector<State> buckets_;  // A hash table of states, by key.
  Vector<DecisionNode> decisions_;
  State starts_[kSideCount] = {};
  size_t state_count_ = 0;
  size_t bytes_ = 0;

  // Scratch space for computing a transition.
  Vector<int32_t> key_;
  Vector<int32_t> pending_;
  Vector<Answer> answers_;
  // For each instruction, the `step_count_` at its last visit.
  Vector<uint64_t> last_visits_;
  uint64_t step_count_ = 0;
};

// Owns a pattern's tree and its DFAs, each of which is built on first use.
class Automata {
 public:
  explicit Automata(Tree tree);
  Automata(const Automata&) = delete;
  Automata& operator=(const Automata&) = delete;

  const Tree& tree() const { return tree_; }

  // kBackward and kSearching are only for the root.
  Dfa& Get(NodeId node, Dfa::Kind kind) {
    Ref<Dfa>& dfa = kind >= Dfa::kBackward ? of_root_[kind - Dfa::kBackward]
                                           : by_node_[node * 2 + kind];
    if (!dfa) Make(node, kind, &dfa);
    return *dfa;
  }

  bool LookaheadHolds(NodeId lookahead, Subject& subject, Position position);

 private:
  friend class Dfa;

  void Make(NodeId node, Dfa::Kind kind, Ref<Dfa>* dfa);

  const Tree tree_;
  Alphabet alphabet_;
  Vector<Ref<Dfa>> by_node_;
  Ref<Dfa> of_root_[2];
  size_t state_bytes_ = 0;
};

template <int kDirection, typename Char, typename Visitor>
Position Dfa::Read(const Char* chars, Subject& subject, Position position,
                   Position limit, Visitor visit) {
  ptrdiff_t state = Start(
      nfa_.has_assertions
          ? alphabet_.side(ColumnBeside(chars, subject, position, -kDirection))
          : Side::kOther);
  const State* table = table_.data();
  const auto step = [&](Column column) __attribute__((always_inline)) {
    // Only a wide character's column can be newer than the table.
    const bool is_in_table = sizeof(Char) == 1 || column < width_;
    ptrdiff_t next = is_in_table ? (table + column)[state] : kUnknown;
    if (next <= kUnknown) [[unlikely]] {
      next = StepSlowly(static_cast<State>(state), column, subject, position);
      table = table_.data();
    }
    state = next;
    return static_cast<Marks>(table[state + kMarksSlot]);
  };

  while (position != limit) {
    Poll();
    const Position pause = kDirection > 0
                               ? std::min(limit, position + kCharsPerPoll)
                               : std::max(limit, position - kCharsPerPoll);
    for (; position != pause; position += kDirection) {
      const Marks marks = step(
          alphabet_.ColumnOf(chars[kDirection > 0 ? position : position - 1]));
      if (marks == 0) continue;
      if (marks == kDead || !visit(position, marks & ~kDead) || marks > kDead) {
        return position;
      }
    }
  }
  const Marks marks =
      step(ColumnBeside(chars, subject, limit, kDirection)) & ~kDead;
  if (marks != 0) visit(limit, marks);
  return limit;
}

}  // namespace tcl::regex

#endif  // INTERP_REGEX_DFA_H_
