// Puts a Bytecode together: instructions, constants, registers and jumps.
#ifndef INTERP_COMPILE_BUILDER_H_
#define INTERP_COMPILE_BUILDER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "interp/compile/bytecode.h"
#include "interp/compile/instruction.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"

namespace tcl {

// A place in the code, which jumps may name before it is bound.
class Label {
 public:
  uint32_t position() const { return position_; }

 private:
  friend class Builder;
  static constexpr uint32_t kUnbound = UINT32_MAX;

  uint32_t position_ = kUnbound;
  int32_t last_jump_ = -1;  // The waiting jumps are chained through their d.
};

class Builder {
 public:
  Builder(std::string_view source, CodeKind kind, Args parameters);

  Bytecode& code() const { return *code_; }
  bool has_registers() const { return code_->kind == CodeKind::kProcedure; }
  uint32_t position() const { return code_->instructions.size(); }

  void Emit(const Instruction& instruction) {
    code_->instructions.push_back(instruction);
  }
  void EmitJump(Instruction instruction, Label& target);
  void Bind(Label& label);
  // Comes before each command and operator. Jumps and calls check the limits,
  // so this adds a jump to a long stretch of code that may have neither.
  void AllowForStop();
  // Does nothing if `to` is kNoOperand and `from` is a constant.
  void EmitMove(Operand to, Operand from);
  // Empties the temporaries in use beyond the first `kept`.
  void EmitClearDownTo(int kept);

  Operand Constant(Value value);
  Operand Constant(std::string_view text);
  uint32_t OperandList(std::span<const Operand> operands);

  // The register of the variable `name`, if it can have one.
  std::optional<Operand> Local(std::string_view name);
  // Its register, or else a site that finds it by name.
  Operand Variable(std::string_view name);
  Operand Named(std::string_view name, VariableSite::Kind kind);

  // Whether the code so far has given a local a value, on any path.
  bool IsAssigned(Operand local) const {
    return assigned_[IndexOf(local)] != 0;
  }
  void NoteAssigned(Operand variable) {
    if (IsLocal(variable)) assigned_[IndexOf(variable)] = 1;
  }

  int temporaries_in_use() const { return temporaries_; }

  // The code between these two belongs to the command `text`, a part of the
  // source. BeginCommand returns its index in Bytecode::commands.
  int BeginCommand(std::string_view text, Operand result);
  void EndCommand();
  // The current command relies on what some built-in's name means.
  void MarkInlined();

 private:
  friend class Temporaries;

  Operand AddLocal(const Value& name);

  Ref<Bytecode> code_;
  std::string_view source_;
  Table<Operand> constants_;
  Table<Operand> plain_sites_;
  Vector<uint8_t> assigned_;
  int unchecked_steps_ = 0;
  int temporaries_ = 0;
  int command_ = -1;
  // The line of the last offset that was asked about.
  size_t offset_ = 0;
  int line_ = 1;
};

// Holds adjacent temporaries for its life. They nest like a stack.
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

}  // namespace tcl

#endif  // INTERP_COMPILE_BUILDER_H_
