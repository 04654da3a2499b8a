#include "interp/commands/builtins.h"

#include "interp/commands/core/families.h"
#include "interp/commands/data/families.h"
#include "interp/commands/library/families.h"
#include "interp/commands/system/families.h"
#include "interp/commands/text/families.h"

namespace tcl {

const BuiltinTable& AllBuiltins() {
  const auto with = [](Family family, Reach reach) {
    family.reach = reach;
    return family;
  };
#define TCL_LIST_FAMILY(name, reach) with(name##Family(), Reach::reach),
  // clang-format off
  static const Family kFamilies[] = {
      TCL_CORE_FAMILIES(TCL_LIST_FAMILY)
      TCL_DATA_FAMILIES(TCL_LIST_FAMILY)
      TCL_TEXT_FAMILIES(TCL_LIST_FAMILY)
      TCL_SYSTEM_FAMILIES(TCL_LIST_FAMILY)
      TCL_LIBRARY_FAMILIES(TCL_LIST_FAMILY)
  };
  // clang-format on
#undef TCL_LIST_FAMILY
  static const BuiltinTable& table = *new BuiltinTable(kFamilies);
  return table;
}

std::span<const SavedType* const> SavedTypesOfBuiltins() {
  static constexpr const SavedType* kTypes[] = {
      &kSavedImport,      &kSavedChild,         &kSavedPackages,
      &kSavedRandom,      &kSavedCalibration,   &kSavedStreamCount,
      &kSavedScriptTrace, &kSavedPrecisionTrace};
  return kTypes;
}

}  // namespace tcl
