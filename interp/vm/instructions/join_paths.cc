// The instructions that join the pieces of a word.
#include "interp/value/edit_log.h"
#include "interp/value/text.h"
#include "interp/vm/instructions/slow_operands.h"
#include "interp/vm/instructions/slow_paths.h"

namespace tcl {
namespace {

// Runs a JoinCached that has missed, and puts its result in `entry` if that is
// short and does not depend on `tcl_precision`.
[[gnu::noinline]] Pc JoinAndCache(Activation& act, Pc pc,
                                  RecentNames::JoinEntry& entry) {
  constexpr int kMostMisses = 256;
  Instruction& self = act.code->instructions[act.code->IndexOf(pc)];
  if (++self.n == kMostMisses) self.op = Opcode::kJoin;
  const Machine m = At(act, pc);
  const std::span operands(&act.code->operand_lists[pc->b], pc->c);
  ShortJoin join;
  for (const Operand operand : operands) {
    const Value& piece = m.Peek(operand);
    if (piece.is_small_double() || !join.Add(piece)) return Join(act, pc);
  }
  entry.joined = join.ToValue();
  entry.pieces[kMaxCachedPieces - 1] = Value::Empty();
  for (size_t i = 0; i < operands.size(); ++i)
    entry.pieces[i] = m.Take(operands[i], m.Peek(operands[i]));
  return m.Result(pc, entry.joined);
}

}  // namespace

Pc Join(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const std::span operands(&act.code->operand_lists[pc->b], pc->c);
  // If the last piece is empty, as in `$x[set x {}]`, use JoinValues, which
  // keeps the parsed form of the first piece.
  if (m.Raw(operands.back()).word() != Value::kEmptyWord) {
    ShortJoin join;
    auto next = operands.begin();
    while (next != operands.end() && join.Add(m.Peek(*next))) ++next;
    if (next == operands.end()) {
      for (const Operand piece : operands) m.Consume(piece);
      return m.Result(pc, join.ToValue());
    }
  }
  StackWords words(act.in.stack.registers, pc->c);
  const std::span<Value> pieces = words.words();
  TCL_OR_RAISE(act, ReadAll(m, pc->b, pieces));
  if (IsWorthExtending(pieces[0])) {
    if (IsLastOwner(pieces[0])) {
      ExtendValue(&pieces[0], pieces.subspan(1));
      return m.Result(pc, std::move(pieces[0]));
    }
    // In `set x "$x..."`, the variable's old value is about to be dropped.
    Value* target = IsLocal(pc->a) ? PlainValue(m.Local(pc->a)) : nullptr;
    if (target != nullptr && target->word() == pieces[0].word()) {
      pieces[0] = Value();
      ExtendValue(target, pieces.subspan(1));
      return pc + 1;
    }
  }
  return m.Result(pc, JoinValues(pieces));
}

Pc JoinCached(Activation& act, Pc pc) {
  static_assert(kMaxCachedPieces == 3);
  const Machine m = At(act, pc);
  RecentNames* recent = m.runtime.recent_names();
  if (recent == nullptr) return Join(act, pc);
  const Operand* operands = &act.code->operand_lists[pc->b];
  const bool has_third = pc->c == 3;
  const Word first = m.Peek(operands[0]).word();
  const Word second = m.Peek(operands[1]).word();
  const Word third = has_third ? m.Peek(operands[2]).word() : Value::kEmptyWord;
  const uint64_t hash = (first + 3 * second + 5 * third) * kGoldenRatio;
  RecentNames::JoinEntry& entry =
      recent->joins[hash / (UINT64_MAX / RecentNames::kSize + 1)];
  if (!entry.joined || entry.pieces[0].word() != first ||
      entry.pieces[1].word() != second || entry.pieces[2].word() != third) {
    return JoinAndCache(act, pc, entry);
  }
  if (pc->n > 0) --act.code->instructions[act.code->IndexOf(pc)].n;
  m.Consume(operands[0]);
  m.Consume(operands[1]);
  if (has_third) m.Consume(operands[2]);
  return m.Result(pc, entry.joined);
}

}  // namespace tcl
