#include "interp/vm/instructions/slow_paths.h"

#include <algorithm>
#include <cmath>

#include "interp/value/glob.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/vm/arithmetic.h"
#include "interp/vm/convert.h"
#include "interp/vm/instructions/slow_operands.h"
#include "interp/vm/instructions/unwind.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// Raises an operator's error. If tclsh would have folded the operation at
// compile time, errorInfo has
// already begun when the error is raised, so the command is logged as "invoked
// from within".
Pc RaiseFromOperator(Activation& act, Pc pc) {
  if ((pc->d & kIsFolded) != 0) act.in.AddErrorInfo("");
  return Raise(act, kError);
}

// Ends a Try instruction that links the empty local b to the variable in
// `slot`, which may be null, and returns that variable. Returns null and does
// nothing unless the slot has a Var that is not itself a link.
TCL_INLINE Var* LinkTo(const Machine& m, Pc pc, const Slot* slot) {
  if (slot == nullptr || !slot->has_var() || slot->var()->link != nullptr)
    return nullptr;
  m.Local(pc->b).set_var(slot->var());
  m.Consume(pc->c);
  m.Consume(pc->d);
  return slot->var();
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

bool StoreSlow(Activation& act, Pc pc, const Value& local, Word word) {
  Value value = Value::FromWord(word);
  act.pc = pc;
  if (Var& var = *Slot::VarOfWord(local.word());
      var.link == nullptr && !var.traces && !var.array && !IsDetached(var) &&
      (var.value || !var.is_element)) {
    var.value = std::move(value);
    return true;
  }
  const Value& name = act.code->local_names[&local - act.registers];
  if (SetVar(act.in, VarName(name, Value()), std::move(value)) == kOk)
    return true;
  act.store_failed = true;
  Raise(act, kError);
  return false;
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

Pc TryUpvarSlow(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const Value& name = m.Peek(pc->c);
  const Value one = Value::SmallInt(1);
  const Value& level = pc->d == kNoOperand ? one : m.Peek(pc->d);
  if (!name || !level || m.Register(pc->b)) return pc + 1;
  Frame* frame = level.is_small_int() ? act.frame
                 : level == "#0"      ? &act.in.global_frame()
                                      : nullptr;
  if (level.is_small_int()) {
    if (level.small_int() < 1 || level.small_int() > frame->level)
      return pc + 1;
    const int64_t wanted = frame->level - level.small_int();
    while (frame->level > wanted) frame = frame->caller;
  }
  if (frame == nullptr) return pc + 1;
  Slot* slot = frame->is_procedure() ? frame->FindRegister(name) : nullptr;
  if (slot != nullptr) {
    PromoteRegister(*slot);
  } else {
    slot = FindSlot(act.in, *frame, name, VarScope::kFrame);
  }
  return LinkTo(m, pc, slot) != nullptr ? pc + 2 : pc + 1;
}

Pc TryLinkIn(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const Value& name = m.Peek(pc->c);
  if (!name || m.Register(pc->b)) return pc + 1;
  if (pc->d == kNoOperand) {
    Var* var =
        LinkTo(m, pc, FindSlot(act.in, *act.frame, name, VarScope::kNamespace));
    if (var == nullptr) return pc + 1;
    var->is_declared = true;
    return pc + 2;
  }
  const Value& ns_name = m.Peek(pc->d);
  Namespace* ns = ns_name ? FindNamespaceCached(act.in, ns_name) : nullptr;
  return ns != nullptr && LinkTo(m, pc, ns->variables.Find(name)) != nullptr
             ? pc + 2
             : pc + 1;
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

Pc MakeList(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  List list;
  if (pc->c > 0) list.Reserve(pc->c);
  for (const Operand operand :
       std::span(act.code->operand_lists).subspan(pc->b, pc->c)) {
    if (const Value& plain = m.Peek(operand)) [[likely]] {
      list.Append(m.Take(operand, plain));
      continue;
    }
    Value element;
    TCL_OR_RAISE(act, ReadVariable(act, operand, &element));
    list.Append(std::move(element));
  }
  return m.Result(pc, std::move(list).ToValue());
}

Pc AddWord(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value word;
  TCL_OR_RAISE(act, Read(m, pc->b, &word));
  List elements;
  if (pc->n != 0 && GetList(act.in, word, &elements) != kOk) {
    if (act.code->kind == CodeKind::kTopLevel) {
      act.in.AddErrorInfo(Cat("\n    (expanding word ", pc->d, ')'));
    }
    return Raise(act, kError);
  }
  const Args added = pc->n != 0 ? elements.elements() : Args(&word, 1);
  Value& target = m.Register(pc->a);
  List fresh;
  List& list = target.is_object() ? List::Of(target) : fresh;
  if (list.empty() && !added.empty()) {
    constexpr size_t kSpare = 3;  // For a later word that is expanded.
    list.Reserve(added.size() + pc->c + kSpare);
  }
  if (pc->n == 0) {
    list.Append(std::move(word));
  } else {
    list.AppendAll(added);
  }
  if (!fresh.empty()) target = std::move(fresh).ToValue();
  return pc + 1;
}

Pc AddEntry(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value key;
  TCL_OR_RAISE(act, Read(m, pc->b, &key));
  ToMutableDict(&m.Register(pc->a))->Put(key, std::move(m.Register(pc->c)));
  return pc + 1;
}

Pc JumpIfNotNumber(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const Value& value = m.Register(pc->b);
  // Parsing a longer text would cost more than it saves.
  const bool is_short = !value.is_object() || value.object()->size <= kLongText;
  const NumberKind kind = is_short && value.form() <= Form::kDouble
                              ? Classify(value)
                              : NumberKind::kNone;
  // A double loses digits in text if `tcl_precision` is set.
  const bool is_number =
      kind == NumberKind::kInt ||
      (kind == NumberKind::kDouble && std::isfinite(DoubleOf(value)) &&
       m.runtime.precision.digits == 0);
  return is_number ? pc + 1 : m.Jump(pc);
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
    if (GlobMatchValue(arm.key.str(), subject))
      return &act.code->instructions[arm.value];
  }
  return m.Jump(pc);
}

Pc BeginList(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Value value;
  TCL_OR_RAISE(act, Read(m, pc->b, &value));
  if (value.form() != Form::kList) {
    List list;
    TCL_OR_RAISE(act, GetList(act.in, value, &list));
    if (value.form() != Form::kList) value = std::move(list).ToValue();
  }
  m.Register(pc->a) = std::move(value);
  m.Register(pc->a + kOperandSize) = Value::SmallInt(0);
  return pc + 1;
}

Args RestoreList(Value& iterated) {
  // The new value is not shared, so it cannot be converted again.
  List list;
  ToList(iterated, &list);
  iterated = std::move(list).ToValue();
  return iterated.is_object() ? List::Of(iterated).elements() : Args();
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
  Value iterated = std::move(m.Register(pc->b));
  const Args elements = IteratedElements(iterated);
  const auto taken =
      static_cast<size_t>(m.Register(pc->b + kOperandSize).small_int());
  if (taken >= elements.size()) return m.Result(pc, Value::Empty());
  // In `set l [lassign $l x]`, the variable's old value is about to be dropped.
  Value* owner = IsLocal(pc->a) ? PlainValue(m.Local(pc->a)) : nullptr;
  if (owner != nullptr && owner->word() == iterated.word() &&
      iterated.object()->refs == 2) {
    iterated = Value();
  } else if (IsLastOwner(iterated)) {
    owner = &iterated;
  } else {
    return m.Result(pc, List(elements.subspan(taken)).ToValue());
  }
  ListEditor editor;
  editor.Open(owner);
  editor.Replace(0, taken, {});
  return m.Result(pc, *owner);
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
