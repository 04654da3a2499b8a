// Sorts characters into the columns of a pattern's transition tables. Those
// that the pattern cannot tell apart share a column, so the tables stay narrow.
#ifndef INTERP_REGEX_ALPHABET_H_
#define INTERP_REGEX_ALPHABET_H_

#include <cstdint>

#include "interp/regex/char_set.h"
#include "interp/regex/tree.h"
#include "interp/value/memory.h"

namespace tcl::regex {

using Column = uint32_t;

// All that an assertion needs to know of what lies on one side of it.
enum class Side : uint8_t {
  kEdge,  // The text's start or end.
  kCut,   // The start of a search that begins in the middle of a line.
  kNewline,
  kWord,
  kOther,
};
inline constexpr int kSideCount = 5;

bool Holds(Assertion assertion, Side before, Side after);

class Alphabet {
 public:
  // These stand where there is no character.
  static constexpr Column kEdgeColumn = 0;
  static constexpr Column kCutColumn = 1;
  static constexpr Column kFirstCharColumn = 2;

  explicit Alphabet(const Tree& tree);

  Column ColumnOf(uint8_t c) { return narrow_[c]; }
  // Wide characters get their columns as they are met.
  Column ColumnOf(char32_t c) {
    if (c < kNarrowCount) return narrow_[c];
    if (!recent_.empty() && recent_[c % kRecentCount].key == c) {
      return recent_[c % kRecentCount].column;
    }
    return LookUpWide(c);
  }

  Column column_count() const { return static_cast<Column>(columns_.size()); }
  // Any one of the column's characters.
  char32_t example(Column column) const { return columns_[column].example; }
  Side side(Column column) const { return columns_[column].side; }

 private:
  static constexpr size_t kRecentCount = 512;

  struct Description {
    char32_t example;
    Side side;
  };
  struct Assignment {
    uint64_t key;
    Column column;
  };

  void AssignNarrowColumns(const Tree& tree);
  Column AddColumn(char32_t example);
  Column LookUpWide(char32_t c);

  bool looks_for_words_;
  bool looks_for_lines_;
  uint16_t narrow_[kNarrowCount];
  Vector<Description> columns_;

  // A wide character's column depends on which two of `boundaries_` it lies
  // between, and which of `classes_` it is in.
  Vector<char32_t> boundaries_;
  ClassMask classes_ = 0;
  Vector<Assignment> wide_;    // Sorted by those two facts.
  Vector<Assignment> recent_;  // A cache, by character.
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_ALPHABET_H_
