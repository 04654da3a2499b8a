// Deterministic automata, whose states are made as texts come to need them.
//
// A state is a set of NFA instructions that wait for the next character. Since
// assertions depend on that character, a step first follows what reads nothing,
// and then reads; so the state after a character tells which marks were reached
// just before it. A step that asks a lookahead is kept as a tree of questions.
//
// A step costs at most the size of the NFA, and states are forgotten when they
// take too much room: time is linear in the text, and memory is bounded.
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
    // Forward, from any start. The last match that it reports is the end of the
    // leftmost one, by the node's preference.
    kSearching,
  };

  Dfa(Automata& owner, NodeId node, Kind kind);

  // Reads from `from` to `limit`, and calls `visit(position, marks)` wherever
  // marks are reached, until it returns false or none can be. Returns where it
  // stopped. `visit` must not use this Dfa.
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
  // A state is the place of its row in `table_`. A row has a State for each
  // column, or kUnknown, or the complement of a question's index. Before it
  // come the state's Marks, with kDead, and the place of its key.
  using State = int32_t;
  static constexpr State kUnknown = 0;
  static constexpr int kMarksSlot = -1;
  static constexpr int kKeySlot = -2;
  static constexpr Marks kDead = 1U << Tree::kMaxParts;
  static constexpr Position kCharsPerPoll = 1 << 14;

  struct Question {
    NodeId lookahead;
    State outcomes[2];  // If it fails, and if it holds; as in a row.
  };
  struct Answer {
    NodeId lookahead;
    bool holds;
  };
  struct Step;

  // The column of what lies next to `position` in `direction`.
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
  // The step from `state`, whatever its row holds. Other States become invalid.
  State StepSlowly(State state, Column column, Subject& subject,
                   Position position);
  void ComputeKey(std::span<const int32_t> from, Step& step);
  void Follow(int32_t first, Step& step);
  bool EndCohort(size_t start, Step& step);
  void Link(State from, Column column, State to);

  std::span<const int32_t> KeyOf(State state) const;
  State& BucketFor(std::span<const int32_t> key);
  // The state whose key is `key_`.
  State Intern();
  // Forgets all states but one, and returns that one's new place.
  State ForgetAllBut(State state);

  Automata& owner_;
  Alphabet& alphabet_;
  const Kind kind_;
  const bool prefers_shortest_;
  const Nfa nfa_;

  Column width_;
  Vector<State> table_;
  Vector<int32_t> keys_;   // Each is its size, and then what it holds.
  Vector<State> buckets_;  // A hash table of states, by key.
  Vector<Question> questions_;
  State starts_[kSideCount] = {};
  size_t state_count_ = 0;
  size_t bytes_ = 0;

  // For use within a step.
  Vector<int32_t> key_;
  Vector<int32_t> pending_;
  Vector<Answer> answers_;
  Vector<uint64_t> last_visits_;  // By instruction, the number of a step.
  uint64_t step_count_ = 0;
};

// A pattern's automata, each made on first use.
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
