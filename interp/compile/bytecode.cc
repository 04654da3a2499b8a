#include "interp/compile/bytecode.h"

#include <algorithm>

#include "interp/value/list.h"
#include "interp/value/text.h"

namespace tcl {
namespace {

struct OpcodeInfo {
  std::string_view name;
  std::string_view fields;
};

constexpr OpcodeInfo kOpcodes[] = {
#define TCL_OPCODE_INFO(name, fields) {#name, fields},
    TCL_INSTRUCTIONS(TCL_OPCODE_INFO)
#undef TCL_OPCODE_INFO
};

String DescribeOperand(const Bytecode& code, Operand operand) {
  const int index = IndexOf(operand);
  if (operand == kNoOperand) return "_";
  if (IsTemporary(operand)) return Cat('t', -index);
  if (IsConstant(operand)) return Cat('\'', code.constants[index], '\'');
  if (IsNamed(operand)) return Cat('@', code.variable_sites[index].name);
  return Cat('$', code.local_names[index]);
}

String DescribeOperands(const Bytecode& code, uint32_t first, int count) {
  String text = "(";
  for (int i = 0; i < count; ++i) {
    Append(&text, i == 0 ? "" : " ",
           DescribeOperand(code, code.operand_lists[first + i]));
  }
  return text + ")";
}

String DescribeField(const Bytecode& code, const Instruction& instruction,
                     char kind, int32_t field) {
  switch (kind) {
    case 'n':
      return Cat(field);
    case 'j':
      return Cat("->", code.IndexOf(&instruction) +
                           field / static_cast<int>(sizeof instruction));
    case 'l':
      return DescribeOperands(code, field, instruction.c);
    case 's':
      return DescribeOperands(code, code.call_sites[field].first_operand,
                              instruction.d);
    default:
      return DescribeOperand(code, field);
  }
}

}  // namespace

const CommandSpan* Bytecode::CommandAt(const Instruction* pc) const {
  const uint32_t index = IndexOf(pc);
  const auto after = std::partition_point(
      commands.begin(), commands.end(),
      [&](const CommandSpan& command) { return command.begin <= index; });
  const CommandSpan* command = after == commands.begin() ? nullptr : &after[-1];
  while (command != nullptr && command->end <= index) {
    command = ParentOf(*command);
  }
  return command;
}

namespace {

// Makes each command that has `flag` set run from its source text.
void InterpretCommands(Bytecode& code, bool CommandSpan::*flag) noexcept {
  for (CommandSpan& command : code.commands) {
    if (command.begin == command.end) continue;
    const Instruction& first = code.instructions[command.begin];
    if (first.op == Opcode::kCallBuiltin)
      command.hid_bodies = code.call_sites[first.b].hides_bodies;
  }
  // Change only the opcode, because a call that is in progress will still read
  // the instruction's other fields.
  for (const CommandSpan& command : code.commands) {
    if (command.*flag) code.instructions[command.begin].op = Opcode::kInterpret;
  }
}

}  // namespace

void Bytecode::Deoptimize() noexcept {
  for (CallSite& site : call_sites) site.stamp = 0;
  if (std::exchange(epoch, 0) == 0) return;
  // A maths function is looked up on every call, even by a command that has
  // already begun.
  for (Instruction& instruction : instructions) {
    if (instruction.op == Opcode::kTryMath) instruction.op = Opcode::kNop;
  }
  InterpretCommands(*this, &CommandSpan::is_inlined);
}

void Bytecode::UndeferReads() noexcept {
  InterpretCommands(*this, &CommandSpan::defers_reads);
}

String Bytecode::Disassemble() const {
  String text;
  for (const Instruction& instruction : instructions) {
    const OpcodeInfo& info = kOpcodes[static_cast<int>(instruction.op)];
    Append(&text, IndexOf(&instruction), ' ', info.name);
    if (instruction.op >= Opcode::kJumpIf &&
        instruction.op <= Opcode::kJumpIfSame && instruction.n == 0) {
      text += " not";
    }
    const int32_t fields[] = {instruction.a, instruction.b, instruction.c,
                              instruction.d};
    for (size_t i = 0; i < info.fields.size(); ++i) {
      if (info.fields[i] == '-') continue;
      Append(&text, ' ',
             DescribeField(*this, instruction, info.fields[i], fields[i]));
    }
    text += '\n';
  }
  return text;
}

}  // namespace tcl
