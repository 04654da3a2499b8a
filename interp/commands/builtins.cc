#include "interp/commands/builtins.h"

#include "interp/commands/families.h"

namespace tcl {

#define TCL_DECLARE_FAMILY(name, reach) Family name##Family();
TCL_FAMILIES(TCL_DECLARE_FAMILY)
#undef TCL_DECLARE_FAMILY

const BuiltinTable& AllBuiltins() {
  const auto with = [](Family family, Reach reach) {
    family.reach = reach;
    return family;
  };
#define TCL_LIST_FAMILY(name, reach) with(name##Family(), Reach::reach),
  static const Family kFamilies[] = {TCL_FAMILIES(TCL_LIST_FAMILY)};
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
