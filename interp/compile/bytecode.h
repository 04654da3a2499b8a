// A compiled script, expression or procedure body. It does not keep its source
// text alive; the code that runs it must do that.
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
  kTopLevel,  // A script from the host. No command in it is inlined.
  kScript,
  kBody,  // A script that tclsh would compile as part of its procedure.
  kExpression,
  kProcedure,  // The only kind whose variables have registers.
};

// What the state of an interpreter allows its compiled code to do.
struct CompileOptions {
  // False while every command must really be called, so that step traces see
  // it.
  bool inlines = true;
  // True while the interpreter has a Watchdog. The code then has a CheckLimits
  // instruction for each command and each iteration of a loop.
  bool checks_limits = false;
  // False if a read trace could observe a DeferredRead.
  bool defers_reads = true;
};

// The static details and inline cache of one call instruction.
struct CallSite {
  Value name;  // Null if the first word is not a literal.
  // The words, in Bytecode::operand_lists. Compile sets the pointer from the
  // index, once the lists have stopped moving.
  const Operand* operands = nullptr;
  uint32_t first_operand = 0;
  // tclsh would inline this command, so its bodies must add no lines to
  // errorInfo.
  bool hides_bodies = false;
  // For CallBuiltin: how many levels of the recursion limit the command takes.
  uint8_t levels = 0;

  // The VM's inline cache of the command that `name` refers to. It is valid
  // while `version` matches Command::version and `stamp` matches the current
  // Namespace::lookup_stamp. For CallBuiltin, the compiler sets `command`, and
  // it never changes.
  bool is_own_command = false;  // It means Namespace::own_command instead.
  uint32_t version = 0;
  uint64_t stamp = 0;
  Ref<RefCounted> command;
};

// A reference to a variable that has no register, and so is looked up by name.
struct VariableSite {
  enum Kind : uint8_t {
    kPlain,
    kQualified,
    kGlobal,    // Resolved as `global` resolves it.
    kDeclared,  // Resolved as `variable` resolves it.
  };

  Value name;
  Kind kind = kPlain;

  // The VM's inline cache of the variable's slot. It is valid while `key`
  // identifies the current frame (for kPlain) or namespace, and `epoch` matches
  // VmRuntime::variable_epoch.
  uint64_t key = 0;
  uint64_t epoch = 0;
  Slot* slot = nullptr;

  // A second cache, for a script that runs in many frames of one procedure, as
  // under `uplevel`: the variable's register in the code with this
  // Bytecode::id.
  uint64_t procedure_id = 0;
  size_t register_index = 0;
};

// An instruction uses a local's register as its operand, and so reads the local
// later than source order requires. The instructions in between run no command.
// If one of them fails while the local is unset, the VM reports the local
// instead.
struct DeferredRead {
  uint32_t begin = 0;
  uint32_t end = 0;
  Operand local = kNoOperand;
};

// One operand of a formula (a sum of products, which TryFormula evaluates),
// with the operator that precedes it.
struct FormulaStep {
  enum Kind : uint8_t {
    kTimes,  // The operand of these four is `local`.
    kOver,
    kPlus,
    kMinus,
    kTimesNumber,  // The operand of these four is `number`.
    kOverNumber,
    kPlusNumber,
    kMinusNumber,
    kEnd,
  };

  Kind kind = kEnd;
  Operand local = kNoOperand;
  double number = 0;
};

// An entry in the handler table: a range of instructions whose completion codes
// an inlined loop, `catch` or `try` handles.
struct Handler {
  static constexpr uint32_t kNone = UINT32_MAX;

  uint32_t begin = 0;
  uint32_t end = 0;
  // The instruction to jump to for each code. A loop sets `on_break` and
  // perhaps `on_continue`, and the others set `on_any`.
  uint32_t on_break = kNone;
  uint32_t on_continue = kNone;
  uint32_t on_any = kNone;
  int temporaries = 0;  // The number of temporaries in use at the targets.
};

// Maps a range of instructions to the command that they came from. Spans are
// sorted by `begin`, and a command precedes the commands nested in it.
struct CommandSpan {
  uint32_t begin = 0;
  uint32_t end = 0;
  uint32_t offset = 0;  // Of its text in the source.
  uint32_t size = 0;
  int line = 1;
  int parent = -1;
  Operand result = kNoOperand;
  // What its code assumes: that a name refers to a built-in, and that no trace
  // would see a DeferredRead.
  bool is_inlined = false;
  bool defers_reads = false;
  // Its first instruction, which Interpret may have replaced, hides bodies.
  bool hid_bodies = false;

  std::string_view TextIn(std::string_view source) const {
    return source.substr(offset, size);
  }
};

class Bytecode final : public RefCounted {
 public:
  // Returns the innermost command that `pc` belongs to, or null.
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

  // Makes every inlined command run from its source text instead, and empties
  // the inline caches of commands. Safe to call while the code is running.
  void Deoptimize() noexcept;
  // The same, for only the commands that defer reads.
  void UndeferReads() noexcept;

  // Returns a listing with one line for each instruction.
  String Disassemble() const;

  CodeKind kind = CodeKind::kScript;
  CompileOptions options;
  int temporary_count = 0;
  int local_count = 0;  // The size of `local_names`.
  size_t parameter_count = 0;

  // The VM sets these three fields.
  uint64_t id = 0;  // Unique in the session.
  // The Interp::code_epoch that the code was compiled in, or 0 once it has been
  // deoptimised.
  uint64_t epoch = 0;
  // The built-ins that the code has inlined. It is not valid in a namespace
  // that shadows any of them; see Namespace::shadowed.
  uint64_t inlined = 0;

  Vector<Instruction> instructions;
  Vector<Value> constants;
  Vector<Operand> operand_lists;
  Vector<FormulaStep> formulas;
  Vector<CallSite> call_sites;
  Vector<VariableSite> variable_sites;
  // For Switch: each maps a pattern to the index of an instruction.
  Vector<Table<uint32_t>> jump_tables;
  Vector<Handler> handlers;  // Sorted by `end`, inner ones first.
  Vector<CommandSpan> commands;
  Vector<DeferredRead> deferred_reads;  // In source order.

  // Caches the script of each command that has run from its source text since
  // Deoptimize, keyed by the index of the command's first instruction.
  Table<Value> deoptimized;

  Vector<Value> local_names;  // The parameters come first.
  Table<int> local_indices;
};

}  // namespace tcl

#endif  // INTERP_COMPILE_BYTECODE_H_
