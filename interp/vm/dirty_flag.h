// Tells a durable session that state other than its variables has changed.
#ifndef INTERP_VM_DIRTY_FLAG_H_
#define INTERP_VM_DIRTY_FLAG_H_

namespace tcl {

// Sets VmRuntime::is_structure_dirty. Code that changes any saved state,
// other than a variable, must call this: the session compares that state with
// its last save only while the flag is set. The VM calls it for each built-in
// command whose family has Reach::kAny.
void MarkStructureDirty() noexcept;

}  // namespace tcl

#endif  // INTERP_VM_DIRTY_FLAG_H_
