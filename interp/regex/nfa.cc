#include "interp/regex/nfa.h"

#include "interp/regex/alphabet.h"

namespace tcl::regex {
namespace {

using Instruction = Nfa::Instruction;

// Builds an NFA from its end to its start. Each Build method takes `next`, the
// instruction that follows the fragment, and returns the fragment's entry.
class NfaBuilder {
 public:
  NfaBuilder(const Tree& tree, bool is_backward)
      : tree_(tree), is_backward_(is_backward) {}

  int32_t Emit(Instruction::Operation operation, int32_t operand,
               int32_t next) {
    nfa_.program.push_back({operation, operand, next});
    return static_cast<int32_t>(nfa_.program.size() - 1);
  }

  int32_t Build(NodeId id, int32_t next) {
    CheckStack();
    const Node& node = tree_[id];
    switch (node.kind) {
      case Node::kSet:
        return Emit(Instruction::kConsume, node.number, next);
      case Node::kAssertion:
        nfa_.has_assertions = true;
        return Emit(Instruction::kAssert, static_cast<int32_t>(node.assertion),
                    next);
      case Node::kLookahead:
        return Emit(Instruction::kLookAhead, id, next);
      case Node::kBackReference:
      case Node::kGroup:
        return Build(tree_.child(node), next);
      case Node::kRepeat:
        return BuildRepeat(tree_.child(node), node.quantifier, next);
      case Node::kSequence:
        return BuildSequence(tree_.children(node), next);
      case Node::kAlternation:
        return BuildAlternation(tree_.children(node), next);
    }
    return next;
  }

  Nfa Finish(int32_t entry) {
    nfa_.entry = entry;
    return std::move(nfa_);
  }

  Nfa BuildWhole(NodeId id) {
    return Finish(Build(id, Emit(Instruction::kMark, 0, Nfa::kStop)));
  }

 private:
  int32_t BuildRepeat(NodeId body, Quantifier quantifier, int32_t next) {
    int32_t entry = next;
    int required = quantifier.min;
    if (quantifier.max == Quantifier::kUnbounded) {
      const int32_t loop = Emit(Instruction::kFork, Nfa::kStop, next);
      const int32_t iteration = Build(body, loop);
      nfa_.program[loop].operand = iteration;
      entry = required-- > 0 ? iteration : loop;
    } else {
      for (int i = quantifier.min; i < quantifier.max; ++i) {
        entry = Emit(Instruction::kFork, Build(body, entry), next);
      }
    }
    for (; required > 0; --required) entry = Build(body, entry);
    return entry;
  }

  int32_t BuildSequence(std::span<const NodeId> parts, int32_t next) {
    for (size_t i = 0; i < parts.size(); ++i) {
      next = Build(parts[is_backward_ ? i : parts.size() - 1 - i], next);
    }
    return next;
  }

  int32_t BuildAlternation(std::span<const NodeId> branches, int32_t next) {
    int32_t entry = Build(branches[0], next);
    for (const NodeId branch : branches.subspan(1)) {
      entry = Emit(Instruction::kFork, Build(branch, next), entry);
    }
    return entry;
  }

  const Tree& tree_;
  bool is_backward_;
  Nfa nfa_;
};

// Returns whether some character of `set` is classified as `side`.
bool HasCharOfSide(const CharSet& set, Side side) {
  if (side == Side::kNewline) return set.Has('\n');
  if (side != Side::kWord && side != Side::kOther) return false;
  Bitmap candidates = NarrowMembers(NamedClass::kWord);
  if (side == Side::kOther) {
    candidates.Add('\n');
    candidates = ~candidates;
  }
  // Wide members are not examined: a set with no narrow member is assumed to
  // qualify.
  return set.narrow().empty() || !(set.narrow() & candidates).empty();
}

// Returns whether `nfa` matches some text. If `must_be_empty`, the match must
// consume no character and pass through no lookahead.
bool CanMatch(const Tree& tree, const Nfa& nfa, bool must_be_empty) {
  struct Place {
    int32_t instruction;
    Side before;
    Side after;
  };
  Vector<Place> pending;
  Vector<uint32_t> seen(nfa.program.size());
  const auto reach = [&](Place place) {
    const uint32_t bit = 1U << (static_cast<int>(place.before) * kSideCount +
                                static_cast<int>(place.after));
    if ((seen[place.instruction] & bit) == 0) pending.push_back(place);
    seen[place.instruction] |= bit;
  };
  const auto reach_after = [&](int32_t instruction, Side before) {
    for (Side after :
         {Side::kEdge, Side::kNewline, Side::kWord, Side::kOther}) {
      reach({instruction, before, after});
    }
  };
  for (int i = 0; i < kSideCount; ++i) {
    reach_after(nfa.entry, static_cast<Side>(i));
  }
  while (!pending.empty()) {
    Poll();
    const auto [index, before, after] = pending.back();
    pending.pop_back();
    const auto [operation, operand, next] = nfa.program[index];
    if (operation == Instruction::kMark) return true;
    if (operation == Instruction::kFork) {
      reach({operand, before, after});
      reach({next, before, after});
    } else if (operation == Instruction::kAssert) {
      if (Holds(static_cast<Assertion>(operand), before, after)) {
        reach({next, before, after});
      }
    } else if (must_be_empty) {
      continue;
    } else if (operation == Instruction::kLookAhead) {
      reach({next, before, after});
    } else if (HasCharOfSide(tree.sets()[operand], after)) {
      reach_after(next, after);
    }
  }
  return false;
}

}  // namespace

Nfa Nfa::Forward(const Tree& tree, NodeId node) {
  return NfaBuilder(tree, /*is_backward=*/false).BuildWhole(node);
}

Nfa Nfa::Backward(const Tree& tree, NodeId node) {
  return NfaBuilder(tree, /*is_backward=*/true).BuildWhole(node);
}

Nfa Nfa::Tails(const Tree& tree, NodeId sequence) {
  NfaBuilder builder(tree, /*is_backward=*/true);
  const std::span<const NodeId> parts = tree.children(tree[sequence]);
  int32_t next = kStop;
  for (size_t i = 1; i < parts.size(); ++i) {
    next = builder.Emit(Instruction::kMark, static_cast<int32_t>(i), next);
    next = builder.Build(parts[i], next);
  }
  return builder.Finish(next);
}

void AddMatchTraits(const Tree& tree, Traits* traits) {
  const Nfa nfa = Nfa::Forward(tree, tree.root);
  if (CanMatch(tree, nfa, /*must_be_empty=*/true)) {
    traits->Add(Trait::kMatchesEmpty);
  } else if (!CanMatch(tree, nfa, /*must_be_empty=*/false)) {
    traits->Add(Trait::kImpossible);
  }
}

}  // namespace tcl::regex
