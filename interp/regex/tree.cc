#include "interp/regex/tree.h"

#include <algorithm>

namespace tcl::regex {
namespace {

// These bound an automaton's memory, and its work for one character.
constexpr int32_t kMaxSize = 1 << 20;
constexpr int32_t kMaxPathLength = 1 << 15;

// Saturates a size or length, so that an oversized pattern cannot overflow it.
int32_t Capped(int32_t measure) { return std::min(measure, kMaxSize + 1); }

bool Clash(Preference a, Preference b) {
  return a != b && a != Preference::kNone && b != Preference::kNone;
}

// Merges the attributes of `child` into `parent`. The first preference wins.
void Inherit(const Node& child, Node* parent) {
  parent->has_clash |=
      child.has_clash || Clash(parent->preference, child.preference);
  if (parent->preference == Preference::kNone) {
    parent->preference = child.preference;
  }
  parent->share = parent->preference;
  parent->has_back_references |= child.has_back_references;
  parent->has_lookahead |= child.has_lookahead;
  if (child.has_groups()) {
    if (!parent->has_groups()) parent->first_group = child.first_group;
    parent->end_group = child.end_group;
  }
  parent->size = Capped(parent->size + child.size);
}

}  // namespace

NodeId Tree::Add(Node node, std::span<const NodeId> children) {
  is_too_big_ |= node.size > kMaxSize || node.path_length > kMaxPathLength;
  node.first_child = static_cast<int32_t>(children_.size());
  node.child_count = static_cast<int32_t>(children.size());
  children_.insert(children_.end(), children.begin(), children.end());
  nodes_.push_back(node);
  return static_cast<NodeId>(nodes_.size() - 1);
}

NodeId Tree::AddSet(CharSet set) {
  const auto number = static_cast<int32_t>(sets_.size());
  sets_.push_back(std::move(set));
  return Add(
      {.kind = Node::kSet, .number = number, .length = 1, .path_length = 1},
      {});
}

NodeId Tree::AddAssertion(Assertion assertion) {
  looks_for_words_ |= assertion >= Assertion::kWordStart;
  looks_for_lines_ |=
      assertion == Assertion::kLineStart || assertion == Assertion::kLineEnd;
  return Add({.kind = Node::kAssertion, .assertion = assertion}, {});
}

NodeId Tree::AddLookahead(NodeId body, bool is_negated) {
  has_nested_lookahead_ |= nodes_[body].has_lookahead;
  return Add({.kind = Node::kLookahead,
              .is_negated = is_negated,
              .number = lookahead_count_++,
              .has_lookahead = true,
              .size = Capped(nodes_[body].size + 1)},
             {&body, 1});
}

NodeId Tree::AddBackReference(NodeId group) {
  const Node& target = nodes_[group];
  return Add({.kind = Node::kBackReference,
              .number = target.number,
              .has_back_references = true,
              .has_lookahead = target.has_lookahead,
              .length = target.length,
              .size = target.size,
              .path_length = target.path_length},
             {&group, 1});
}

NodeId Tree::AddGroup(NodeId body, int number) {
  Node node = {.kind = Node::kGroup,
               .number = number,
               .first_group = number,
               .end_group = number + 1,
               .length = nodes_[body].length,
               .path_length = nodes_[body].path_length};
  Inherit(nodes_[body], &node);
  return Add(node, {&body, 1});
}

Node Tree::Repeat(NodeId atom, Quantifier quantifier) const {
  const Node& body = nodes_[atom];
  Node node = {.kind = Node::kRepeat,
               .quantifier = quantifier,
               .preference = quantifier.preference};
  Inherit(body, &node);
  const int copies = quantifier.max == Quantifier::kUnbounded
                         ? std::max<int>(quantifier.min, 1)
                         : quantifier.max;
  node.size = Capped(copies * (body.size + 1));
  node.path_length = Capped(copies * body.path_length);
  node.length = quantifier.min == quantifier.max && body.length != Node::kVaries
                    ? Capped(copies * body.length)
                    : Node::kVaries;
  return node;
}

// Adds a repeat that does not capture the groups inside it.
NodeId Tree::AddPlainRepeat(NodeId atom, Quantifier quantifier) {
  Node node = Repeat(atom, quantifier);
  node.end_group = node.first_group;
  return Add(node, {&atom, 1});
}

NodeId Tree::AddRepeat(NodeId atom, Quantifier quantifier) {
  if (quantifier.max == 0) return AddSequence({});
  Node node = Repeat(atom, quantifier);
  if (quantifier.min == 1 && quantifier.max == 1) {
    node.share = nodes_[atom].preference;
  } else if (quantifier.min > 0 && node.has_groups() &&
             !node.has_back_references) {
    --quantifier.min;
    if (quantifier.max != Quantifier::kUnbounded) --quantifier.max;
    const NodeId parts[] = {AddPlainRepeat(atom, quantifier), atom};
    node.unrolled = AddSequence(parts);
  }
  return Add(node, {&atom, 1});
}

NodeId Tree::AddSequence(std::span<const NodeId> parts) {
  Node node = {.kind = Node::kSequence};
  for (const NodeId id : parts) {
    const Node& part = nodes_[id];
    Inherit(part, &node);
    node.path_length = Capped(node.path_length + part.path_length);
    node.length = node.length == Node::kVaries || part.length == Node::kVaries
                      ? Node::kVaries
                      : Capped(node.length + part.length);
  }
  // A single part replaces the sequence, unless that would change how a
  // quantifier treats it.
  if (parts.size() == 1 && nodes_[parts[0]].share == node.share &&
      nodes_[parts[0]].kind != Node::kBackReference) {
    return parts[0];
  }
  return Add(node, parts);
}

NodeId Tree::AddBranch(std::span<const NodeId> pieces) {
  Vector<NodeId> parts;
  for (size_t next = 0; next < pieces.size();) {
    const size_t first = next;
    Node run;
    for (; next < pieces.size(); ++next) {
      Inherit(nodes_[pieces[next]], &run);
      if (!run.is_plain()) break;
    }
    if (next > first) {
      parts.push_back(AddSequence(pieces.subspan(first, next - first)));
    }
    if (next < pieces.size()) parts.push_back(pieces[next++]);
  }
  while (parts.size() > kMaxParts) {
    const NodeId tail = AddSequence(std::span(parts).last(kMaxParts));
    parts.resize(parts.size() - kMaxParts);
    parts.push_back(tail);
  }
  return AddSequence(parts);
}

NodeId Tree::AddAlternation(std::span<const NodeId> branches) {
  if (branches.size() == 1) return branches[0];
  Node node = {.kind = Node::kAlternation,
               .preference = Preference::kLongest,
               .length = nodes_[branches[0]].length};
  for (const NodeId id : branches) {
    const Node& branch = nodes_[id];
    Inherit(branch, &node);
    ++node.size;
    node.path_length = std::max(node.path_length, branch.path_length);
    if (branch.length != node.length) node.length = Node::kVaries;
  }
  return Add(node, branches);
}

}  // namespace tcl::regex
