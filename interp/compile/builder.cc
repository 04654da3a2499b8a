#include "interp/compile/builder.h"

#include <algorithm>

namespace tcl {
namespace {

// Keeps every operand and jump well inside 32 bits.
constexpr size_t kMaxCount = size_t{1} << 26;

int CheckedIndex(size_t index) {
  if (index >= kMaxCount) Budget::ThrowOutOfMemory();
  return static_cast<int>(index);
}

int32_t JumpDistance(size_t from, size_t to) {
  return (CheckedIndex(to) - CheckedIndex(from)) *
         static_cast<int>(sizeof(Instruction));
}

}  // namespace

Builder::Builder(std::string_view source, CodeKind kind, Args parameters,
                 CompileOptions options, CommandResolver& resolver)
    : resolver_(resolver), code_(New<Bytecode>()), source_(source) {
  code_->kind = kind;
  code_->options = options;
  code_->parameter_count = parameters.size();
  // Reserve enough for most short scripts, so that compiling them takes few
  // allocations.
  constexpr size_t kFew = 4;
  code_->instructions.reserve(kFew);
  code_->constants.reserve(kFew);
  for (const Value& name : parameters) AddLocal(Literal(name.str()));
}

void Builder::EmitJump(Instruction instruction, Label& target) {
  instruction.d =
      target.position_ == Label::kUnbound
          ? std::exchange(target.last_jump_, CheckedIndex(position()))
          : JumpDistance(position(), target.position_);
  Emit(instruction);
}

void Builder::Bind(Label& label) {
  label.position_ = position();
  for (int32_t jump = label.last_jump_; jump >= 0;) {
    jump = std::exchange(code_->instructions[jump].d,
                         JumpDistance(jump, label.position_));
  }
}

void Builder::MaybeEmitPoll() {
  constexpr int kMaxUncheckedSteps = 32;
  if (++unchecked_steps_ < kMaxUncheckedSteps) return;
  unchecked_steps_ = 0;
  Label next;
  EmitJump({.op = Opcode::kJump}, next);
  Bind(next);
}

void Builder::MaybeEmitCheck(bool counts_command) {
  if (code_->options.checks_limits)
    Emit({.op = Opcode::kCheckLimits, .n = counts_command});
}

void Builder::EmitMove(Operand to, Operand from) {
  if (to == from && IsTemporary(to)) return;
  if (to != kNoOperand) return Emit({.op = Opcode::kMove, .a = to, .b = from});
  if (IsTemporary(from)) return Emit({.op = Opcode::kClear, .a = from, .b = 1});
  if (IsLocal(from)) {
    const Temporaries unused(*this);
    EmitMove(unused[0], from);
    EmitMove(kNoOperand, unused[0]);
  }
}

void Builder::EmitClearDownTo(int kept) {
  if (temporaries_ == kept) return;
  Emit({.op = Opcode::kClear,
        .a = LowestTemporary(temporaries_),
        .b = temporaries_ - kept});
}

Operand Builder::Constant(Value value) {
  code_->constants.push_back(std::move(value));
  return ConstantOperand(CheckedIndex(code_->constants.size() - 1));
}

Value Builder::Literal(std::string_view text) {
  // A shared literal must be shorter than the source, or a value could come to
  // cache code that holds that same value.
  return text.size() < source_.size() ? resolver_.Literal(text) : Value(text);
}

Operand Builder::Constant(std::string_view text) {
  return Constant(Literal(text));
}

uint32_t Builder::OperandList(std::span<const Operand> operands) {
  Vector<Operand>& lists = code_->operand_lists;
  lists.insert(lists.end(), operands.begin(), operands.end());
  return CheckedIndex(lists.size() - operands.size());
}

Operand Builder::AddLocal(const Value& name) {
  const int index = CheckedIndex(code_->local_names.size());
  code_->local_names.push_back(name);
  ++code_->local_count;
  if (code_->local_indices.Find(name) == nullptr) {
    code_->local_indices[name] = index;
  }
  return LocalOperand(index);
}

std::optional<Operand> Builder::Local(std::string_view name) {
  if (!has_registers() || name.find("::") != name.npos ||
      (name.ends_with(')') && name.find('(') != name.npos)) {
    return std::nullopt;
  }
  const int* index = code_->local_indices.Find(name);
  return index != nullptr ? LocalOperand(*index) : AddLocal(Literal(name));
}

Operand Builder::Variable(std::string_view name) {
  if (const std::optional<Operand> local = Local(name)) return *local;
  if (const Operand* known = plain_sites_.Find(name)) return *known;
  const Operand site =
      Named(name, name.find("::") == name.npos ? VariableSite::kPlain
                                               : VariableSite::kQualified);
  return plain_sites_[code_->variable_sites.back().name] = site;
}

Operand Builder::Named(std::string_view name, VariableSite::Kind kind) {
  code_->variable_sites.push_back({Literal(name), kind});
  return NamedOperand(CheckedIndex(code_->variable_sites.size() - 1));
}

int Builder::BeginCommand(std::string_view text, Operand result) {
  const size_t offset = text.data() - source_.data();
  const auto [from, to] = std::minmax(offset, offset_);
  const std::string_view between = source_.substr(from, to - from);
  int lines = 0;
  for (size_t at = 0; (at = between.find('\n', at)) != between.npos; ++at)
    ++lines;
  line_ += offset > offset_ ? lines : -lines;
  offset_ = offset;
  code_->commands.push_back({.begin = position(),
                             .offset = static_cast<uint32_t>(offset),
                             .size = static_cast<uint32_t>(text.size()),
                             .line = line_,
                             .parent = command_,
                             .result = result});
  return command_ = CheckedIndex(code_->commands.size() - 1);
}

void Builder::EndCommand() {
  CommandSpan& command = code_->commands[command_];
  // Every command needs at least one instruction, for Deoptimize to replace.
  if (command.begin == position()) Emit({});
  command.end = position();
  command_ = command.parent;
}

void Builder::MarkInlined() {
  if (command_ >= 0) code_->commands[command_].is_inlined = true;
}

Temporaries::Temporaries(Builder& builder, size_t count)
    : builder_(builder),
      count_(CheckedIndex(count)),
      first_(LowestTemporary(CheckedIndex(builder.temporaries_ + count))) {
  builder.temporaries_ += count_;
  int& most = builder.code().temporary_count;
  most = std::max(most, builder.temporaries_);
}

Operand PendingOperands::Add(Operand operand) {
  if (!IsLocal(operand)) return operand;
  Vector<DeferredRead>& reads = builder_.code().deferred_reads;
  reads.push_back(
      {.begin = builder_.position(), .end = last_, .local = operand});
  last_ = reads.size();
  return operand;
}

PendingOperands::~PendingOperands() {
  Vector<DeferredRead>& reads = builder_.code().deferred_reads;
  while (last_ != 0) {
    DeferredRead& read = reads[last_ - 1];
    last_ = std::exchange(read.end, builder_.position());
    // A read that no instruction has come after is not deferred at all, and is
    // still the last in the table.
    if (read.begin == read.end) {
      reads.pop_back();
    } else if (builder_.command_ >= 0) {
      builder_.code().commands[builder_.command_].defers_reads = true;
    }
  }
}

}  // namespace tcl
