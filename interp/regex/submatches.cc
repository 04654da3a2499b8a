#include "interp/regex/submatches.h"

#include <algorithm>

#include "interp/value/unicode.h"

namespace tcl::regex {
namespace {

// The longest span given to FindEndOfRun, which does not poll.
constexpr Position kMaxRunSpan = 1 << 16;

bool WantsShortestShare(const Node& node) {
  return node.share == Preference::kShortest;
}

// The backtracking stack for dividing a repeat: the end of each iteration
// chosen so far. Dead ends are memoised, which keeps the search polynomial.
class Iterations {
 public:
  Iterations(Quantifier quantifier, Position begin, Position end)
      : quantifier_(quantifier), begin_(begin), end_(end) {}

  Position position() const { return ends_.empty() ? begin_ : ends_.back(); }

  // Returns whether ending the next iteration at `end` could lead to a
  // division.
  bool MayEndAt(Position end) const {
    const Position count = placed() + 1;
    const Position missing = quantifier_.min - count;
    if (end == end_) return missing <= 0;
    if (Spent(count) == quantifier_.max) return false;
    // An iteration may be empty only if the minimum cannot be reached
    // otherwise.
    if (end == position()) return missing >= end_ - end;
    return missing > 0 || dead_ends_.empty() ||
           Spent(count) < dead_ends_[end - begin_];
  }

  void Advance(Position end) { ends_.push_back(end); }

  // Removes the last iteration. Returns false if there is none.
  bool BackUp() {
    if (ends_.empty()) return false;
    if (placed() >= quantifier_.min) {
      dead_ends_.resize(end_ - begin_, Quantifier::kUnbounded);
      dead_ends_[position() - begin_] = Spent(placed());
    }
    ends_.pop_back();
    return true;
  }

 private:
  Position placed() const { return static_cast<Position>(ends_.size()); }
  // Returns how much of the quantifier's maximum `count` iterations use up:
  // none, if it is unbounded.
  int16_t Spent(Position count) const {
    return static_cast<int16_t>(
        quantifier_.max == Quantifier::kUnbounded ? 0 : count);
  }

