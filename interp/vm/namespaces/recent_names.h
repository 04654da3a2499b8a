// Where qualified names have lately led. Scripts build them afresh each time,
// as in `variable ${object}::state`, so the name's own value cannot remember.
#ifndef INTERP_VM_NAMESPACES_RECENT_NAMES_H_
#define INTERP_VM_NAMESPACES_RECENT_NAMES_H_

#include <cstddef>
#include <cstdint>

#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/namespaces/command.h"
#include "interp/vm/variables/var.h"

namespace tcl {

// What a name meant, with the proof that it still does.
struct KnownCommand {
  Ref<Command> command;
  uint32_t version = 0;
  uint64_t stamp = 0;  // 0 if the name means the same from every namespace.
};

struct RecentNames final : RefCounted {
  static constexpr size_t kSize = 128;

  struct CommandEntry {
    Value name;
    KnownCommand known;
  };
  struct VariableEntry {
    Value name;
    uint64_t context = 0;  // Where the search began, and how it went on.
    uint64_t epoch = 0;    // VmRuntime::variable_epoch.
    Slot* slot = nullptr;
    Namespace* ns = nullptr;
    Value tail;
  };

  CommandEntry commands[kSize];
  VariableEntry variables[kSize];
};

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_RECENT_NAMES_H_
