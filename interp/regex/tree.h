// The syntax tree of a pattern.
//
// The tree's shape also determines how a match is divided among groups. A node
// is "plain" if it contains no group, no back reference and no clash between
// greedy and non-greedy preferences. In a sequence that is not plain, adjacent
// plain pieces are merged into one child, or "part". From left to right, each
// part then takes the longest or shortest share of the match, as it prefers.
#ifndef INTERP_REGEX_TREE_H_
#define INTERP_REGEX_TREE_H_

#include <cstdint>
#include <span>

#include "interp/regex/char_set.h"
#include "interp/regex/types.h"
#include "interp/value/memory.h"

namespace tcl::regex {

using NodeId = int32_t;
inline constexpr NodeId kNoNode = -1;

enum class Preference : uint8_t { kNone, kLongest, kShortest };

enum class Assertion : uint8_t {
  kSearchStart,  // \A
  kTextStart,    // ^
  kLineStart,    // ^, when it anchors at lines
  kTextEnd,      // \Z and $
  kLineEnd,      // $, when it anchors at lines
  kWordStart,    // \m
  kWordEnd,      // \M
  kWordEdge,     // \y
  kNoWordEdge,   // \Y
};

struct Quantifier {
  static constexpr int kUnbounded = INT16_MAX;

  int16_t min = 1;
  int16_t max = 1;
  Preference preference = Preference::kNone;
};

struct Node {
  enum Kind : uint8_t {
    kSet,
    kAssertion,
    kLookahead,
    kBackReference,  // Its child is the group, whose pattern approximates it.
    kGroup,
    kRepeat,
    kSequence,
    kAlternation,
  };
  static constexpr int32_t kVaries = -1;

  bool has_groups() const { return first_group < end_group; }
  // Whether the SubmatchExtractor must descend into this node.
  bool needs_dividing() const { return has_groups() || has_back_references; }
  bool is_plain() const { return !needs_dividing() && !has_clash; }

  Kind kind = kSequence;
  Assertion assertion = Assertion::kSearchStart;
  bool is_negated = false;  // For a lookahead.
  Quantifier quantifier;    // For a repeat.
  // The number of a set, lookahead or group; for a back reference, its group's.
  int32_t number = 0;
  // For some repeats that contain groups, the equivalent sequence: `x{m,n}` as
  // `x{m-1,n-1}x`, where only the last `x` captures.
  NodeId unrolled = kNoNode;

  Preference preference = Preference::kNone;
  // The node's preference as a part of a sequence. It differs from `preference`
  // only for a {1,1} repeat.
  Preference share = Preference::kNone;
  // Whether the subtree mixes greedy and non-greedy preferences.
  bool has_clash = false;
  bool has_back_references = false;
  bool has_lookahead = false;
  // The half-open range of the group numbers in the subtree.
  int32_t first_group = 0;
  int32_t end_group = 0;

  int32_t length = 0;  // The length of every match, or kVaries.
  int32_t size = 1;    // An upper bound on the number of its NFA instructions.
  // The most kConsume instructions on one path through its NFA.
  int32_t path_length = 0;

  int32_t first_child = 0;
  int32_t child_count = 0;
};

class Tree {
 public:
  // A sequence that needs dividing has at most this many parts.
  static constexpr size_t kMaxParts = 30;

  const Node& operator[](NodeId id) const { return nodes_[id]; }
  size_t size() const { return nodes_.size(); }
  std::span<const NodeId> children(const Node& node) const {
    return {children_.data() + node.first_child,
            static_cast<size_t>(node.child_count)};
  }
  NodeId child(const Node& node) const { return children_[node.first_child]; }
  // Returns the node inside any groups that wrap `id`.
  NodeId Unwrap(NodeId id) const {
    while (nodes_[id].kind == Node::kGroup) id = child(nodes_[id]);
    return id;
  }

  const Vector<CharSet>& sets() const { return sets_; }
  const CharSet& set(const Node& node) const { return sets_[node.number]; }
  bool looks_for_words() const { return looks_for_words_; }
  bool looks_for_lines() const { return looks_for_lines_; }
  bool has_nested_lookahead() const { return has_nested_lookahead_; }
  // Whether any node exceeds the limits on an automaton's size.
  bool is_too_big() const { return is_too_big_; }

  // Each of these adds a node and returns its id. Nodes may be shared, so a
  // node can have several parents.
  NodeId AddSet(CharSet set);
  NodeId AddAssertion(Assertion assertion);
  NodeId AddLookahead(NodeId body, bool is_negated);
  NodeId AddBackReference(NodeId group);
  NodeId AddGroup(NodeId body, int number);
  NodeId AddRepeat(NodeId atom, Quantifier quantifier);
  NodeId AddBranch(std::span<const NodeId> pieces);
  NodeId AddAlternation(std::span<const NodeId> branches);

  NodeId root = kNoNode;
  int group_count = 0;
  bool ignores_case = false;
  Traits traits;  // The traits that the syntax alone reveals.

 private:
  NodeId Add(Node node, std::span<const NodeId> children);
  NodeId AddPlainRepeat(NodeId atom, Quantifier quantifier);
  NodeId AddSequence(std::span<const NodeId> parts);
  Node Repeat(NodeId atom, Quantifier quantifier) const;

  Vector<Node> nodes_;
  Vector<NodeId> children_;
  Vector<CharSet> sets_;
  int lookahead_count_ = 0;
  bool looks_for_words_ = false;
  bool looks_for_lines_ = false;
  bool has_nested_lookahead_ = false;
  bool is_too_big_ = false;
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_TREE_H_
