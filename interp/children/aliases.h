// Aliases: commands that stand for the start of a command in this or another
// interpreter. An alias is known by a token, which renaming does not change.
#ifndef INTERP_CHILDREN_ALIASES_H_
#define INTERP_CHILDREN_ALIASES_H_

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

// Defines a command under a name that is global unless it has qualifiers, and
// makes its namespace if need be. Runs Tcl code as DefineCommand does.
void DefineGlobalCommand(Interp& in, const Value& name,
                         const Ref<Command>& command);

// These two leave their result or error in `in`, and may run Tcl code.
Code CreateAlias(Interp& in, Interp& source, const Value& name, Interp& target,
                 Args prefix);
Code DeleteAlias(Interp& in, Interp& source, const Value& token);

struct AliasTarget {
  Interp* interp = nullptr;  // Null if there is no such alias.
  List prefix;
};

// These run no Tcl code.
AliasTarget FindAlias(Interp& source, const Value& token);
List AliasTokens(Interp& source);

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedAlias;
extern const SavedType kSavedAliases;

}  // namespace tcl

#endif  // INTERP_CHILDREN_ALIASES_H_
