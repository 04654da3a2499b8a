#include "interp/regex/char_set.h"

#include <algorithm>

#include "interp/value/unicode.h"

namespace tcl::regex {
namespace {

constexpr size_t kClassCount = static_cast<size_t>(NamedClass::kWord) + 1;
// Unicode keeps all cased letters in its first two planes.
constexpr char32_t kLastCasedCharacter = 0x1FFFF;

bool IsMember(char32_t c, NamedClass named) {
  switch (named) {
    case NamedClass::kAlnum:
      return IsInClass(c, CharClass::kAlnum);
    case NamedClass::kAlpha:
      return IsInClass(c, CharClass::kAlpha);
    case NamedClass::kAscii:
      return IsInClass(c, CharClass::kAscii);
    case NamedClass::kBlank:
      return c == ' ' || c == '\t';
    case NamedClass::kControl:
      return IsInClass(c, CharClass::kControl);
    case NamedClass::kDigit:
      return IsInClass(c, CharClass::kDigit);
    case NamedClass::kGraph:
      return IsInClass(c, CharClass::kGraph);
    case NamedClass::kLower:
      return IsInClass(c, CharClass::kLower);
    case NamedClass::kPrint:
      return IsInClass(c, CharClass::kGraph) ||
             (c >= ' ' && IsInClass(c, CharClass::kSpace));
    case NamedClass::kPunct:
      return IsInClass(c, CharClass::kPunct);
    case NamedClass::kSpace:
      return IsInClass(c, CharClass::kSpace);
    case NamedClass::kUpper:
      return IsInClass(c, CharClass::kUpper);
    case NamedClass::kXDigit:
      return IsInClass(c, CharClass::kXDigit);
    case NamedClass::kWord:
      return IsInClass(c, CharClass::kWordChar);
  }
  return false;
}

std::array<Bitmap, kClassCount> TabulateClasses() {
  std::array<Bitmap, kClassCount> table;
  for (size_t i = 0; i < kClassCount; ++i) {
    for (char32_t c = 0; c < kNarrowCount; ++c) {
      if (IsMember(c, static_cast<NamedClass>(i))) table[i].Add(c);
    }
  }
  return table;
}

}  // namespace

ClassMask ClassesOf(char32_t c, ClassMask candidates) {
  ClassMask found = 0;
  for (unsigned rest = candidates; rest != 0; rest &= rest - 1) {
    const auto named = static_cast<NamedClass>(__builtin_ctz(rest));
    if (IsMember(c, named)) found |= MaskOf(named);
  }
  return found;
}

const Bitmap& NarrowMembers(NamedClass named) {
  static const std::array<Bitmap, kClassCount> kTable = TabulateClasses();
  return kTable[static_cast<size_t>(named)];
}

void CharSet::AddRange(char32_t first, char32_t last) {
  for (; first <= last && first < kNarrowCount; ++first) narrow_.Add(first);
  if (first <= last) wide_ranges_.push_back({first, last});
}

void CharSet::AddRangeInAnyCase(char32_t first, char32_t last) {
  AddRange(first, last);
  for (char32_t c = first; c <= std::min(last, kLastCasedCharacter); ++c) {
    Poll();
    for (const char32_t other : {ToLower(c), ToUpper(c), ToTitle(c)}) {
      if (other < first || other > last) Add(other);
    }
  }
}

void CharSet::AddClass(NamedClass named) {
  narrow_ |= NarrowMembers(named);
  classes_ |= MaskOf(named);
}

void CharSet::Finish(bool complement) {
  std::sort(wide_ranges_.begin(), wide_ranges_.end(),
            [](Range a, Range b) { return a.first < b.first; });
  size_t kept = 0;
  for (const Range range : wide_ranges_) {
    if (kept > 0 && range.first <= wide_ranges_[kept - 1].last + 1) {
      Range& previous = wide_ranges_[kept - 1];
      previous.last = std::max(previous.last, range.last);
    } else {
      wide_ranges_[kept++] = range;
    }
  }
  wide_ranges_.resize(kept);
  is_complement_ = complement;
  if (complement) narrow_ = ~narrow_;
}

bool CharSet::HasWide(char32_t c) const {
  const auto range =
      std::partition_point(wide_ranges_.begin(), wide_ranges_.end(),
                           [c](Range candidate) { return candidate.last < c; });
  const bool is_listed = (range != wide_ranges_.end() && range->first <= c) ||
                         ClassesOf(c, classes_) != 0;
  return is_listed != is_complement_;
}

}  // namespace tcl::regex
