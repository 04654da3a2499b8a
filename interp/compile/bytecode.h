// A compiled script, expression or procedure body. It does not hold its source;
// whoever runs it does.
#ifndef INTERP_COMPILE_BYTECODE_H_
#define INTERP_COMPILE_BYTECODE_H_

#include <cstdint>
#include <string_view>

#include "interp/compile/instruction.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"

namespace tcl {

class Slot;

enum class CodeKind : uint8_t {
  kTopLevel,  // A script from the host. Nothing in it is compiled in line.
  kScript,
  kBody,  // A script that tclsh would compile as a part of its procedure.
  kExpression,
  kProcedure,  // The only kind whose variables have registers.
};

struct CallSite {
  Value name;                  // No value, if the first word is not a literal.
  uint32_t first_operand = 0;  // Of the words, in Bytecode::operand_lists.
  // tclsh would compile the command in line, so errorInfo must not show it.
  bool hides_bodies = false;

  // The VM's memory of what `name` last meant.
  uint32_t version = 0;
  uint64_t stamp = 0;
  Ref<RefCounted> command;
};

struct VariableSite {
  enum Kind : uint8_t {
    kPlain,
    kQualified,
    kGlobal,    // As `global` finds it.
    kDeclared,  // As `variable` finds it.
  };

  Value name;
  Kind kind = kPlain;

  // The VM's memory of where `name` last led.
  uint64_t key = 0;
  uint64_t epoch = 0;
  Slot* slot = nullptr;
};

// One operand of a sum of products, with the operator before it.
struct FormulaStep {
  enum Kind : uint8_t {
    kTimes,  // These four take `local`,
    kOver,
    kPlus,
    kMinus,
    kTimesNumber,  // and these `number`.
    kOverNumber,
    kPlusNumber,
    kMinusNumber,
    kEnd,
  };

  Kind kind = kEnd;
  Operand local = kNoOperand;
  double number = 0;
};

// A stretch of code whose Tcl codes are handled in line.
struct Handler {
  static constexpr uint32_t kNone = UINT32_MAX;

  uint32_t begin = 0;
  uint32_t end = 0;
  // Where each code goes on. A loop has the first or the first two.
  uint32_t on_break = kNone;
  uint32_t on_continue = kNone;
  uint32_t on_any = kNone;
  int temporaries = 0;  // How many are in use there.
};

// Which instructions came from which command. They are ordered by `begin`, with
// a command before those inside it.
struct CommandSpan {
  uint32_t begin = 0;
  uint32_t end = 0;
  uint32_t offset = 0;  // Of its text in the source.
  uint32_t size = 0;
  int line = 1;
  int parent = -1;
  Operand result = kNoOperand;
  bool is_inlined = false;

  std::string_view TextIn(std::string_view source) const {
    return source.substr(offset, size);
  }
};

class Bytecode final : public RefCounted {
 public:
  // The innermost command that `pc` belongs to, or null.
  const CommandSpan* CommandAt(const Instruction* pc) const;
  const CommandSpan* ParentOf(const CommandSpan& command) const {
    return command.parent < 0 ? nullptr : &commands[command.parent];
  }
  int LineAt(const Instruction* pc) const {
    const CommandSpan* command = CommandAt(pc);
    return command == nullptr ? 1 : command->line;
  }
  uint32_t IndexOf(const Instruction* pc) const {
    return pc - instructions.data();
  }

  // Makes every command that was compiled in line run from its text instead.
  // This is safe while the code is running.
  void Deoptimize() noexcept;

  // One line for each instruction.
  String Disassemble() const;

  CodeKind kind = CodeKind::kScript;
  // What the built-in commands' names meant to the compiler, as a number that
  // the VM chooses; 0 once it is out of date.
  uint64_t scope = 0;
  int temporary_count = 0;

  Vector<Instruction> instructions;
  Vector<Value> constants;
  Vector<Operand> operand_lists;
  Vector<FormulaStep> formulas;
  Vector<CallSite> call_sites;
  Vector<VariableSite> variable_sites;
  Vector<Table<uint32_t>> jump_tables;  // To indices of instructions.
  Vector<Handler> handlers;             // By their ends, inner ones first.
  Vector<CommandSpan> commands;

  // The commands that have run from their text, by their first instruction.
  Table<Value> deoptimized;

  Vector<Value> local_names;  // The parameters come first.
  Table<int> local_indices;
};

}  // namespace tcl

#endif  // INTERP_COMPILE_BYTECODE_H_
