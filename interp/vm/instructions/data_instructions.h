// The Try instructions, which are the fast paths of the hottest commands. Each
// handles only operands that already have the right form. In every other case,
// including every error, it returns pc + 1, where the ordinary call of the
// command follows. interp/compile/instruction.h describes the operands.
#ifndef INTERP_VM_INSTRUCTIONS_DATA_INSTRUCTIONS_H_
#define INTERP_VM_INSTRUCTIONS_DATA_INSTRUCTIONS_H_

#include <cmath>
#include <cstdint>

#include "interp/value/chars.h"
#include "interp/value/dict.h"
#include "interp/value/list.h"
#include "interp/vm/convert.h"
#include "interp/vm/instructions/machine.h"

namespace tcl {

// Ends a fast path that has done the command's work: stores `value` as the
// result, and skips the call of the command.
TCL_INLINE Pc Succeed(Machine& m, Pc pc, Value value) {
  return m.Write(pc, pc->a, std::move(value)) ? pc + 1 + pc->n : &kUnwind;
}

// Like Succeed, for a command whose result is a variable's new value. Also
// consumes the operands c and d.
TCL_INLINE Pc SucceedWith(Machine& m, Pc pc, const Value& variable) {
  m.Consume(pc->c);
  m.Consume(pc->d);
  return pc->a == kNoOperand ? pc + 1 + pc->n : Succeed(m, pc, variable);
}

// Returns the value of the scalar `variable` for direct access, or null if the
// slow path is needed. The value may be unset. See PlainValue.
TCL_INLINE Value* Scalar(Machine& m, Operand variable) {
  Slot* slot = m.Variable(variable);
  return slot == nullptr ? nullptr : PlainValue(*slot);
}

// Like Scalar, for the variable in operand b, or for its element c if there is
// one. With `create`, a missing element is added, and the caller must set it.
TCL_INLINE Value* Target(Machine& m, Pc pc, bool create) {
  if (pc->c == kNoOperand) return Scalar(m, pc->b);
  Slot* slot = m.Variable(pc->b);
  const Value& index = m.Peek(pc->c);
  return slot == nullptr || !index ? nullptr
                                   : PlainElement(*slot, index, create);
}

// Converts `index` to a position among `size` elements. Returns false if it is
// not an index or is out of range.
TCL_INLINE bool FindPosition(const Value& index, size_t size,
                             size_t* position) {
  int64_t n = index.small_int();
  if (!index.is_small_int()) [[unlikely]] {
    int64_t parsed = 0;
    if (index.form() == Form::kInt) {
      parsed = index.object()->integer;
      if (parsed > INT32_MAX) return false;
    } else if (!index.is_object() ||
               !ToIndex(index, static_cast<int64_t>(size) - 1, &parsed)) {
      return false;
    }
    n = parsed;
  }
  *position = static_cast<size_t>(n);
  return *position < size;
}

// Returns the element of `list` at `index`. Returns null if there is none, or
// if `list` is not already in list form.
TCL_INLINE const Value* FindElement(const Value& list, const Value& index) {
  if (list.form() == Form::kList && index.is_small_int()) [[likely]] {
    const List& elements = List::Of(list);
    const auto at = static_cast<size_t>(index.small_int());
    return at < elements.size() ? &elements[at] : nullptr;
  }
  size_t position = 0;
  // Parsing the index may change its form. An index in list form is rejected,
  // since it could be the same object as `list`.
  if (list.form() != Form::kList || index.form() == Form::kList ||
      !FindPosition(index, List::Of(list).size(), &position)) {
    return nullptr;
  }
  return &List::Of(list)[position];
}

TCL_INLINE const Value* FindEntry(const Value& dict, const Value& key) {
  return dict.form() == Form::kDict && key ? Dict::Of(dict).Find(key) : nullptr;
}

// Returns whether `*variable` is an unshared value of this form, which can be
// modified in place. If so, drops its string, which is about to become stale.
TCL_INLINE bool PrepareToModify(Value* variable, Form form) {
  if (variable == nullptr || !variable->is_sole_owner() ||
      variable->form() != form) {
    return false;
  }
  variable->DropString();
  return true;
}

// Adds the unboxed integer `amount` to `target`, which counts as 0 if it is
// unset. Returns false if `target` is not an unboxed integer, or on overflow.
TCL_INLINE bool AddInPlace(Value& target, const Value& amount) {
  int64_t sum = 0;
  const Word old = target ? target.word() : Value::SmallInt(0).word();
  if ((old & 1) == 0 ||
      __builtin_add_overflow(static_cast<int64_t>(old),
                             static_cast<int64_t>(amount.word() - 1), &sum)) {
    return false;
  }
  new (&target) Value(Value::FromWord(sum));
  return true;
}

TCL_INLINE Pc DoTrySet(Machine& m, Pc pc) {
  const Value& value = m.Peek(pc->d);
  if (!value) return pc + 1;
  // Adding an element cannot invalidate `value`, because an operand is never
  // stored in an array's table: it is in a register, a constant or a Var.
  Value* target = Target(m, pc, /*create=*/true);
  if (target == nullptr) return pc + 1;
  *target = m.Take(pc->d, value);
  return SucceedWith(m, pc, *target);
}

TCL_INLINE Pc DoTryIncr(Machine& m, Pc pc) {
  const Value& amount = m.Peek(pc->d);
  if (!amount.is_small_int()) return pc + 1;
  Value* target = Target(m, pc, /*create=*/true);
  if (target == nullptr || !AddInPlace(*target, amount)) return pc + 1;
  if (pc->c == kNoOperand && pc->a == kNoOperand) [[likely]] {
    return pc + 2;
  }
  return SucceedWith(m, pc, *target);
}

TCL_INLINE Pc DoTryAppend(Machine& m, Pc pc) {
  const Value& tail = m.Peek(pc->d);
  Value* target = tail ? Target(m, pc, /*create=*/false) : nullptr;
  if (target == nullptr || !*target) return pc + 1;
  target->Append(tail);
  return SucceedWith(m, pc, *target);
}

TCL_INLINE Pc DoTryListAppend(Machine& m, Pc pc) {
  const Value& element = m.Peek(pc->d);
  Value* target = element ? Target(m, pc, /*create=*/false) : nullptr;
  if (target == nullptr || target == &element) return pc + 1;
  if (PrepareToModify(target, Form::kList)) {
    List::Of(*target).Append(m.Take(pc->d, element));
  } else if (!*target || target->word() == Value::kEmptyWord) {
    List list;
    list.Append(element);
    *target = std::move(list).ToValue();
  } else {
    return pc + 1;
  }
  return SucceedWith(m, pc, *target);
}

TCL_INLINE Pc DoTryExists(Machine& m, Pc pc) {
  Slot* slot = m.Variable(pc->b);
  if (slot == nullptr || pc->a == kNoOperand) return pc + 1;
  if (pc->c != kNoOperand) {
    const Array* array = PlainArray(*slot);
    const Value& index = m.Peek(pc->c);
    if (array == nullptr || !index) return pc + 1;
    slot = array->elements.Find(index);
  }
  const Value* value = slot == nullptr ? &kNoValue : PlainValue(*slot);
  if (value == nullptr) return pc + 1;
  const bool exists = static_cast<bool>(*value);
  m.Consume(pc->c);
  return Succeed(m, pc, Value::Bool(exists));
}

// A variable that has no register is left to the `unset` command, because
// inline caches may point to its slot.
TCL_INLINE Pc DoTryUnset(Machine& m, Pc pc) {
  const bool is_element = pc->c != kNoOperand;
  Slot* slot = is_element || IsLocal(pc->b) ? m.Variable(pc->b) : nullptr;
  if (slot == nullptr) return pc + 1;
  if (is_element) {
    const Value& index = m.Peek(pc->c);
    if (!index || !ErasePlainElement(*slot, index)) return pc + 1;
  } else {
    if (slot->has_var() || !slot->value()) return pc + 1;
    slot->value() = Value();
  }
  return SucceedWith(m, pc, Value::Empty());
}

TCL_INLINE Pc DoTryListSet(Machine& m, Pc pc) {
  const Value& element = m.Peek(pc->d);
  Value* target = element ? Scalar(m, pc->b) : nullptr;
  const Value* old = target == nullptr || target == &element
                         ? nullptr
                         : FindElement(*target, m.Peek(pc->c));
  if (old == nullptr || !PrepareToModify(target, Form::kList)) return pc + 1;
  List& list = List::Of(*target);
  const size_t position = old - list.begin();
  const std::span<Value> elements = list.MutableElements();
  elements[position] = m.Take(pc->d, element);
  return SucceedWith(m, pc, *target);
}

TCL_INLINE Pc DoTryDictSet(Machine& m, Pc pc) {
  const Value& key = m.Peek(pc->c);
  const Value& value = m.Peek(pc->d);
  Value* target = key && value ? Scalar(m, pc->b) : nullptr;
  if (target == &key || target == &value ||
      !PrepareToModify(target, Form::kDict))
    return pc + 1;
  Dict::Of(*target).Put(key, m.Take(pc->d, value));
  return SucceedWith(m, pc, *target);
}

TCL_INLINE Pc DoTryDictIncr(Machine& m, Pc pc) {
  const Value& key = m.Peek(pc->c);
  const Value& amount = m.Peek(pc->d);
  Value* target = key && amount.is_small_int() ? Scalar(m, pc->b) : nullptr;
  if (target == nullptr || target == &key || !target->is_sole_owner() ||
      target->form() != Form::kDict) {
    return pc + 1;
  }
  Value* count = Dict::Of(*target).FindMutable(key);
  if (count == nullptr || !AddInPlace(*count, amount)) return pc + 1;
  target->DropString();
  return SucceedWith(m, pc, *target);
}

TCL_INLINE Pc DoTryLink(Machine& m, Pc pc) {
  Slot* outer = m.Register(pc->b) ? nullptr : m.Variable(pc->c);
  if (outer == nullptr || !outer->has_var() || outer->var()->link != nullptr)
    return pc + 1;
  if (m.act->code->variable_sites[IndexOf(pc->c)].kind ==
      VariableSite::kDeclared) {
    outer->var()->is_declared = true;
  }
  m.Local(pc->b).set_var(outer->var());
  return pc + 2;
}

TCL_INLINE Pc DoTryUpvar(Machine& m, Pc pc) {
  const Frame& caller = *m.act->frame->caller;
  const Value& name = m.Peek(pc->c);
  const bool is_next_level =
      pc->d == kNoOperand || m.Raw(pc->d).word() == Value::SmallInt(1).word();
  Slot* outer =
      is_next_level && caller.is_procedure() && name && !m.Register(pc->b)
          ? caller.FindRegister(name)
          : nullptr;
  if (outer == nullptr) return TryUpvarSlow(*m.act, pc);
  Var& var = PromoteRegister(*outer);
  if (var.link != nullptr) return pc + 1;
  m.Local(pc->b).set_var(&var);
  m.Consume(pc->c);
  return pc + 2;
}

TCL_INLINE Pc DoTryListLength(Machine& m, Pc pc) {
  const Value& list = m.Peek(pc->b);
  const bool is_list = list.form() == Form::kList;
  if (!is_list && list.word() != Value::kEmptyWord) return pc + 1;
  const auto size = static_cast<int64_t>(is_list ? List::Of(list).size() : 0);
  m.Consume(pc->b);
  return Succeed(m, pc, Value::SmallInt(size));
}

// Follows the index or key c, and then d if it is present, into the nested
// lists or dicts in b. With `kUnboxes`, a boxed number loses its spelling.
template <const Value* (*Find)(const Value&, const Value&),
          bool kUnboxes = false>
TCL_INLINE Pc Descend(Machine& m, Pc pc) {
  const Value* found = Find(m.Peek(pc->b), m.Peek(pc->c));
  if (found != nullptr && pc->d != kNoOperand)
    found = Find(*found, m.Peek(pc->d));
  if (found == nullptr) return pc + 1;
  const Word number = kUnboxes ? found->NumberWord() : found->word();
  Value result = number != found->word() ? Value::FromWord(number) : *found;
  if (IsTemporary(pc->b | pc->c | pc->d)) {
    m.Consume(pc->b);
    m.Consume(pc->c);
    m.Consume(pc->d);
  }
  return Succeed(m, pc, std::move(result));
}

TCL_INLINE Pc DoTryListIndex(Machine& m, Pc pc) {
  return Descend<FindElement>(m, pc);
}
TCL_INLINE Pc DoTryListNumber(Machine& m, Pc pc) {
  return Descend<FindElement, /*kUnboxes=*/true>(m, pc);
}
TCL_INLINE Pc DoTryDictGet(Machine& m, Pc pc) {
  return Descend<FindEntry>(m, pc);
}

TCL_INLINE Pc DoTryDictExists(Machine& m, Pc pc) {
  const Value& dict = m.Peek(pc->b);
  const Value& key = m.Peek(pc->c);
  if (!key || (dict.form() != Form::kDict && dict.word() != Value::kEmptyWord))
    return pc + 1;
  const bool exists = FindEntry(dict, key) != nullptr;
  m.Consume(pc->b);
  m.Consume(pc->c);
  return Succeed(m, pc, Value::Bool(exists));
}

// Returns whether `value` is set and is not an unboxed number. Reading such a
// number as text would box it in place and slow down later arithmetic, so it is
// left to the command, which works on a copy.
TCL_INLINE bool IsText(const Value& value) {
  return value && (value.word() & 3) == 0;
}

TCL_INLINE Pc DoTryStringLength(Machine& m, Pc pc) {
  const Value& text = m.Peek(pc->b);
  if (!IsText(text)) return pc + 1;
  const auto size = static_cast<int64_t>(Chars(text).size());
  m.Consume(pc->b);
  return Succeed(m, pc, Value::SmallInt(size));
}

// Returns the characters of operand b from the index c to the index `last`, as
// the instruction's result.
TCL_INLINE Pc Substring(Machine& m, Pc pc, Operand last) {
  const Value& text = m.Peek(pc->b);
  if (!IsText(text)) return pc + 1;
  const Chars chars(text);
  size_t from = 0;
  size_t to = 0;
  if (!FindPosition(m.Peek(pc->c), chars.size(), &from) ||
      !FindPosition(m.Peek(last), chars.size(), &to) || to < from) {
    return pc + 1;
  }
  Value result =
      from == to ? Value::Char(chars[from]) : chars.Slice(from, to - from + 1);
  m.Consume(pc->b);
  m.Consume(pc->c);
  m.Consume(pc->d);
  return Succeed(m, pc, std::move(result));
}

TCL_INLINE Pc DoTryStringIndex(Machine& m, Pc pc) {
  return Substring(m, pc, pc->c);
}
TCL_INLINE Pc DoTryStringRange(Machine& m, Pc pc) {
  return Substring(m, pc, pc->d);
}

TCL_INLINE Pc DoTryMath(Machine& m, Pc pc) {
  const Value& x = m.Peek(pc->b);
  if (!x.is_small_int() && !x.is_small_double()) return pc + 1;
  const double d =
      x.is_small_int() ? static_cast<double>(x.small_int()) : x.small_double();
  constexpr double kIntRange = 1e18;
  if (!(std::abs(d) < kIntRange)) return pc + 1;
  const int64_t n = x.is_small_int() ? x.small_int() : static_cast<int64_t>(d);
  switch (static_cast<MathFunction>(pc->c)) {
    case MathFunction::kAbs:
      return Succeed(m, pc,
                     x.is_small_int() ? Value::SmallInt(std::abs(n))
                                      : Value::Double(std::abs(d)));
    case MathFunction::kDouble:
      return Succeed(m, pc, Value::Double(d));
    case MathFunction::kInt:
      return Succeed(m, pc, Value::SmallInt(n));
    default:
      return d < 0 ? pc + 1 : Succeed(m, pc, Value::Double(std::sqrt(d)));
  }
}

}  // namespace tcl

#endif  // INTERP_VM_INSTRUCTIONS_DATA_INSTRUCTIONS_H_
