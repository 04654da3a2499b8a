// A prefilter, which skips quickly over text in which no match can begin.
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

  // Returns the first position at or after `from` where a match might begin, or
  // kNowhere.
  Position Find(const Subject& subject, Position from) const;

  // Returns false if memmem shows that `subject` lacks a literal that every
  // match contains. True does not guarantee a match.
  bool MayMatch(const Subject& subject) const;

  // If every position that Find returns for `subject` is certain to start a
  // match of one fixed length, returns that length. Otherwise returns 0.
  Position sure_length(const Subject& subject) const {
    return subject.text.is_wide() ? 0 : sure_length_;
  }

 private:
  bool MayBeginAt(const Subject& subject, Position position) const;
  template <typename Char>
  Position FindFirstChar(const Char* chars, Position from, Position end) const;

  bool is_anchored_;
  bool may_be_empty_;
  bool may_begin_with_[kNarrowCount] = {};
  // In narrow text, every match begins with `prefix_` and contains `infix_`.
  String prefix_;
  String infix_;
  Position sure_length_ = 0;
};

}  // namespace tcl::regex

#endif  // INTERP_REGEX_START_FINDER_H_
