// Direct-mapped caches of short values, indexed by the hash of their text.
#ifndef INTERP_VM_RECENT_TEXTS_H_
#define INTERP_VM_RECENT_TEXTS_H_

#include <cstdint>

#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

struct RecentTexts final : RefCounted {
  struct Script {
    uint32_t hash = 0;
    Value text;  // No value until the same hash has come twice.
  };

  // See VmRuntime::Intern.
  Value literals[2048];
  // Scripts and expressions that were built at run time, with their bytecode.
  // The next one with the same text need not be compiled.
  Script scripts[128];
};

}  // namespace tcl

#endif  // INTERP_VM_RECENT_TEXTS_H_
