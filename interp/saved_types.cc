#include "interp/saved_types.h"

#include "interp/commands/builtins.h"
#include "interp/commands/interp_alias.h"
#include "interp/commands/interp_limits.h"
#include "interp/commands/interp_safety.h"
#include "interp/commands/interp_tree.h"
#include "interp/io/background_errors.h"
#include "interp/io/channel_registry.h"
#include "interp/io/channel_table.h"
#include "interp/io/encoding.h"
#include "interp/io/event_loop.h"
#include "interp/io/file_tree.h"
#include "interp/oo/saving.h"
#include "interp/prepared_scripts.h"
#include "interp/vm/builtin.h"
#include "interp/vm/ensemble.h"
#include "interp/vm/proc.h"

namespace tcl {
namespace {

// The types that the layers below commands/ own.
constexpr const SavedType* kCoreTypes[] = {
    &kSavedBuiltinCommand,   &kSavedProcCommand,  &kSavedBuiltinEnsemble,
    &kSavedEnsemble,         &kSavedAlias,        &kSavedForbidden,
    &kSavedObject,           &kSavedMy,           &kSavedFoundation,
    &kSavedRelations,        &kSavedAliases,      &kSavedLimits,
    &kSavedBackgroundErrors, &kSavedChannelTable, &kSavedPrepared,
    &kSavedEvents,           &kSavedChannels,     &kSavedFiles,
    &kSavedEncodings,
};

}  // namespace

const SavedTypeTable& AllSavedTypes() {
  static const SavedTypeTable table = [] {
    SavedTypeTable all;
    all.Add(kCoreTypes);
    all.Add(SavedTypesOfBuiltins());
    return all;
  }();
  return table;
}

}  // namespace tcl
