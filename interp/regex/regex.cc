#include "interp/regex/regex.h"

#include <algorithm>

#include "interp/regex/parser.h"
#include "interp/regex/submatches.h"

namespace tcl::regex {
namespace {

// These decide when Find switches to FindInOnePass. A failed match attempt
// costs the characters that it read plus kAttemptCost. Find switches once the
// total exceeds the distance advanced by more than kWasteAllowance.
constexpr Position kAttemptCost = 4;
constexpr Position kWasteAllowance = 24;

}  // namespace

Ref<Regex> Regex::Compile(const Chars& pattern, Options options, Error* error) {
  Tree tree;
  *error = Parse(pattern, options, &tree);
  if (*error != Error::kNone) return nullptr;
  return New<Regex>(std::move(tree), options);
}

Regex::Regex(Tree tree, Options options)
    : options_(options),
      automata_(std::move(tree)),
      start_finder_(automata_.tree()) {}

Traits Regex::ComputeTraits() const {
  Traits traits = tree().traits;
  AddMatchTraits(tree(), &traits);
  if (tree()[tree().root].preference == Preference::kShortest) {
    traits.Add(Trait::kPrefersShortest);
  }
  return traits;
}

bool Regex::Search(const Chars& text, Position start, bool begins_line,
                   std::span<MatchRange> ranges) {
  Subject subject = {text, start, begins_line};
  if (!start_finder_.MayMatch(subject)) return false;
  if (tree()[tree().root].has_back_references) {
    return SearchWithBackReferences(subject, ranges);
  }
  const MatchRange match = Find(subject, start, /*is_exact=*/!ranges.empty());
  if (match.end == kNowhere) return false;
  if (!ranges.empty()) ranges[0] = match;
  if (ranges.size() > 1) {
    std::fill(ranges.begin() + 1, ranges.end(), MatchRange());
    SubmatchExtractor(automata_, subject, ranges)
        .Divide(tree().root, match.begin, match.end);
  }
  return true;
}

// Tries an anchored match at each candidate start, which is fastest while few
// attempts fail. That can take quadratic time, so it falls back to
// FindInOnePass when failures cost too much.
MatchRange Regex::Find(Subject& subject, Position from, bool is_exact) {
  const bool wants_longest =
      is_exact && tree()[tree().root].preference != Preference::kShortest;
  Position waste = 0;
  for (Position begin = from;; ++begin) {
    begin = start_finder_.Find(subject, begin);
    if (begin == kNowhere) return {};
    if (const Position length = start_finder_.sure_length(subject)) {
      return {begin, begin + length};
    }
    if (waste > begin - from + kWasteAllowance) {
      return FindInOnePass(subject, begin, is_exact);
    }
    Position end = kNowhere;
    const Position reached = automata_.Get(tree().root, Dfa::kForward)
                                 .ReadForward(subject, begin, subject.end(),
                                              [&](Position position, Marks) {
                                                end = position;
                                                return wants_longest;
                                              });
    if (end != kNowhere) return {begin, end};
    waste += reached - begin + kAttemptCost;
  }
}

// Reads forward to find the match's end, and back from there for its start.
MatchRange Regex::FindInOnePass(Subject& subject, Position from,
                                bool is_exact) {
  MatchRange match;
  automata_.Get(tree().root, Dfa::kSearching)
      .ReadForward(subject, from, subject.end(), [&](Position position, Marks) {
        match.end = position;
        return is_exact;
      });
  if (match.end == kNowhere || !is_exact) return match;
  automata_.Get(tree().root, Dfa::kBackward)
      .ReadBackward(subject, match.end, from, [&](Position position, Marks) {
        match.begin = position;
        return true;
      });
  return match;
}

bool Regex::SearchWithBackReferences(Subject& subject,
                                     std::span<MatchRange> ranges) {
  Vector<MatchRange> groups(group_count() + 1);
  SubmatchExtractor extractor(automata_, subject, groups);
  for (Position from = subject.begin;;) {
    const Position begin = Find(subject, from, /*is_exact=*/true).begin;
    if (begin == kNowhere) return false;
    groups[0] = {begin, extractor.DivideBestMatch(begin)};
    if (groups[0].end != kNowhere) break;
    from = begin + 1;
  }
  std::copy_n(groups.begin(), ranges.size(), ranges.begin());
  return true;
}

}  // namespace tcl::regex