  Quantifier quantifier_;
  Position begin_;
  Position end_;
  Vector<Position> ends_;
  // For each position, the lowest Spent() with which it proved to be a dead
  // end.
  Vector<int16_t> dead_ends_;
};

}  // namespace

template <typename Filter>
Position SubmatchExtractor::FindEnd(NodeId id, Position begin, Ends ends,
                                    Filter allows) {
  Position found = kNowhere;
  if (ends.highest < std::max(begin, ends.lowest)) return found;
  automata_.Get(tree_.Unwrap(id), Dfa::kForward)
      .ReadForward(subject_, begin, ends.highest, [&](Position end, Marks) {
        if (end < ends.lowest || !allows(end)) return true;
        found = end;
        return !ends.shortest_first;
      });
  return found;
}

// Has a fast path for a character set, possibly repeated. That covers most
// parts of most patterns, and needs no DFA.
Position SubmatchExtractor::FindEnd(NodeId id, Position begin, Ends ends) {
  const Node& node = tree_[tree_.Unwrap(id)];
  const Node& atom =
      node.kind == Node::kRepeat ? tree_[tree_.child(node)] : node;
  if (atom.kind == Node::kSet && !subject_.text.is_wide() &&
      ends.highest - begin <= kMaxRunSpan) {
    Poll();
    return FindEndOfRun(tree_.set(atom), node.quantifier, begin, ends);
  }
  return FindEnd(id, begin, ends, [](Position) { return true; });
}

Position SubmatchExtractor::FindEndOfRun(const CharSet& set,
                                         Quantifier quantifier, Position begin,
                                         Ends ends) const {
  const Position lowest = std::max(ends.lowest, begin + quantifier.min);
  Position highest = ends.highest;
  if (quantifier.max != Quantifier::kUnbounded) {
    highest = std::min(highest, begin + quantifier.max);
  }
  if (ends.shortest_first) highest = std::min(highest, lowest);
  const std::string_view text = subject_.text.narrow();
  Position end = begin;
  while (end < highest && set.narrow().Has(static_cast<uint8_t>(text[end]))) {
    ++end;
  }
  return end >= lowest && end <= highest ? end : kNowhere;
}

bool SubmatchExtractor::Matches(NodeId id, Position begin, Position end) {
  const int32_t length = tree_[id].length;
  return (length == Node::kVaries || length == end - begin) &&
         FindEnd(id, begin, {end, end, false}) != kNowhere;
}

void SubmatchExtractor::Unset(const Node& node) {
  std::fill(groups_.begin() + node.first_group,
            groups_.begin() + node.end_group, MatchRange());
}

Position SubmatchExtractor::DivideBestMatch(Position begin) {
  Ends ends = {begin, subject_.end(),
               tree_[tree_.root].preference == Preference::kShortest};
  while (true) {
    const Position end = FindEnd(tree_.root, begin, ends);
    if (end == kNowhere || Divide(tree_.root, begin, end)) return end;
    ends.Exclude(end);
  }
}

bool SubmatchExtractor::Divide(NodeId id, Position begin, Position end) {
  if (!tree_[id].needs_dividing() || DivideByKind(id, begin, end)) return true;
  Unset(tree_[id]);
  return false;
}

bool SubmatchExtractor::DivideByKind(NodeId id, Position begin, Position end) {
  CheckStack();
  const Node& node = tree_[id];
  switch (node.kind) {
    case Node::kGroup:
      groups_[node.number] = {begin, end};
      return Divide(tree_.child(node), begin, end);
    case Node::kBackReference:
      return RepeatsGroup(node.number, Quantifier(), begin, end);
    case Node::kAlternation:
      return DivideAlternation(node, begin, end);
    case Node::kSequence:
      return DivideSequence(id, begin, end);
    case Node::kRepeat:
      return DivideRepeat(node, begin, end);
    default:
      return true;
  }
}

bool SubmatchExtractor::DivideAlternation(const Node& node, Position begin,
                                          Position end) {
  for (const NodeId branch : tree_.children(node)) {
    if (Matches(branch, begin, end) && Divide(branch, begin, end)) return true;
  }
  return false;
}

bool SubmatchExtractor::DivideSequence(NodeId id, Position begin,
                                       Position end) {
  Poll();
  const std::span<const NodeId> parts = tree_.children(tree_[id]);
  Position cuts[Tree::kMaxParts + 1];
  cuts[0] = begin;
  cuts[parts.size()] = end;
  if (GuessCuts(parts, /*may_choose=*/!tree_[id].has_back_references, cuts)) {
    for (size_t i = 0; i < parts.size(); ++i) {
      if (!Divide(parts[i], cuts[i], cuts[i + 1])) return false;
    }
    return true;
  }

  Tails tails = {begin, end, Vector<Marks>(end - begin + 1)};
  automata_.Get(id, Dfa::kTails)
      .ReadBackward(subject_, end, begin, [&](Position position, Marks marks) {
        tails.marks[position - begin] = marks;
        return true;
      });
  return DivideParts(parts, 0, begin, tails);
}

// The fast path for a sequence: gives each part its preferred length without
// checking that the later parts can still match. If the parts then cover the
// match exactly, as they usually do, no division is better, and this returns
// true. The caller sets the first and last of `cuts`, and this function fills
// in the boundaries between the parts. Unless `may_choose`, it succeeds only if
// fixed lengths force the division.
bool SubmatchExtractor::GuessCuts(std::span<const NodeId> parts,
                                  bool may_choose, std::span<Position> cuts) {
  // Parts of a fixed length at either end have no choice.
  size_t first = 0;
  size_t last = parts.size() - 1;
  for (; first < last && tree_[parts[first]].length != Node::kVaries; ++first) {
    cuts[first + 1] = cuts[first] + tree_[parts[first]].length;
  }
  for (; first < last && tree_[parts[last]].length != Node::kVaries; --last) {
    cuts[last] = cuts[last + 1] - tree_[parts[last]].length;
  }
  if (first == last || !may_choose) return first == last;

  const Position end = cuts[last + 1];
  for (size_t i = first; i < last; ++i) {
    cuts[i + 1] = FindEnd(parts[i], cuts[i],
                          {cuts[i], end, WantsShortestShare(tree_[parts[i]])});
    if (cuts[i + 1] == kNowhere) return false;
  }
  return Matches(parts[last], cuts[last], end);
}

// Divides the text from `begin` among `parts[index]` and the later parts. Only
// back references cause backtracking: without them, the first end that is tried
// for a part is the right one.
bool SubmatchExtractor::DivideParts(std::span<const NodeId> parts, size_t index,
                                    Position begin, const Tails& tails) {
  const NodeId id = parts[index];
  if (index + 1 == parts.size()) return Divide(id, begin, tails.end);
  const auto leaves_a_tail = [&](Position end) {
    return (tails.marks[end - tails.begin] >> (index + 1) & 1) != 0;
  };
  const Node& part = tree_[id];
  Ends ends = {begin, tails.end, WantsShortestShare(part)};
  if (part.kind == Node::kBackReference) {
    const MatchRange group = groups_[part.number];
    ends.lowest = begin + group.end - group.begin;
    ends.highest = std::min(ends.highest, ends.lowest);
  }
  while (true) {
    const Position end = FindEnd(id, begin, ends, leaves_a_tail);
    if (end == kNowhere) return false;
    if (Divide(id, begin, end) && DivideParts(parts, index + 1, end, tails)) {
      return true;
    }
    Unset(part);
    ends.Exclude(end);
  }
}

bool SubmatchExtractor::DivideRepeat(const Node& node, Position begin,
                                     Position end) {
  const Quantifier quantifier = node.quantifier;
  const Node& body = tree_[tree_.child(node)];
  if (body.kind == Node::kBackReference) {
    return RepeatsGroup(body.number, quantifier, begin, end);
  }
  if (begin == end && quantifier.min == 0) return true;
  if (quantifier.max == 1) return Divide(tree_.child(node), begin, end);
  if (body.length != Node::kVaries && !body.has_back_references) {
    return Divide(tree_.child(node), end - body.length, end);
  }
  if (node.unrolled != kNoNode) return Divide(node.unrolled, begin, end);
  return DivideIterations(node, begin, end);
}

// Gives each iteration the length that the body prefers, and backtracks at a
// dead end. The groups keep what they captured in the last iteration.
bool SubmatchExtractor::DivideIterations(const Node& node, Position begin,
                                         Position end) {
  const NodeId body = tree_.child(node);
  const Ends all = {begin, end,
                    tree_[body].preference == Preference::kShortest};
  Iterations iterations(node.quantifier, begin, end);
  Ends ends = all;
  while (true) {
    const Position from = iterations.position();
    const Position to = FindEnd(body, from, ends, [&](Position candidate) {
      return iterations.MayEndAt(candidate);
    });
    if (to == kNowhere) {
      if (!iterations.BackUp()) return false;
      ends = all;
      ends.Exclude(from);
      continue;
    }
    if (to == end || node.has_back_references) {
      Unset(node);
      if (!Divide(body, from, to)) {
        ends.Exclude(to);
        continue;
      }
    }
    if (to == end) return true;
    iterations.Advance(to);
    ends = all;
  }
}

// Whether the text from `begin` to `end` is copies of what a group matched.
bool SubmatchExtractor::RepeatsGroup(int number, Quantifier quantifier,
                                     Position begin, Position end) const {
  const MatchRange group = groups_[number];
  if (group.begin == kNowhere) return false;
  const Position length = group.end - group.begin;
  if (length == 0) return begin == end;
  const Position copies = (end - begin) / length;
  if (copies * length != end - begin || copies < quantifier.min ||
      (copies > quantifier.max && quantifier.max != Quantifier::kUnbounded)) {
    return false;
  }
  for (Position copy = begin; copy < end; copy += length) {
    for (Position i = 0; i < length; ++i) {
      Poll();
      const char32_t a = subject_.text[group.begin + i];
      const char32_t b = subject_.text[copy + i];
      if (a != b && (!tree_.ignores_case || ToLower(a) != ToLower(b))) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace tcl::regex
