// Aliases: commands that forward to a command prefix, in the same interpreter
// or in another. An alias is identified by a token, which does not change when
// its command is renamed.
#ifndef INTERP_CHILDREN_ALIASES_H_
#define INTERP_CHILDREN_ALIASES_H_

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

// Defines a command, in the global namespace unless `name` has qualifiers, and
// creates its namespace if need be. Runs Tcl code as DefineCommand does.
void DefineGlobalCommand(Interp& in, const Value& name,
                         const Ref<Command>& command);

// Create and delete an alias in `source`. Both leave their result or error in
// `in`, and may run Tcl code.
Code CreateAlias(Interp& in, Interp& source, const Value& name, Interp& target,
                 Args prefix);
Code DeleteAlias(Interp& in, Interp& source, const Value& token);

struct AliasTarget {
  Interp* interp = nullptr;  // Null if there is no such alias.
  List prefix;
};

// Look up one alias of `source`, and list them all. Neither runs Tcl code.
AliasTarget FindAlias(Interp& source, const Value& token);
List AliasTokens(Interp& source);

// How aliases are saved and loaded; see vm/archive.h.
extern const SavedType kSavedAlias;
extern const SavedType kSavedAliases;

}  // namespace tcl

#endif  // INTERP_CHILDREN_ALIASES_H_
