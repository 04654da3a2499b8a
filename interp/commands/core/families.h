// The command families for control flow, procedures, variables, namespaces,
// interpreters and TclOO.
#ifndef INTERP_COMMANDS_CORE_FAMILIES_H_
#define INTERP_COMMANDS_CORE_FAMILIES_H_

#include "interp/commands/support/declare_family.h"
#include "interp/vm/archive.h"

// clang-format off
#define TCL_CORE_FAMILIES(X) \
  X(Branch, kData) \
  X(Coroutine, kData) \
  X(Ensemble, kAny) \
  X(Error, kData) \
  X(Eval, kData) \
  X(Import, kAny) \
  X(Info, kData) \
  X(InfoNames, kData) \
  X(Interp, kAny) \
  X(Loop, kData) \
  X(Namespace, kData) \
  X(Oo, kAny) \
  X(OoDefine, kAny) \
  X(OoInfo, kData) \
  X(OoMethod, kData) \
  X(Proc, kData) \
  X(Subst, kData) \
  X(Trace, kAny) \
  X(Variable, kData)
// clang-format on

namespace tcl {

TCL_CORE_FAMILIES(TCL_DECLARE_FAMILY)

// The state that these families save; see vm/archive.h.
extern const SavedType kSavedImport;
extern const SavedType kSavedChild;
extern const SavedType kSavedScriptTrace;

}  // namespace tcl

#endif  // INTERP_COMMANDS_CORE_FAMILIES_H_
