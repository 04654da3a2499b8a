// A cache of recent lookups of qualified names. Scripts often build such a name
// afresh for each use, as in `variable ${object}::state`, so a result that was
// cached in the name's own value would be lost.
#ifndef INTERP_VM_NAMESPACES_RECENT_NAMES_H_
#define INTERP_VM_NAMESPACES_RECENT_NAMES_H_

#include <cstddef>
#include <cstdint>

#include "interp/compile/instruction.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/namespaces/command.h"
#include "interp/vm/variables/var.h"

namespace tcl {

// The cached result of a command lookup. It is valid while `version` matches
// Command::version and `stamp` matches the context's Namespace::lookup_stamp.
struct CachedCommand {
  Ref<Command> command;
  uint32_t version = 0;
  uint64_t stamp = 0;  // For an absolute name, Interp::absolute_stamp instead.
};

// Direct-mapped caches, indexed by the hash of the name.
struct RecentNames final : RefCounted {
  static constexpr size_t kSize = 128;

  struct CommandEntry {
    Value name;
    CachedCommand known;
  };
  struct VariableEntry {
    Value name;
    // Twice the id of the namespace where the search began, plus 1 if it could
    // fall back to the global namespace.
    uint64_t context = 0;
    uint64_t epoch = 0;  // VmRuntime::variable_epoch.
    Slot* slot = nullptr;
    Namespace* ns = nullptr;
    Value tail;
  };

  struct NamespaceEntry {
    Value name;
    uint64_t context = 0;  // The id of the namespace where the search began.
    bool is_absolute = false;
    Namespace* ns = nullptr;
    uint64_t epoch = 0;  // VmRuntime::namespace_epoch.
  };

  // For the qualifiers of absolute names. It is indexed by their size and last
  // character, which is quicker than hashing them.
  struct QualifiersEntry {
    Namespace* ns = nullptr;
    uint64_t epoch = 0;  // VmRuntime::namespace_epoch.
  };

  // For JoinCached. It is indexed by the words of the pieces, which cannot
  // change while they are held here. Sharing `joined` keeps its hash, and lets
  // the other entries recognise it by its word.
  struct JoinEntry {
    Value pieces[kMaxCachedPieces];
    Value joined;
  };

  JoinEntry joins[kSize];
  QualifiersEntry qualifiers[kSize];
  NamespaceEntry namespaces[kSize];
  CommandEntry commands[kSize];
  VariableEntry variables[kSize];
};

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_RECENT_NAMES_H_
