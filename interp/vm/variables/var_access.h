// Low-level access to variables, for the implementation of variables.h and for
// fast paths. Nothing here runs Tcl code.
#ifndef INTERP_VM_VARIABLES_VAR_ACCESS_H_
#define INTERP_VM_VARIABLES_VAR_ACCESS_H_

#include <initializer_list>
#include <string_view>

#include "interp/vm/code.h"
#include "interp/vm/variables/var.h"
#include "interp/vm/variables/variables.h"

namespace tcl {

// Why an access fails.
inline constexpr std::string_view kNoVariable = "no such variable";
inline constexpr std::string_view kNoElement = "no such element in array";
inline constexpr std::string_view kIsArray = "variable is array";
inline constexpr std::string_view kNotArray = "variable isn't array";
inline constexpr std::string_view kNoNamespace =
    "parent namespace doesn't exist";
inline constexpr std::string_view kDeletedArray =
    "upvar refers to element in deleted array";
inline constexpr std::string_view kDeletedNamespace =
    "upvar refers to variable in deleted namespace";

// The error `can't VERB "NAME": REASON`.
Code VarError(Interp& in, std::string_view verb, const VarName& name,
              std::string_view reason,
              std::initializer_list<std::string_view> code);

// Whether a procedure's body has called the running built-in as an inlined
// command, with a literal as its first argument.
bool IsCompiledWithLiteral(Interp& in);
// Whether tclsh would have compiled the running instruction's access to `name`
// as one to a slot of `frame`.
bool HasSlotInTclsh(const Interp& in, const Frame& frame, const Value& name);

// Whether the array, namespace or frame that held `var` is gone.
inline bool IsDetached(const Var& var) {
  return var.table == nullptr && var.home == nullptr;
}

// Finds or creates the slot for `name`, ignoring its index. Returns null if a
// namespace is missing. A new slot is empty, and the caller must fill it.
Slot* EnsureSlot(Interp& in, const VarName& name);

// Like LookUpVar and ProbeVar, but a missing element is created unset, since a
// read trace on its array may give it a value.
Code LookUpForReading(Interp& in, const VarName& name, FoundVar* found);
FoundVar ProbeForReading(Interp& in, const VarName& name);

// Returns the Var in a register, first creating one if there is none.
Var& PromoteRegister(Slot& slot);

// Returns the value in `slot` for direct reading and writing, if the variable
// is a scalar with no traces. Otherwise returns null. If the slot has no Var,
// the value may be unset.
inline Value* PlainValue(Slot& slot) {
  if (!slot.has_var()) return &slot.value();
  Var* var = slot.var();
  if (var->link != nullptr) var = var->link;
  return var->is_plain_scalar() ? &var->value : nullptr;
}

// Returns the array in `slot`, or null if it is not an array or has traces.
inline Array* PlainArray(Slot& slot) {
  if (!slot.has_var()) return nullptr;
  Var* var = slot.var();
  if (var->link != nullptr) var = var->link;
  return var->traces ? nullptr : var->array.get();
}

// Like PlainValue, for an element of the array in `slot`. With `create`, a
// missing element is added unset.
inline Value* PlainElement(Slot& slot, const Value& index, bool create) {
  Array* array = PlainArray(slot);
  if (array == nullptr) return nullptr;
  Slot* element = create && array->searches.empty()
                      ? &array->elements[index]
                      : array->elements.Find(index);
  return element == nullptr ? nullptr : PlainValue(*element);
}

// The fast path of unsetting an element. Returns false and does nothing unless
// the element is set and has no Var, and the array has no traces or searches.
inline bool ErasePlainElement(Slot& slot, const Value& index) {
  Array* array = PlainArray(slot);
  Slot* element = array == nullptr ? nullptr : array->elements.Find(index);
  return element != nullptr && !element->has_var() && element->value() &&
         array->searches.empty() && array->elements.Erase(index);
}

}  // namespace tcl

#endif  // INTERP_VM_VARIABLES_VAR_ACCESS_H_
