// Maps characters to the columns of a pattern's DFA transition tables. A column
// is an equivalence class: characters that the pattern cannot tell apart share
// a column, which keeps the tables small.
#ifndef INTERP_REGEX_ALPHABET_H_
#define INTERP_REGEX_ALPHABET_H_

#include <cstdint>

#include "interp/regex/char_set.h"
#include "interp/regex/tree.h"
#include "interp/value/memory.h"

namespace tcl::regex {

using Column = uint32_t;

// The context on one side of a position, in as much detail as assertions need.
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
  // Pseudo-characters for Side::kEdge and Side::kCut. Real characters follow.
  static constexpr Column kEdgeColumn = 0;
  static constexpr Column kCutColumn = 1;
  static constexpr Column kFirstCharColumn = 2;

  explicit Alphabet(const Tree& tree);

  Column ColumnOf(uint8_t c) { return narrow_[c]; }
  // Assigns a column to a wide character when it is first seen, so
  // column_count() can grow during a search.
  Column ColumnOf(char32_t c) {
    if (c < kNarrowCount) return narrow_[c];
    if (!recent_.empty() && recent_[c % kRecentCount].key == c) {
      return recent_[c % kRecentCount].column;
    }
    return LookUpWide(c);
  }

  Column column_count() const { return static_cast<Column>(columns_.size()); }
  // Returns a representative character of `column`.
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

  // A wide character's column is determined by the interval of `boundaries_`
  // that it lies in, and by which of `classes_` it belongs to.
  Vector<char32_t> boundaries_;
  ClassMask classes_ = 0;
  Vector<Assignment> wide_;    // Sorted by key: the interval, then the classes.
  Vector<Assignment> recent_;  // A direct-mapped cache, keyed by character.
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_ALPHABET_H_
