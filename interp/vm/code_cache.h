// Compiles code for a namespace, and decides how long it stays valid. Nothing
// here runs Tcl code.
#ifndef INTERP_VM_CODE_CACHE_H_
#define INTERP_VM_CODE_CACHE_H_

#include <string_view>

#include "interp/compile/bytecode.h"
#include "interp/value/value.h"
#include "interp/vm/interp.h"

namespace tcl {

// Whether all that `code` assumes holds in `ns`. Namespaces share code.
inline bool IsValid(const Bytecode& code, const Interp& in,
                    const Namespace& ns) {
  return code.epoch == in.code_epoch &&
         (code.inlined & (ns.shadowed | in.shadowed)) == 0;
}

// Returns the bytecode of `text`, compiled for the current namespace, and
// caches it in the value.
Ref<Bytecode> CodeOf(Interp& in, const Value& text, CodeKind kind);
// Compiles `source` to run in `ns`, without caching.
Ref<Bytecode> CompileFor(Interp& in, Namespace& ns, std::string_view source,
                         CodeKind kind, Args parameters = {});

// Deoptimises all code on the current call stack that is no longer valid.
void DeoptimizeStaleCode(Interp& in) noexcept;

}  // namespace tcl

#endif  // INTERP_VM_CODE_CACHE_H_
