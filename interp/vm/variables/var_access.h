// What the files behind variables.h share. None of it runs Tcl code.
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

// Whether the array or namespace that held it is gone.
inline bool IsCutLoose(const Var& var) {
  return var.table == nullptr && var.home == nullptr;
}

// The slot for `name`, leaving its index aside; null if a namespace is missing.
// A new slot is empty, and the caller must fill it.
Slot* EnsureSlot(Interp& in, const VarName& name);

// As LookUpVar and ProbeVar, but a missing element is made, unset, since a
// trace on its array may give it a value.
Code LookUpForReading(Interp& in, const VarName& name, FoundVar* found);
FoundVar ProbeForReading(Interp& in, const VarName& name);

// The Var in a register, which gets one if it has none.
Var& PromoteRegister(Slot& slot);

// The value in a slot, if it can be read and changed with no more ado: it is a
// scalar with no trace. A slot that has no Var may be unset. Otherwise null.
inline Value* PlainValue(Slot& slot) {
  if (!slot.has_var()) return &slot.value();
  Var* var = slot.var();
  if (var->link != nullptr) var = var->link;
  return var->is_plain_scalar() ? &var->value : nullptr;
}

// The array in a slot, if it is one and has no trace; or null.
inline Array* PlainArray(Slot& slot) {
  if (!slot.has_var()) return nullptr;
  Var* var = slot.var();
  if (var->link != nullptr) var = var->link;
  return var->traces ? nullptr : var->array.get();
}

// The same for an element. A missing one is added, unset, if `create`.
inline Value* PlainElement(Slot& slot, const Value& index, bool create) {
  Array* array = PlainArray(slot);
  if (array == nullptr) return nullptr;
  Slot* element = create && array->searches.empty()
                      ? &array->elements[index]
                      : array->elements.Find(index);
  return element == nullptr ? nullptr : PlainValue(*element);
}

// Unsets an element that is set, if there is no more to it than that.
inline bool ErasePlainElement(Slot& slot, const Value& index) {
  Array* array = PlainArray(slot);
  Slot* element = array == nullptr ? nullptr : array->elements.Find(index);
  return element != nullptr && !element->has_var() && element->value() &&
         array->searches.empty() && array->elements.Erase(index);
}

}  // namespace tcl

#endif  // INTERP_VM_VARIABLES_VAR_ACCESS_H_
