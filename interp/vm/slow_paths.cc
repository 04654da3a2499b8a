#include "interp/vm/slow_paths.h"

#include <algorithm>

#include "interp/value/glob.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/vm/arithmetic.h"
#include "interp/vm/convert.h"
#include "interp/vm/slow_operands.h"
#include "interp/vm/unwind.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

Code ReadAll(const Machine& m, uint32_t first, std::span<Value> values) {
  const Operand* operand = m.act->code->operand_lists.data() + first;
  for (Value& value : values) TCL_TRY(Read(m, *operand++, &value));
  return kOk;
}

// Raises an operator's error. If tclsh would have folded the operation at
// compile time (the instruction's operand `d` is then set), errorInfo has
// already begun when the error is raised, so the command is logged as "invoked
// from within".
Pc RaiseFromOperator(Activation& act, Pc pc) {
  if (pc->d != 0) act.in.AddErrorInfo("");
  return Raise(act, kError);
}

// Like Frame::FindRegister, through the site's cache.
Slot* FindRegister(const Frame& frame, VariableSite& site) {
  if (site.procedure_id == frame.code->id)
    return frame.locals + site.register_index;
  Slot* slot = frame.FindRegister(site.name);
  if (slot == nullptr) return nullptr;
  site.procedure_id = frame.code->id;
  site.register_index = slot - frame.locals;
  return slot;
}

}  // namespace

Code ReadVariable(Activation& act, Operand local, Value* value) {
  return GetVar(act.in, VarName(NameOf(act, local), Value()), value);
}

Pc StoreSlow(Activation& act, Pc pc, Operand to, Word word, Pc next) {
  Value value = Value::FromWord(word);
  if (Value* plain = PlainValue(At(act, pc).Local(to))) {
    *plain = std::move(value);
    return next;
  }
  if (SetVar(act.in, VarName(NameOf(act, to), Value()), std::move(value)) ==
      kOk) {
    return next;
  }
  act.store_failed = true;
  return Raise(act, kError);
}

Slot* ResolveSite(Activation& act, VariableSite& site) {
  Frame& frame = *act.frame;
  VmRuntime& runtime = act.in.runtime();
  const VarScope scope = site.kind == VariableSite::kGlobal ? VarScope::kGlobal
                         : site.kind == VariableSite::kDeclared
                             ? VarScope::kNamespace
                             : VarScope::kFrame;
  Slot* slot = nullptr;
  if (frame.is_procedure() && site.kind == VariableSite::kPlain)
    slot = FindRegister(frame, site);
  if (slot == nullptr) slot = FindSlot(act.in, frame, site.name, scope);
  if (slot == nullptr) return nullptr;
  if (frame.variable_key == 0) frame.variable_key = runtime.NewId();
  site.key =
      site.kind == VariableSite::kPlain ? frame.variable_key : frame.ns->id;
  site.epoch = runtime.variable_epoch;
  return site.slot = slot;
}

Pc MoveSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  return m.Result(pc, std::move(value));
}

Pc LoadSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value index;
  if (pc->c != kNoOperand) TCL_OR_RAISE(act, Read(m, pc->c, &index));
  Value value;
  TCL_OR_RAISE(act, GetVar(act.in, VarName(NameOf(act, pc->b), index), &value));
  return m.Result(pc, std::move(value));
}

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

Pc MakeList(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  List list;
  if (pc->c > 0) list.Reserve(pc->c);
  for (const Operand operand :
       std::span(act.code->operand_lists).subspan(pc->b, pc->c)) {
    Value element;
    TCL_OR_RAISE(act, Read(m, operand, &element));
    list.Append(std::move(element));
  }
  return m.Result(pc, std::move(list).ToValue());
}

Pc AddWord(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value word;
  TCL_OR_RAISE(act, Read(m, pc->b, &word));
  List& words = *ToMutableList(&m.Register(pc->a));
  if (pc->n == 0) {
    words.Append(std::move(word));
    return pc + 1;
  }
  List elements;
  if (GetList(act.in, word, &elements) != kOk) {
    if (act.code->kind == CodeKind::kTopLevel) {
      act.in.AddErrorInfo(Cat("\n    (expanding word ", pc->d, ')'));
    }
    return Raise(act, kError);
  }
  words.AppendAll(elements.elements());
  return pc + 1;
}

