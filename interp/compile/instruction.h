// The VM's instruction set. One list generates the Opcode enum, the dispatch
// table and the disassembler's table.
//
// An operand is a constant, a local variable's register, or a temporary.
// Reading a temporary clears it, so that a leftover reference never forces a
// copy-on-write. Reading or writing a local is a full variable access: it may
// fail, or run traces.
//
// An instruction whose name starts with Try is only a fast path. If it can
// handle its operands, it does what its command would do and skips the next `n`
// instructions. Otherwise it changes nothing, and those instructions call the
// command.
#ifndef INTERP_COMPILE_INSTRUCTION_H_
#define INTERP_COMPILE_INSTRUCTION_H_

#include <cstdint>

namespace tcl {

// The second column says what the fields a, b, c and d hold:
//   o an operand   v a variable   n a number   j a jump   l a list of operands
//   s a call site  - nothing
// clang-format off
#define TCL_INSTRUCTIONS(X) \
  X(Nop,             "----") /* Does nothing. */ \
  X(Move,            "oo--") /* a = b */ \
  X(Copy,            "oo--") /* a = the temporary b, which is not cleared */ \
  X(Clear,           "on--") /* Clears b temporaries, from a upward. */ \
  X(Load,            "ov--") /* a = $b, for a variable that has no register */ \
  X(LoadElement,     "ovo-") /* a = $b(c) */ \
  X(Join,            "ol--") /* a = the strings of the c operands at b, joined */ \
  X(JoinCached,      "ol--") /* Join, for what may be a name, such as ${object}::state. */ \
                             /* n counts misses, and too many turn it into a Join. */ \
  X(MakeList,        "ol--") /* a = the list of the c operands at b */ \
  X(Store,           "-oo-") /* Sets the variable whose name is b to c. */ \
  /* Calls. The words go in the d temporaries from c upward. */ \
  X(Call,            "oson") /* a = the result of the command at site b */ \
  X(CallComputed,    "oson") /* Call, for a name that is not a literal. */ \
  X(CallBuiltin,     "oson") /* Call, for a built-in that is bound to the site. */ \
                             /* It adds n to the count of commands. */ \
  X(AddWord,         "oo--") /* Appends b (if n, its elements) to the list a, which */ \
                             /* is expected to reach a length of c. */ \
  X(AddEntry,        "ooo-") /* Puts the key b and the value c in the dict a. */ \
  X(CallList,        "o-on") /* a = the result of the command in the list c */ \
  X(Eval,            "o-on") /* a = the result of the script (if n, expression) c */ \
  X(CheckLimits,     "----") /* Runs the Watchdog, and counts n commands. */ \
  X(Return,          "no--") /* Returns b, and clears the `a` temporaries in use. */ \
  /* Exceptions. A handler starts with the code that it caught still raised. */ \
  X(Fail,            "ooo-") /* Raises message a, errorCode b, errorInfo c. */ \
  X(Caught,          "ooo-") /* Ends a catch: result a, code b, options c. */ \
  X(JumpIfRaised,    "-ooj") /* Jumps if the code is b, and errorCode starts with c. */ \
  X(Hold,            "oo--") /* a = the raised code, or the result b, as a HeldResult. */ \
                             /* If n, a plain result stays in b instead. */ \
  X(ReadHeld,        "ooo-") /* a = the result of the HeldResult b, c = its options */ \
  X(Release,         "oo--") /* Raises the HeldResult b, or puts its result in a. */ \
  X(Reraise,         "-o--") /* Raises the caught code again, -during b if given. */ \
  X(BindDict,        "ol--") /* a = a DictBinding, for `dict with` (if n, `update`) */ \
                             /* and the c operands at b */ \
  X(UnbindDict,      "-o--") /* Writes back the DictBinding b, and raises what was caught. */ \
  /* Jumps. A conditional one jumps to d if its test's result equals n. */ \
  X(Jump,            "---j") /* Always. */ \
  X(JumpIf,          "-onj") /* b, or if c is 1, !b */ \
  X(JumpIfLess,      "-ooj") /* b < c */ \
  X(JumpIfLessEqual, "-ooj") /* b <= c */ \
  X(JumpIfGreater,   "-ooj") /* b > c */ \
  X(JumpIfGreaterEqual, "-ooj") /* b >= c */ \
  X(JumpIfEqual,     "-ooj") /* b == c */ \
  X(JumpIfSame,      "-ooj") /* b eq c */ \
  X(JumpIfNotNumber, "-o-j") /* Jumps unless b reads alike as text and as an operand. */ \
  X(Switch,          "-onj") /* Jumps to b's entry in jump table c, or else to d. */ \
                             /* If n, the table's keys are glob patterns. */ \
  /* Iteration. An iterator is two temporaries: a container and a position. */ \
  X(BeginList,       "oo--") /* a = an iterator over the list b */ \
  X(BeginDict,       "oo--") /* a = an iterator over the dict b */ \
  X(JumpIfMore,      "-o-j") /* Jumps if the list iterator b has more. */ \
  X(Take,            "oo--") /* a = the next element of iterator b, or "" */ \
  X(TakeRest,        "oo--") /* a = the list of what iterator b has left */ \
  X(NextElement,     "oo-j") /* If iterator b has more: a = the next, and jump. */ \
  X(NextEntry,       "oooj") /* NextElement for a dict: a = key, c = value. */ \
  /* Operators: a = b OP c. From Add to Unary, n is the Operator, and d holds */ \
  /* OperatorFlags. */ \
  X(Add,             "ooo-") \
  X(Subtract,        "ooo-") \
  X(Multiply,        "ooo-") \
  X(Divide,          "ooo-") \
  X(Modulo,          "ooo-") \
  X(ShiftLeft,       "ooo-") \
  X(ShiftRight,      "ooo-") \
  X(BitAnd,          "ooo-") \
  X(BitOr,           "ooo-") \
  X(BitXor,          "ooo-") \
  X(Binary,          "ooo-") /* Any other binary operator. */ \
  X(Unary,           "oo--") /* a = OP b */ \
  X(Normalize,       "oo--") /* a = b, in canonical form if it is a number */ \
  X(TryFormula,      "on--") /* a = the formula at b, if its locals hold doubles */ \
  /* Commands on the variable b or its element c. a and c may be kNoOperand. */ \
  X(TrySet,          "ovoo") /* a = [set b(c) d] */ \
  X(TryIncr,         "ovoo") /* a = [incr b(c) d] */ \
  X(TryAppend,       "ovoo") /* a = [append b(c) d] */ \
  X(TryListAppend,   "ovoo") /* a = [lappend b(c) d] */ \
  X(TryExists,       "ovo-") /* a = [info exists b(c)] */ \
  X(TryUnset,        "ovo-") /* a = [unset b(c)] */ \
  X(TryListSet,      "ovoo") /* a = [lset b c d] */ \
  X(TryDictSet,      "ovoo") /* a = [dict set b c d] */ \
  X(TryDictIncr,     "ovoo") /* a = [dict incr b c d] */ \
  X(TryLink,         "-vv-") /* Links the local b to c, as `global` does. */ \
  X(TryUpvar,        "-voo") /* upvar d c b, where d is 1 if it is absent */ \
  X(TryLinkIn,       "-voo") /* namespace upvar d c b, or without d, variable c */ \
  /* Commands on values. */ \
  X(TryListLength,   "oo--") /* a = [llength b] */ \
  X(TryListIndex,    "oooo") /* a = [lindex b c ?d?] */ \
  X(TryListNumber,   "oooo") /* TryListIndex, where a number's spelling is not needed. */ \
  X(TryDictGet,      "oooo") /* a = [dict get b c ?d?] */ \
  X(TryDictExists,   "ooo-") /* a = [dict exists b c] */ \
  X(TryStringLength, "oo--") /* a = [string length b] */ \
  X(TryStringIndex,  "ooo-") /* a = [string index b c] */ \
  X(TryStringRange,  "oooo") /* a = [string range b c d] */ \
  X(TryYield,        "oo--") /* a = [yield b] */ \
  X(TryMath,         "oon-") /* a = the MathFunction c, of b */ \
  /* The compiler never emits these; only the VM uses them. */ \
  X(Interpret,       "----") /* Runs the command that starts here, from its text. */ \
  X(Unwind,          "----") /* Finds the handler for a code other than kOk. */ \
  X(Exit,            "----") /* Leaves the dispatch loop. */
// clang-format on

enum class Opcode : uint8_t {
#define TCL_OPCODE(name, fields) k##name,
  TCL_INSTRUCTIONS(TCL_OPCODE)
#undef TCL_OPCODE
};

enum OperatorFlags {
  // tclsh would fold the operation at compile time, which changes errorInfo.
  kIsFolded = 1,
  // Only the low 62 bits of an integer result are used, as in the usual
  // `($x * $y + $z) & 0xffffffff`, so it and its operands may wrap around.
  kMayWrap = 2,
};

// The most operands that JoinCached has.
inline constexpr int kMaxCachedPieces = 3;

enum class MathFunction { kAbs, kDouble, kInt, kSqrt };

// An operand is an index times eight, with its kind in the low bits, so that
// finding the value's address takes one addition. Locals count up from the
// frame's base, and temporaries count down from it.
using Operand = int32_t;

inline constexpr Operand kNoOperand = 4;
inline constexpr Operand kOperandSize = 8;

constexpr Operand LocalOperand(int index) { return index * kOperandSize; }
constexpr Operand ConstantOperand(int index) {
  return index * kOperandSize + 1;
}
// A variable that has no register: an index into Bytecode::variable_sites.
constexpr Operand NamedOperand(int index) { return index * kOperandSize + 2; }
// Returns the lowest temporary when `count` of them are in use.
constexpr Operand LowestTemporary(int count) { return -count * kOperandSize; }

constexpr bool IsTemporary(Operand operand) { return operand < 0; }
constexpr bool IsConstant(Operand operand) { return (operand & 1) != 0; }
constexpr bool IsNamed(Operand operand) { return (operand & 2) != 0; }
// kNoOperand counts as a register too.
constexpr bool IsRegister(Operand operand) {
  return !IsConstant(operand) && !IsNamed(operand);
}
constexpr bool IsLocal(Operand operand) {
  return operand >= 0 && operand % kOperandSize == 0;
}
constexpr int IndexOf(Operand operand) { return operand >> 3; }

// What is known about the kinds of an instruction's fields b and c. The VM has
// a copy of each hot instruction for its usual shapes, which tests less.
enum class Shape : uint8_t {
  kAny,
  kOneLocal,  // b is a local, and there is no c.
  kRegisters,
  kRegisterAndConstant,
};

struct Instruction {
  constexpr bool Has(Shape wanted) const {
    switch (wanted) {
      case Shape::kOneLocal:
        return IsRegister(b) && !IsTemporary(b) && c == kNoOperand;
      case Shape::kRegisters:
        return IsRegister(b) && IsRegister(c);
      case Shape::kRegisterAndConstant:
        return IsRegister(b) && IsConstant(c);
      default:
        return true;
    }
  }

  Opcode op = Opcode::kNop;
  Shape shape = Shape::kAny;  // Compile sets it, once the fields are final.
  uint16_t n = 0;
  int32_t a = kNoOperand;
  int32_t b = kNoOperand;
  int32_t c = kNoOperand;
  // For a jump, the offset in bytes from this instruction.
  int32_t d = kNoOperand;
};

}  // namespace tcl

#endif  // INTERP_COMPILE_INSTRUCTION_H_
