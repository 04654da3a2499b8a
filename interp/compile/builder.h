// Assembles a Bytecode: its instructions, constants, registers and jumps.
#ifndef INTERP_COMPILE_BUILDER_H_
#define INTERP_COMPILE_BUILDER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "interp/compile/bytecode.h"
#include "interp/compile/compile.h"
#include "interp/compile/instruction.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"

namespace tcl {

// A jump target. Jumps may refer to it before it is bound to a position.
class Label {
 public:
  uint32_t position() const { return position_; }

 private:
  friend class Builder;
  static constexpr uint32_t kUnbound = UINT32_MAX;

  uint32_t position_ = kUnbound;
  // The most recent unresolved jump, or -1. Each such jump's `d` field holds
  // the index of the previous one, until Bind patches them all.
  int32_t last_jump_ = -1;
};

class Builder {
 public:
  Builder(std::string_view source, CodeKind kind, Args parameters,
          CompileOptions options, CommandResolver& resolver);

  Bytecode& code() const { return *code_; }
  bool has_registers() const { return code_->kind == CodeKind::kProcedure; }
  uint32_t position() const { return code_->instructions.size(); }

  void Emit(const Instruction& instruction) {
    code_->instructions.push_back(instruction);
  }
  void EmitJump(Instruction instruction, Label& target);
  // Places `label` at the current position, and patches earlier jumps to it.
  void Bind(Label& label);
  // Called before each command and operator. The VM polls for stops only at
  // jumps and calls, so this inserts a no-op jump at intervals, in case a long
  // stretch of code has neither.
  void MaybeEmitPoll();
  // Emits CheckLimits, if the options ask for it.
  void MaybeEmitCheck(bool counts_command);
  // If `to` is kNoOperand, the value is discarded: a temporary is cleared, a
  // local is still read, and a constant needs no code.
  void EmitMove(Operand to, Operand from);
  // Emits code to clear all the temporaries in use except the first `kept`.
  void EmitClearDownTo(int kept);

  Operand Constant(Value value);
  Operand Constant(std::string_view text);
  uint32_t OperandList(std::span<const Operand> operands);

  // Returns the register of the variable `name`, or nullopt if it cannot have
  // one.
  std::optional<Operand> Local(std::string_view name);
  // Returns the register of the variable `name` if it can have one, and
  // otherwise a VariableSite that looks it up by name.
  Operand Variable(std::string_view name);
  Operand Named(std::string_view name, VariableSite::Kind kind);

  int temporaries_in_use() const { return temporaries_; }

  // The instructions emitted between these two calls belong to the command
  // `text`, which is a view into the source. BeginCommand returns the command's
  // index in Bytecode::commands.
  int BeginCommand(std::string_view text, Operand result);
  void EndCommand();
  // Records that the current command assumes that a name still refers to a
  // built-in, so that Bytecode::Deoptimize must replace it.
  void MarkInlined();

 protected:
  CommandResolver& resolver_;

 private:
  friend class PendingOperands;
  friend class Temporaries;

  Value Literal(std::string_view text);
  Operand AddLocal(const Value& name);

  Ref<Bytecode> code_;
  std::string_view source_;
  Table<Operand> plain_sites_;
  int unchecked_steps_ = 0;
  int temporaries_ = 0;
  int command_ = -1;
  // The most recent command's offset and line number. Lines are counted from
  // there, rather than from the start of the source.
  size_t offset_ = 0;
  int line_ = 1;
};

// Reserves adjacent temporary registers for its lifetime. Reservations must be
// released in reverse order, like a stack.
class Temporaries {
 public:
  explicit Temporaries(Builder& builder, size_t count = 1);
  ~Temporaries() { builder_.temporaries_ -= count_; }
  Temporaries(const Temporaries&) = delete;
  Temporaries& operator=(const Temporaries&) = delete;

  Operand operator[](size_t i) const {
    return first_ + static_cast<Operand>(i) * kOperandSize;
  }
  int size() const { return count_; }

 private:
  Builder& builder_;
  int count_;
  Operand first_;
};

// Records a DeferredRead for each operand that is added and is a local. Each
// covers the code that is emitted from then until this object is destroyed.
class PendingOperands {
 public:
  explicit PendingOperands(Builder& builder) : builder_(builder) {}
  ~PendingOperands();
  PendingOperands(const PendingOperands&) = delete;
  PendingOperands& operator=(const PendingOperands&) = delete;

  // Returns `operand`.
  Operand Add(Operand operand);

 private:
  Builder& builder_;
  // One more than the index of the latest read, or 0. Until the destructor
  // runs, the `end` of each read holds the same for the read before it.
  uint32_t last_ = 0;
};

}  // namespace tcl

#endif  // INTERP_COMPILE_BUILDER_H_
