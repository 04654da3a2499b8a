// Character sets. A literal character, `.`, a class escape such as \d and a
// bracket expression each compile to a set.
#ifndef INTERP_REGEX_CHAR_SET_H_
#define INTERP_REGEX_CHAR_SET_H_

#include <array>
#include <cstdint>

#include "interp/value/memory.h"

namespace tcl::regex {

// Code points below this value are called narrow, and the rest wide.
inline constexpr char32_t kNarrowCount = 256;

// A set of narrow characters.
class Bitmap {
 public:
  friend bool operator==(const Bitmap&, const Bitmap&) = default;

  bool Has(char32_t c) const { return (words_[c / 64] >> (c % 64) & 1) != 0; }
  bool empty() const { return *this == Bitmap(); }
  void Add(char32_t c) { words_[c / 64] |= uint64_t{1} << (c % 64); }

  Bitmap operator~() const {
    Bitmap result = *this;
    for (uint64_t& word : result.words_) word = ~word;
    return result;
  }
  Bitmap operator&(Bitmap other) const {
    for (size_t i = 0; i < words_.size(); ++i) other.words_[i] &= words_[i];
    return other;
  }
  Bitmap& operator|=(const Bitmap& other) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
    return *this;
  }

  // Calls `visit` with each member, in order.
  template <typename Visitor>
  void ForEach(Visitor visit) const {
    for (size_t i = 0; i < words_.size(); ++i) {
      for (uint64_t rest = words_[i]; rest != 0; rest &= rest - 1) {
        visit(static_cast<char32_t>(i * 64 + __builtin_ctzll(rest)));
      }
    }
  }

 private:
  std::array<uint64_t, kNarrowCount / 64> words_ = {};
};

enum class NamedClass : uint8_t {
  kAlnum,
  kAlpha,
  kAscii,
  kBlank,
  kControl,
  kDigit,
  kGraph,
  kLower,
  kPrint,
  kPunct,
  kSpace,
  kUpper,
  kXDigit,
  kWord,
};

// A set of classes, in which bit N stands for the NamedClass with value N.
using ClassMask = uint16_t;
inline ClassMask MaskOf(NamedClass named) {
  return static_cast<ClassMask>(1 << static_cast<int>(named));
}

// Returns the classes in `candidates` that `c` belongs to.
ClassMask ClassesOf(char32_t c, ClassMask candidates);
const Bitmap& NarrowMembers(NamedClass named);

// A set of any characters: a bitmap for the narrow ones, and ranges and named
// classes for the wide ones.
class CharSet {
 public:
  struct Range {
    char32_t first;
    char32_t last;
  };

  void Add(char32_t c) { AddRange(c, c); }
  void AddRange(char32_t first, char32_t last);
  // Adds the range's characters in each of their cases.
  void AddRangeInAnyCase(char32_t first, char32_t last);
  void AddClass(NamedClass named);
  // Completes the set, and inverts it if `complement`. Call it after the last
  // Add and before Has.
  void Finish(bool complement = false);

  bool Has(char32_t c) const {
    return c < kNarrowCount ? narrow_.Has(c) : HasWide(c);
  }

  const Bitmap& narrow() const { return narrow_; }
  // The ranges and classes that determine whether a wide character is a member.
  const Vector<Range>& wide_ranges() const { return wide_ranges_; }
  ClassMask classes() const { return classes_; }

 private:
  bool HasWide(char32_t c) const;

  Bitmap narrow_;
  Vector<Range> wide_ranges_;  // Sorted and disjoint after Finish.
  ClassMask classes_ = 0;
  bool is_complement_ = false;  // Inverts `wide_ranges_` and `classes_`.
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_CHAR_SET_H_