Pc Store(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value name;
  TCL_OR_RAISE(act, Read(m, pc->b, &name));
  TCL_OR_RAISE(act, SetVar(act.in, name, std::move(m.Register(pc->c))));
  return pc + 1;
}

Pc CheckLimits(Activation& act, Pc pc) {
  act.pc = pc;
  Interp& in = act.in;
  if (in.watchdog != nullptr) TCL_OR_RAISE(act, in.watchdog->Check(in));
  in.command_count += pc->n;
  return pc + 1;
}

Pc JumpIfSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  if (pc->c != 0)
    TCL_OR_RAISE(act, ApplyUnary(act.in, Operator::kNot, value, &value));
  bool outcome = false;
  TCL_OR_RAISE(act, GetBool(act.in, value, &outcome));
  return m.Branch(pc, outcome);
}

Pc CompareSlow(Activation& act, Pc pc, Operator op) {
  const Machine m = At(act, pc);
  Value left;
  Value right;
  TCL_OR_RAISE(act, Read(m, pc->b, &left));
  TCL_OR_RAISE(act, Read(m, pc->c, &right));
  TCL_OR_RAISE(act, ApplyBinary(act.in, op, left, right, &left));
  return m.Branch(pc, left.small_int() != 0);
}

Pc Switch(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value subject;
  TCL_OR_RAISE(act, Read(m, pc->b, &subject));
  const Table<uint32_t>& arms = act.code->jump_tables[pc->c];
  if (pc->n == 0) {
    const uint32_t* arm = arms.Find(subject);
    return arm == nullptr ? m.Jump(pc) : &act.code->instructions[*arm];
  }
  for (const auto& arm : arms) {
    if (GlobMatch(arm.key.str(), subject.str()))
      return &act.code->instructions[arm.value];
  }
  return m.Jump(pc);
}

// The iteration holds an unshared value, so that the loop's body cannot convert
// it to another form.
Pc BeginList(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  if (!value.is_sole_owner() || value.form() != Form::kList) {
    List* list = nullptr;
    TCL_OR_RAISE(act, GetMutableList(act.in, &value, &list));
  }
  m.Register(pc->a) = std::move(value);
  m.Register(pc->a + kOperandSize) = Value::SmallInt(0);
  return pc + 1;
}

Pc BeginDict(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  Dict* dict = nullptr;
  TCL_OR_RAISE(act, GetMutableDict(act.in, &value, &dict));
  m.Register(pc->a) = std::move(value);
  m.Register(pc->a + kOperandSize) = Value::SmallInt(0);
  return pc + 1;
}

Pc TakeRest(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value rest = std::move(m.Register(pc->b));
  List& list = List::Of(rest);
  const auto taken =
      static_cast<size_t>(m.Register(pc->b + kOperandSize).small_int());
  if (taken >= list.size()) return m.Result(pc, Value::Empty());
  return m.Result(pc, List(list.elements().subspan(taken)).ToValue());
}

Pc NextEntry(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const auto entries = Dict::Of(m.Register(pc->b)).table().entries();
  Value& position = m.Register(pc->b + kOperandSize);
  auto i = static_cast<size_t>(position.small_int());
  while (i < entries.size() && !entries[i].key) ++i;
  if (i == entries.size()) return pc + 1;
  position = Value::SmallInt(static_cast<int64_t>(i + 1));
  if (m.Result(pc, entries[i].key) == &kUnwind) return &kUnwind;
  return m.Store(pc, pc->c, entries[i].value, m.Jump(pc));
}

Pc BinarySlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value left;
  Value right;
  TCL_OR_RAISE(act, Read(m, pc->b, &left));
  TCL_OR_RAISE(act, Read(m, pc->c, &right));
  if (ApplyBinary(act.in, static_cast<Operator>(pc->n), left, right, &left) !=
      kOk) {
    return RaiseFromOperator(act, pc);
  }
  return m.Result(pc, std::move(left));
}

Pc UnarySlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  if (ApplyUnary(act.in, static_cast<Operator>(pc->n), value, &value) != kOk) {
    return RaiseFromOperator(act, pc);
  }
  return m.Result(pc, std::move(value));
}

Pc NormalizeSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  TCL_OR_RAISE(act, NormalizeNumber(act.in, value, &value));
  return m.Result(pc, std::move(value));
}

}  // namespace tcl
