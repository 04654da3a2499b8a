#include "interp/saved_types.h"

#include "interp/children/aliases.h"
#include "interp/children/limits.h"
#include "interp/children/safety.h"
#include "interp/children/tree.h"
#include "interp/commands/builtins.h"
#include "interp/io/channel_table.h"
#include "interp/io/channels/channel_registry.h"
#include "interp/io/encodings/encoding.h"
#include "interp/io/events/background_errors.h"
#include "interp/io/events/event_loop.h"
#include "interp/io/files/file_tree.h"
#include "interp/oo/saving.h"
#include "interp/prepared_scripts.h"
#include "interp/vm/calls/proc.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/ensemble.h"

namespace tcl {
namespace {

// The saved types that are defined in the layers below commands/.
constexpr const SavedType* kCoreTypes[] = {
    &kSavedBuiltinCommand,   &kSavedProcCommand,  &kSavedBuiltinEnsemble,
    &kSavedEnsemble,         &kSavedAlias,        &kSavedForbidden,
    &kSavedObject,           &kSavedMy,           &kSavedFoundation,
    &kSavedInterpNode,       &kSavedAliases,      &kSavedLimits,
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
