// Skips quickly over text in which no match can begin.
#ifndef INTERP_REGEX_START_FINDER_H_
#define INTERP_REGEX_START_FINDER_H_

#include <cstddef>

#include "interp/regex/char_set.h"
#include "interp/regex/subject.h"
#include "interp/regex/tree.h"
#include "interp/value/memory.h"

namespace tcl::regex {

class StartFinder {
 public:
  explicit StartFinder(const Tree& tree);

  // The first place from `from` on where a match might begin, or kNowhere.
  Position Find(const Subject& subject, Position from) const;

  // A quick test, at the speed of memmem: if false, `subject` has no match.
  bool MayMatch(const Subject& subject) const;

  // If all that Find finds in `subject` is a match, its length; otherwise 0.
  Position sure_length(const Subject& subject) const {
    return subject.text.is_wide() ? 0 : sure_length_;
  }

 private:
  template <typename Char>
  Position FindFirstChar(const Char* chars, Position from, Position end) const;

  bool is_anchored_;
  bool may_be_empty_;
  bool may_begin_with_[kNarrowCount] = {};
  // In narrow text, every match begins with the one and holds the other.
  String prefix_;
  String infix_;
  Position sure_length_ = 0;
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_START_FINDER_H_
