#include "interp/library/procedures.h"

#include <algorithm>

#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/calls/proc.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

using enum LibraryProcedure::Defined;
using enum LibraryProcedure::Ending;

constexpr LibraryProcedure kProcedures[] = {
    {"auto_execok", "name", kAtStart, kReturns},
    {"auto_import", "pattern", kAtStart, kFallsThrough},
    {"auto_load", "cmd {namespace {}}", kAtStart, kReturns},
    {"auto_load_index", "", kAtStart, kReturns},
    {"auto_qualify", "cmd namespace", kAtStart, kReturns},
    {"auto_reset", "", kOnFirstUse, kFallsThrough},
    {"parray", "a {pattern *}", kOnFirstUse, kFallsThrough},
    {"tcl::clock::add", "args", kAtStart, kReturns},
    {"tcl::clock::format", "args", kAtStart, kReturns},
    {"tcl::clock::scan", "args", kAtStart, kReturns},
    {"tcl::mathfunc::max", "args", kAtStart, kReturns},
    {"tcl::mathfunc::min", "args", kAtStart, kReturns},
    {"tcl::tm::UnknownHandler", "original name args", kOnFirstUse,
     kFallsThrough},
    {"tcl::tm::add", "args", kOnFirstUse, kReturns},
    {"tcl::tm::list", "", kOnFirstUse, kReturns},
    {"tcl::tm::remove", "args", kOnFirstUse, kFallsThrough},
    {"tcl::tm::roots", "paths", kOnFirstUse, kReturns},
    {"tclLog", "string", kAtStart, kFallsThrough},
    {"tclPkgSetup", "dir pkg version files", kOnFirstUse, kFallsThrough},
    {"tclPkgUnknown", "name args", kOnFirstUse, kFallsThrough},
    {"tcl_endOfWord", "str start", kOnFirstUse, kReturns},
    {"tcl_findLibrary", "basename version patch initScript enVarName varName",
     kOnFirstUse, kReturns},
    {"tcl_startOfNextWord", "str start", kOnFirstUse, kReturns},
    {"tcl_startOfPreviousWord", "str start", kOnFirstUse, kReturns},
    {"tcl_wordBreakAfter", "str start", kOnFirstUse, kReturns},
    {"tcl_wordBreakBefore", "str start", kOnFirstUse, kReturns},
    {"unknown", "args", kAtStart, kReturns},
};

}  // namespace

const LibraryProcedure* FindLibraryProcedure(std::string_view name) {
  const auto* found =
      std::ranges::find(kProcedures, name, &LibraryProcedure::name);
  return found == std::end(kProcedures) ? nullptr : found;
}

const LibraryProcedure* AsLibraryProcedure(const Interp& in,
                                           const Command& command) {
  // A safe interpreter has no script library, and no kLibraryCallCommand.
  if (command.kind != Command::Kind::kBuiltin || in.is_safe) return nullptr;
  return FindLibraryProcedure(
      static_cast<const BuiltinCommand&>(command).row.name);
}

void LoadStartUpProcedures(Namespace& ns, std::string_view pattern) {
  if (ns.builtins() == nullptr) return;
  for (const LibraryProcedure& procedure : kProcedures) {
    if (procedure.defined != kAtStart) continue;
    const std::string_view tail = NameTail(procedure.name);
    if (!GlobMatch(pattern, tail)) continue;
    const auto* member = ns.builtins()->commands.Find(tail);
    if (member != nullptr && member->command != nullptr &&
        member->command->name == procedure.name) {
      ns.FindCommand(tail);
    }
  }
}

Code MakeLibraryProc(Interp& in, const LibraryProcedure& procedure,
                     Ref<Proc>* proc) {
  TCL_TRY(Proc::Create(in, Value(procedure.parameters), Value::Empty(), proc));
  String call = Cat("::", kLibraryCallCommand, ' ', procedure.name);
  for (const Proc::Parameter& parameter : (*proc)->parameters) {
    Append(&call, parameter.name == "args" ? " {*}$" : " $", parameter.name);
  }
  (*proc)->body =
      Value(procedure.ending == kReturns ? Cat("\n    ::return [", call, "]\n")
                                         : Cat("\n    ", call, '\n'));
  return kOk;
}

}  // namespace tcl
