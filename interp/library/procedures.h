// Makes the built-ins that tclsh writes in Tcl, such as `unknown` and `parray`,
// look like procedures to `info`. Programs extend such a command by defining a
// new procedure around its `info body`.
//
// Each has the parameters that it has in tclsh, and a body that passes them to
// the command kLibraryCallCommand. That calls the built-in by its original
// name, so the body still works after the built-in has been replaced.
//
// Nothing here runs Tcl code.
#ifndef INTERP_LIBRARY_PROCEDURES_H_
#define INTERP_LIBRARY_PROCEDURES_H_

#include <string_view>

#include "interp/value/memory.h"
#include "interp/vm/code.h"

namespace tcl {

class Command;
class Namespace;
class Proc;

inline constexpr std::string_view kLibraryCallCommand = "tcl::CallLibrary";

struct LibraryProcedure {
  // When tclsh defines the procedure.
  enum Defined { kAtStart, kOnFirstUse };
  // Whether the body ends with `return`, or lets any code appended to it run.
  enum Ending { kReturns, kFallsThrough };

  std::string_view name;  // As in the built-in's row.
  std::string_view parameters;
  Defined defined;
  Ending ending;
};

// These return null if the command is not one of those built-ins.
const LibraryProcedure* FindLibraryProcedure(std::string_view name);
const LibraryProcedure* AsLibraryProcedure(const Interp& in,
                                           const Command& command);

// Creates the commands in `ns` that match `pattern` and that tclsh would have
// defined at start-up, so that a listing finds them.
void LoadStartUpProcedures(Namespace& ns, std::string_view pattern);

// Creates the procedure that `info` describes in place of the built-in.
Code MakeLibraryProc(Interp& in, const LibraryProcedure& procedure,
                     Ref<Proc>* proc);

}  // namespace tcl

#endif  // INTERP_LIBRARY_PROCEDURES_H_
