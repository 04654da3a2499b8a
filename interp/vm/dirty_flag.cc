#include "interp/vm/dirty_flag.h"

#include "interp/vm/vm_runtime.h"

namespace tcl {

void NoteStructureChanged() noexcept {
  VmRuntime::Current().has_changed_structure = true;
}

}  // namespace tcl
