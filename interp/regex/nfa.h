// Nondeterministic automata, by Thompson's construction. They know nothing of
// groups or preferences, and take a back reference for its group's pattern.
#ifndef INTERP_REGEX_NFA_H_
#define INTERP_REGEX_NFA_H_

#include <cstdint>

#include "interp/regex/tree.h"
#include "interp/value/memory.h"

namespace tcl::regex {

// Has bit N if the mark N was reached.
using Marks = uint32_t;
inline constexpr Marks kMatchMark = 1;

struct Nfa {
  static constexpr int32_t kStop = -1;

  struct Instruction {
    enum Operation : uint8_t {
      kConsume,    // Reads a character of the set numbered `operand`.
      kFork,       // Goes on at `operand` too.
      kAssert,     // Goes on if the Assertion `operand` holds.
      kLookAhead,  // Goes on if the lookahead node `operand` holds.
      kMark,       // Reaches the mark `operand`.
    };
    Operation operation;
    int32_t operand;
    int32_t next;  // Or kStop.
  };

  // Each reaches kMatchMark when it has read a match of `node`.
  static Nfa Forward(const Tree& tree, NodeId node);
  static Nfa Backward(const Tree& tree, NodeId node);
  // Reads backward, and reaches the mark N when it has read all the parts of
  // `sequence` from the Nth on, for N above 0.
  static Nfa Tails(const Tree& tree, NodeId sequence);

  Vector<Instruction> program;
  int32_t entry = kStop;
  bool has_assertions = false;
};

// Adds kMatchesEmpty and kImpossible where they hold of the whole pattern.
void AddMatchTraits(const Tree& tree, Traits* traits);

}  // namespace tcl::regex

#endif  // INTERP_REGEX_NFA_H_
