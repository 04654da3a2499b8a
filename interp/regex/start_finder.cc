#include "interp/regex/start_finder.h"

#include <algorithm>
#include <cstring>

namespace tcl::regex {
namespace {

// Longer needles gain nothing, and memmem is slower with them.
constexpr size_t kMaxLiteralSize = 256;
// In a shorter text, searching for a required literal first saves no time.
constexpr Position kLongText = 64;
constexpr Position kCharsPerPoll = 1 << 16;

bool IsAnchored(const Tree& tree, NodeId id) {
  CheckStack();
  const Node& node = tree[tree.Unwrap(id)];
  const std::span<const NodeId> children = tree.children(node);
  switch (node.kind) {
    case Node::kAssertion:
      return node.assertion == Assertion::kSearchStart ||
             node.assertion == Assertion::kTextStart;
    case Node::kSequence:
      return !children.empty() && IsAnchored(tree, children[0]);
    case Node::kAlternation:
      return std::all_of(children.begin(), children.end(), [&](NodeId branch) {
        return IsAnchored(tree, branch);
      });
    default:
      return false;
  }
}

// Adds to `first` the narrow characters that a match of `id` may begin with.
// Returns whether a match may be empty.
bool AddFirstChars(const Tree& tree, NodeId id, Bitmap* first) {
  CheckStack();
  const Node& node = tree[id];
  switch (node.kind) {
    case Node::kSet:
      *first |= tree.set(node).narrow();
      return false;
    case Node::kAssertion:
    case Node::kLookahead:
      return true;
    case Node::kAlternation: {
      bool may_be_empty = false;
      for (const NodeId branch : tree.children(node)) {
        may_be_empty |= AddFirstChars(tree, branch, first);
      }
      return may_be_empty;
    }
    default:
      for (const NodeId child : tree.children(node)) {
        if (!AddFirstChars(tree, child, first)) return node.quantifier.min == 0;
      }
      return true;
  }
}

// Returns the only member of `bitmap`, or -1 unless it has exactly one.
int OnlyMember(const Bitmap& bitmap) {
  int count = 0;
  int member = -1;
  bitmap.ForEach([&](char32_t c) {
    member = static_cast<int>(c);
    ++count;
  });
  return count == 1 ? member : -1;
}

// Extracts the literal strings that every match in narrow text must contain.
class Literals {
 public:
  explicit Literals(const Tree& tree) : tree_(tree) {
    Walk(tree.root);
    EndRun();
  }

  String first;  // The literal that begins every match, if any.
  String longest_other;
  bool is_all = true;  // Whether the pattern is nothing but `first`.

 private:
  void Walk(NodeId id) {
    CheckStack();
    const Node& node = tree_[tree_.Unwrap(id)];
    if (node.kind == Node::kSequence) {
      for (const NodeId part : tree_.children(node)) Walk(part);
      return;
    }
    const int c =
        node.kind == Node::kSet ? OnlyMember(tree_.set(node).narrow()) : -1;
    if (c >= 0 && run_.size() < kMaxLiteralSize) {
      run_.push_back(static_cast<char>(c));
      return;
    }
    is_all = false;
    if (node.length != 0) EndRun();
  }

  void EndRun() {
    if (std::exchange(is_at_start_, false)) {
      first = run_;
    } else if (run_.size() > longest_other.size()) {
      longest_other = run_;
    }
    run_.clear();
  }

  const Tree& tree_;
  String run_;
  bool is_at_start_ = true;
};

Position FindLiteral(std::string_view text, std::string_view literal,
                     Position from) {
  const void* found =
      literal.size() == 1
          ? std::memchr(text.data() + from, literal[0], text.size() - from)
          : memmem(text.data() + from, text.size() - from, literal.data(),
                   literal.size());
  return found == nullptr ? kNowhere
                          : static_cast<const char*>(found) - text.data();
}

}  // namespace

StartFinder::StartFinder(const Tree& tree)
    : is_anchored_(IsAnchored(tree, tree.root)) {
  Bitmap first;
  may_be_empty_ = AddFirstChars(tree, tree.root, &first);
  if (may_be_empty_) return;
  first.ForEach([&](char32_t c) { may_begin_with_[c] = true; });

  Literals literals(tree);
  prefix_ = std::move(literals.first);
  if (is_anchored_) return;
  if (literals.longest_other.size() > prefix_.size()) {
    infix_ = std::move(literals.longest_other);
  }
  if (const int c = OnlyMember(first); c >= 0 && prefix_.empty()) {
    prefix_.push_back(static_cast<char>(c));
  }
  if (literals.is_all || tree[tree.Unwrap(tree.root)].kind == Node::kSet) {
    sure_length_ = tree[tree.root].length;
  }
}

// `infix_` is set only for an unanchored pattern, so this check reads no
// further than the search itself would.
bool StartFinder::MayMatch(const Subject& subject) const {
  return infix_.empty() || subject.text.is_wide() ||
         subject.end() - subject.begin < kLongText ||
         FindLiteral(subject.text.narrow(), infix_, subject.begin) != kNowhere;
}

bool StartFinder::MayBeginAt(const Subject& subject, Position position) const {
  if (may_be_empty_) return true;
  if (position >= subject.end()) return false;
  const char32_t c = subject.text[position];
  if (c < kNarrowCount && !may_begin_with_[c]) return false;
  return subject.text.is_wide() ||
         SameBytes(subject.text.narrow().substr(position, prefix_.size()),
                   prefix_);
}

Position StartFinder::Find(const Subject& subject, Position from) const {
  if (is_anchored_)
    return from == subject.begin && MayBeginAt(subject, from) ? from : kNowhere;
  if (may_be_empty_) return from <= subject.end() ? from : kNowhere;
  if (from >= subject.end()) return kNowhere;
  if (!prefix_.empty() && !subject.text.is_wide()) {
    return FindLiteral(subject.text.narrow(), prefix_, from);
  }
  return subject.WithChars([&](const auto* chars) {
    return FindFirstChar(chars, from, subject.end());
  });
}

template <typename Char>
Position StartFinder::FindFirstChar(const Char* chars, Position from,
                                    Position end) const {
  while (true) {
    const Position pause = std::min(end, from + kCharsPerPoll);
    for (; from < pause; ++from) {
      const char32_t c = chars[from];
      if (c >= kNarrowCount || may_begin_with_[c]) return from;
    }
    if (from == end) return kNowhere;
    Poll();
  }
}

}  // namespace tcl::regex
