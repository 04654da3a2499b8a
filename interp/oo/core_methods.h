// The methods that the predefined classes and slots start with.
#ifndef INTERP_OO_CORE_METHODS_H_
#define INTERP_OO_CORE_METHODS_H_

#include <span>
#include <string_view>

#include "interp/oo/method.h"

namespace tcl::oo {

using NativeMethods = std::span<const NativeMethod>;

NativeMethods ObjectMethods();  // Of oo::object.
NativeMethods ClassMethods();   // Of oo::class.
const NativeMethod& ClassConstructor();
NativeMethods SlotMethods();  // Of oo::Slot.

// Describes one of the instances of oo::Slot that `oo::define` and
// `oo::objdefine` use.
struct SlotRow {
  bool is_for_classes;
  std::string_view name;
  bool sets_by_default;  // If not, the default operation is -append.
  NativeMethod get;
  NativeMethod set;
};
std::span<const SlotRow> Slots();

}  // namespace tcl::oo

#endif  // INTERP_OO_CORE_METHODS_H_
