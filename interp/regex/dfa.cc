#include "interp/regex/dfa.h"

#include <algorithm>

namespace tcl::regex {
namespace {

using Instruction = Nfa::Instruction;

// Once the states of all a pattern's DFAs exceed kMaxStateBytes, any DFA that
// holds more than kFewStateBytes clears its cache before it adds a transition.
constexpr size_t kMaxStateBytes = 1 << 20;
constexpr size_t kFewStateBytes = 4 << 10;

// A key identifies a DFA state. It consists of these fields and then a list of
// cohorts, each terminated by kCohortEnd. A cohort is the sorted list of NFA
// instructions reached by the match attempt that began at one position. The
// earliest attempt comes first. Only a kSearching DFA has more than one cohort.
//
//   kMarksField      the marks reached on entering the state, and kDead
//   kSideField       the Side of the character just read
//   kIsSeekingField  1 if a new attempt still starts at each position
enum KeyField { kMarksField, kSideField, kIsSeekingField, kFieldCount };
constexpr int32_t kCohortEnd = -1;

Nfa BuildNfa(const Tree& tree, NodeId node, Dfa::Kind kind) {
  if (kind == Dfa::kTails) return Nfa::Tails(tree, node);
  if (kind == Dfa::kBackward) return Nfa::Backward(tree, node);
  return Nfa::Forward(tree, node);
}

template <typename T>
void Release(Vector<T>* vector) {
  Vector<T>().swap(*vector);
}

}  // namespace

// The context of the transition that is being computed.
struct Dfa::Step {
  Subject& subject;
  Position position;
  Column column;
  Side before = Side::kOther;
  Side after = Side::kOther;
  Marks marks = 0;
};

Dfa::Dfa(Automata& owner, NodeId node, Kind kind)
    : owner_(owner),
      alphabet_(owner.alphabet_),
      kind_(kind),
      prefers_shortest_(owner.tree()[node].preference == Preference::kShortest),
      nfa_(BuildNfa(owner.tree(), node, kind)),
      width_(alphabet_.column_count()),
      last_visits_(nfa_.program.size()) {}

Dfa::State Dfa::AddStart(Side behind) {
  key_ = {0, static_cast<int32_t>(behind), kind_ == kSearching ? 1 : 0};
  if (kind_ != kSearching) key_.insert(key_.end(), {nfa_.entry, kCohortEnd});
  return starts_[static_cast<int>(behind)] = Intern();
}

Dfa::State Dfa::StepSlowly(State state, Column column, Subject& subject,
                           Position position) {
  State next = column < width_ ? table_[state + column] : kUnknown;
  while (next < kUnknown) {
    const DecisionNode& decision = decisions_[~next];
    const bool holds =
        owner_.LookaheadHolds(decision.lookahead, subject, position);
    next = decision.outcomes[holds ? 1 : 0];
  }
  if (next != kUnknown) return next;

  Poll();
  if (column >= width_ ||
      (owner_.state_bytes_ > kMaxStateBytes && bytes_ > kFewStateBytes)) {
    state = ClearCacheExcept(state);
  }
  Step step = {subject, position, column};
  ComputeKey(KeyOf(state), step);
  next = Intern();
  Link(state, column, next);
  return next;
}

// Sets `key_` to the key of the state that `step` leads to from the state whose
// key is `from`.
void Dfa::ComputeKey(std::span<const int32_t> from, Step& step) {
  const Side ahead = alphabet_.side(step.column);
  step.before = static_cast<Side>(from[kSideField]);
  step.after = ahead;
  if (kind_ == kTails || kind_ == kBackward) std::swap(step.before, step.after);
  ++step_count_;
  answers_.clear();
  key_.assign(kFieldCount, 0);

  bool is_seeking = from[kIsSeekingField] != 0;
  size_t cohort = key_.size();
  for (const int32_t instruction : from.subspan(kFieldCount)) {
    if (instruction != kCohortEnd) {
      Follow(instruction, step);
    } else if (EndCohort(cohort, step)) {
      cohort = key_.size();
    } else {
      is_seeking = false;
      break;
    }
  }
  if (is_seeking) {
    Follow(nfa_.entry, step);
    is_seeking = EndCohort(cohort, step);
  }

  const bool is_dead = key_.size() == kFieldCount && !is_seeking;
  key_[kMarksField] = static_cast<int32_t>(step.marks | (is_dead ? kDead : 0));
  key_[kSideField] = static_cast<int32_t>(
      nfa_.has_assertions && !is_dead ? ahead : Side::kOther);
  key_[kIsSeekingField] = is_seeking ? 1 : 0;
}

// Walks the epsilon closure of the instruction `first`. For each instruction in
// it that consumes the step's character, appends the successor to `key_`.
void Dfa::Follow(int32_t first, Step& step) {
  const Vector<CharSet>& sets = owner_.tree().sets();
  pending_.assign(1, first);
  while (!pending_.empty()) {
    const int32_t index = pending_.back();
    pending_.pop_back();
    if (index == Nfa::kStop || last_visits_[index] == step_count_) continue;
    last_visits_[index] = step_count_;
    const auto [operation, operand, next] = nfa_.program[index];
    bool goes_on = true;
    switch (operation) {
      case Instruction::kConsume:
        if (step.column >= Alphabet::kFirstCharColumn &&
            sets[operand].Has(alphabet_.example(step.column))) {
          key_.push_back(next);
        }
        goes_on = false;
        break;
      case Instruction::kFork:
        pending_.push_back(operand);
        break;
      case Instruction::kAssert:
        goes_on =
            Holds(static_cast<Assertion>(operand), step.before, step.after);
        break;
      case Instruction::kLookAhead:
        goes_on = owner_.LookaheadHolds(operand, step.subject, step.position);
        answers_.push_back({operand, goes_on});
        break;
      case Instruction::kMark:
        step.marks |= Marks{1} << operand;
        break;
    }
    if (goes_on) pending_.push_back(next);
  }
}

// Terminates the cohort that begins at index `start` of `key_`. Returns false
// if the cohort has matched in a search: later cohorts can then be dropped,
// because the leftmost match wins.
bool Dfa::EndCohort(size_t start, Step& step) {
  const bool has_won = kind_ == kSearching && step.marks != 0;
  if (has_won && prefers_shortest_) key_.resize(start);
  if (key_.size() > start) {
    const auto first = key_.begin() + static_cast<ptrdiff_t>(start);
    std::sort(first, key_.end());
    key_.erase(std::unique(first, key_.end()), key_.end());
    key_.push_back(kCohortEnd);
  }
  return !has_won;
}

// Caches a transition under the lookahead results in `answers_`. Each result
// determines which lookahead is evaluated next, so the results follow an
// existing path of the decision tree until they extend it.
void Dfa::Link(State from, Column column, State to) {
  if (decisions_.capacity() - decisions_.size() < answers_.size()) {
    decisions_.reserve(2 * decisions_.size() + answers_.size());
  }
  State* slot = &table_[from + column];
  for (const Answer answer : answers_) {
    if (*slot == kUnknown) {
      *slot = ~static_cast<State>(decisions_.size());
      decisions_.push_back({answer.lookahead, {kUnknown, kUnknown}});
      bytes_ += sizeof(DecisionNode);
      owner_.state_bytes_ += sizeof(DecisionNode);
    }
    slot = &decisions_[~*slot].outcomes[answer.holds ? 1 : 0];
  }
  *slot = to;
}

std::span<const int32_t> Dfa::KeyOf(State state) const {
  const int32_t* size = &keys_[table_[state + kKeySlot]];
  return {size + 1, static_cast<size_t>(*size)};
}

Dfa::State& Dfa::BucketFor(std::span<const int32_t> key) {
  uint64_t hash = 0;
  for (const int32_t word : key) {
    hash = (hash + static_cast<uint32_t>(word) + 1) * 0x9E3779B97F4A7C15;
  }
  for (size_t i = hash >> 32;; ++i) {
    State& bucket = buckets_[i & (buckets_.size() - 1)];
    if (bucket == kUnknown) return bucket;
    const std::span<const int32_t> other = KeyOf(bucket);
    if (std::equal(key.begin(), key.end(), other.begin(), other.end())) {
      return bucket;
    }
  }
}

Dfa::State Dfa::Intern() {
  if (2 * state_count_ >= buckets_.size()) {
    Vector<State> old(std::max<size_t>(16, 2 * buckets_.size()), kUnknown);
    old.swap(buckets_);
    for (const State state : old) {
      if (state != kUnknown) BucketFor(KeyOf(state)) = state;
    }
  }
  State& bucket = BucketFor(key_);
  if (bucket != kUnknown) return bucket;

  const auto key_place = static_cast<int32_t>(keys_.size());
  keys_.push_back(static_cast<int32_t>(key_.size()));
  keys_.insert(keys_.end(), key_.begin(), key_.end());
  const auto state = static_cast<State>(table_.size()) - kKeySlot;
  table_.resize(state + width_, kUnknown);
  table_[state + kMarksSlot] = key_[kMarksField];
  table_[state + kKeySlot] = key_place;

  const size_t bytes = (key_.size() + width_ + 6) * sizeof(int32_t);
  bytes_ += bytes;
  owner_.state_bytes_ += bytes;
  ++state_count_;
  return bucket = state;
}

Dfa::State Dfa::ClearCacheExcept(State state) {
  const std::span<const int32_t> key = KeyOf(state);
  key_.assign(key.begin(), key.end());
  Release(&table_);
  Release(&keys_);
  Release(&buckets_);
  Release(&decisions_);
  std::fill(std::begin(starts_), std::end(starts_), kUnknown);
  state_count_ = 0;
  owner_.state_bytes_ -= std::exchange(bytes_, 0);
  // Leaves room for the columns that more wide characters may need.
  const Column needed = alphabet_.column_count();
  if (needed > width_) width_ = needed + needed / 2;
  return Intern();
}

Automata::Automata(Tree tree)
    : tree_(std::move(tree)), alphabet_(tree_), by_node_(2 * tree_.size()) {}

void Automata::Make(NodeId node, Dfa::Kind kind, Ref<Dfa>* dfa) {
  *dfa = New<Dfa>(*this, node, kind);
}

bool Automata::LookaheadHolds(NodeId lookahead, Subject& subject,
                              Position position) {
  CheckStack();
  const Node& node = tree_[lookahead];
  const auto evaluate = [&] {
    bool matches = false;
    Get(tree_.child(node), Dfa::kForward)
        .ReadForward(subject, position, subject.end(), [&](Position, Marks) {
          matches = true;
          return false;
        });
    return matches != node.is_negated;
  };
  if (!tree_.has_nested_lookahead()) return evaluate();

  // Without these answers, each level of nesting would multiply the work.
  const auto number = static_cast<size_t>(node.number);
  const auto offset = static_cast<size_t>(position - subject.begin);
  auto& all = subject.lookahead_answers;
  if (all.size() <= number) all.resize(number + 1);
  if (all[number].size() <= offset) all[number].resize(offset + 1);
  if (!all[number][offset].has_value()) {
    const bool holds = evaluate();
    all[number][offset] = holds;
  }
  return *all[number][offset];
}

}  // namespace tcl::regex
