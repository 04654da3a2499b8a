// Creates the classes and slots that TclOO starts with.
#ifndef INTERP_OO_FOUNDATION_H_
#define INTERP_OO_FOUNDATION_H_

#include "interp/vm/code.h"
#include "interp/vm/namespaces/namespace.h"

namespace tcl::oo {

// Fills `ns`, which is ::oo, when a script first names it. Runs no Tcl code.
void SetUpFoundation(Interp& in, Namespace& ns);

}  // namespace tcl::oo

#endif  // INTERP_OO_FOUNDATION_H_
