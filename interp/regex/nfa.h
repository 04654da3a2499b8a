// NFAs, built by Thompson's construction. They ignore groups and greediness,
// and approximate a back reference by its group's pattern.
#ifndef INTERP_REGEX_NFA_H_
#define INTERP_REGEX_NFA_H_

#include <cstdint>

#include "interp/regex/tree.h"
#include "interp/value/memory.h"

namespace tcl::regex {

// A mark is a numbered accepting point of an NFA. In a set of Marks, bit N is
// set if mark N was reached.
using Marks = uint32_t;
inline constexpr Marks kMatchMark = 1;

struct Nfa {
  static constexpr int32_t kStop = -1;

  struct Instruction {
    enum Operation : uint8_t {
      kConsume,    // Reads a character of the set numbered `operand`.
      kFork,       // Continues at both `operand` and `next`.
      kAssert,     // Continues if the Assertion `operand` holds.
      kLookAhead,  // Continues if the lookahead node `operand` holds.
      kMark,       // Reaches the mark `operand`.
    };
    Operation operation;
    int32_t operand;
    int32_t next;  // Or kStop.
  };

  // These build an NFA that reaches kMatchMark when it has read a match of
  // `node`, forward or backward.
  static Nfa Forward(const Tree& tree, NodeId node);
  static Nfa Backward(const Tree& tree, NodeId node);
  // Builds an NFA that reads backward, and reaches mark N when it has read all
  // the parts of `sequence` from index N on. There is no mark 0.
  static Nfa Tails(const Tree& tree, NodeId sequence);

  Vector<Instruction> program;
  int32_t entry = kStop;
  bool has_assertions = false;
};

// Adds kMatchesEmpty or kImpossible to `traits` if it is true of the whole
// pattern.
void AddMatchTraits(const Tree& tree, Traits* traits);

}  // namespace tcl::regex

#endif  // INTERP_REGEX_NFA_H_
