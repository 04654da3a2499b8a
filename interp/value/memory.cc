#include "interp/value/memory.h"

namespace tcl {

void RefCounted::Destroy() const noexcept { delete this; }

}  // namespace tcl
