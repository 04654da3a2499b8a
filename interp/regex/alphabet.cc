#include "interp/regex/alphabet.h"

#include <algorithm>

namespace tcl::regex {
namespace {

// Partition refinement: splits each of `blocks` into the characters that are in
// `members` and those that are not.
void Refine(const Bitmap& members, Vector<Bitmap>* blocks) {
  const Bitmap others = ~members;
  for (size_t i = 0, count = blocks->size(); i < count; ++i) {
    const Bitmap inside = (*blocks)[i] & members;
    if (inside.empty() || inside == (*blocks)[i]) continue;
    blocks->push_back(inside);
    (*blocks)[i] = (*blocks)[i] & others;
  }
}

}  // namespace

bool Holds(Assertion assertion, Side before, Side after) {
  switch (assertion) {
    case Assertion::kSearchStart:
      return before == Side::kEdge || before == Side::kCut;
    case Assertion::kTextStart:
      return before == Side::kEdge;
    case Assertion::kLineStart:
      return before == Side::kEdge || before == Side::kNewline;
    case Assertion::kTextEnd:
      return after == Side::kEdge;
    case Assertion::kLineEnd:
      return after == Side::kEdge || after == Side::kNewline;
    case Assertion::kWordStart:
      return before != Side::kWord && after == Side::kWord;
    case Assertion::kWordEnd:
      return before == Side::kWord && after != Side::kWord;
    case Assertion::kWordEdge:
      return (before == Side::kWord) != (after == Side::kWord);
    case Assertion::kNoWordEdge:
      return (before == Side::kWord) == (after == Side::kWord);
  }
  return false;
}

Alphabet::Alphabet(const Tree& tree)
    : looks_for_words_(tree.looks_for_words()),
      looks_for_lines_(tree.looks_for_lines()),
      columns_({{0, Side::kEdge}, {0, Side::kCut}}) {
  AssignNarrowColumns(tree);
  if (looks_for_words_) classes_ = MaskOf(NamedClass::kWord);
  for (const CharSet& set : tree.sets()) {
    classes_ |= set.classes();
    for (const CharSet::Range range : set.wide_ranges()) {
      boundaries_.insert(boundaries_.end(), {range.first, range.last + 1});
    }
  }
  std::sort(boundaries_.begin(), boundaries_.end());
}

void Alphabet::AssignNarrowColumns(const Tree& tree) {
  Vector<Bitmap> blocks = {~Bitmap()};
  if (looks_for_words_) Refine(NarrowMembers(NamedClass::kWord), &blocks);
  if (looks_for_lines_) {
    Bitmap newline;
    newline.Add('\n');
    Refine(newline, &blocks);
  }
  for (const CharSet& set : tree.sets()) {
    Poll();
    Refine(set.narrow(), &blocks);
  }
  for (const Bitmap& block : blocks) {
    char32_t example = 0;
    const auto column = static_cast<uint16_t>(column_count());
    block.ForEach([&](char32_t c) { narrow_[example = c] = column; });
    AddColumn(example);
  }
}

Column Alphabet::AddColumn(char32_t example) {
  Side side = Side::kOther;
  if (looks_for_lines_ && example == '\n') side = Side::kNewline;
  if (looks_for_words_ && ClassesOf(example, MaskOf(NamedClass::kWord)) != 0) {
    side = Side::kWord;
  }
  columns_.push_back({example, side});
  return column_count() - 1;
}

Column Alphabet::LookUpWide(char32_t c) {
  recent_.resize(kRecentCount);
  const uint64_t interval =
      std::upper_bound(boundaries_.begin(), boundaries_.end(), c) -
      boundaries_.begin();
  const uint64_t key = interval << 16 | ClassesOf(c, classes_);
  auto place = std::partition_point(
      wide_.begin(), wide_.end(),
      [key](const Assignment& other) { return other.key < key; });
  if (place == wide_.end() || place->key != key) {
    place = wide_.insert(place, {key, AddColumn(c)});
  }
  recent_[c % kRecentCount] = {c, place->column};
  return place->column;
}

}  // namespace tcl::regex
