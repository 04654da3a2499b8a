#include "interp/vm/dirty_flag.h"

#include "interp/vm/vm_runtime.h"

namespace tcl {

void MarkStructureDirty() noexcept {
  VmRuntime::Current().is_structure_dirty = true;
}

}  // namespace tcl
