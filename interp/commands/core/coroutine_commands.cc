// The commands that create, suspend and inspect coroutines.
#include <string_view>
#include <utility>

#include "interp/commands/core/families.h"
#include "interp/value/text.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/namespace.h"

namespace tcl {
namespace {

Code CoroutineCommand(Interp& in, Args args) {
  const Ref<Namespace> context = &in.current_namespace();
  const QualifiedName place = ResolveName(in, args[1].str(), *context);
  if (place.ns == nullptr) {
    return in.Error(
        Cat("can't create procedure \"", args[1], "\": unknown namespace"),
        {"TCL", "LOOKUP", "NAMESPACE"});
  }
  const Ref<Coroutine> coroutine = New<Coroutine>(in);
  DefineCommand(in, *place.ns, place.tail, coroutine);
  return coroutine->Start(args.subspan(2), *context);
}

Code YieldFrom(Interp& in, std::string_view verb, List tailcall) {
  if (in.stack.coroutine == nullptr) {
    return in.Error(Cat(verb, " can only be called in a coroutine"),
                    {"TCL", "COROUTINE", "ILLEGAL_YIELD"});
  }
  return in.stack.coroutine->Yield(std::move(tailcall));
}

Code YieldCommand(Interp& in, Args args) {
  if (args.size() == 2) in.Ok(args[1]);
  return YieldFrom(in, "yield", {});
}

Code YieldtoCommand(Interp& in, Args args) {
  if (in.stack.coroutine != nullptr && !in.current_namespace().is_live()) {
    return in.Error("yieldto called in deleted namespace",
                    {"TCL", "COROUTINE", "YIELDTO_IN_DELETED"});
  }
  List tailcall(args);
  tailcall.MutableElements()[0] = in.current_namespace().full_name;
  return YieldFrom(in, "yieldto", std::move(tailcall));
}

Code InfoCoroutine(Interp& in, Args /*args*/) {
  const Command* coroutine = in.stack.coroutine;
  if (coroutine == nullptr || coroutine->is_dying || coroutine->is_deleted()) {
    return kOk;
  }
  return in.Ok(coroutine->FullName());
}

// Returns the coroutine called `name`. If there is none, returns null and
// leaves the error "can only PURPOSE".
Coroutine* GetCoroutine(Interp& in, const Value& name,
                        std::string_view purpose) {
  Command* command = FindCommand(in, name);
  if (command != nullptr && command->kind == Command::Kind::kCoroutine) {
    return static_cast<Coroutine*>(command);
  }
  in.Error(Cat("can only ", purpose),
           {"TCL", "LOOKUP", "COROUTINE", name.str()});
  return nullptr;
}

Code InjectCommand(Interp& in, Args args) {
  Coroutine* coroutine =
      GetCoroutine(in, args[1], "inject a command into a coroutine");
  if (coroutine == nullptr) return kError;
  if (!coroutine->is_suspended()) {
    return in.Error("can only inject a command into a suspended coroutine",
                    {"TCL", "COROUTINE", "ACTIVE"});
  }
  coroutine->Inject(args.subspan(2));
  return kOk;
}

Code CorotypeCommand(Interp& in, Args args) {
  static constexpr std::string_view kStates[] = {"active", "yield", "yieldto",
                                                 "active"};
  const Coroutine* coroutine =
      GetCoroutine(in, args[1], "get coroutine type of a coroutine");
  if (coroutine == nullptr) return kError;
  return in.Ok(kStates[static_cast<size_t>(coroutine->state())]);
}

constexpr Builtin kCommands[] = {
    {"coroutine", 2, kMany, "name cmd ?arg ...?", CoroutineCommand},
    {"yield", 0, 1, "?returnValue?", YieldCommand},
    {"yieldto", 1, kMany, "command ?arg ...?", YieldtoCommand},
    {"tcl::info::coroutine", 0, 0, "", InfoCoroutine},
    {"tcl::unsupported::corotype", 1, 1, "coroName", CorotypeCommand},
    {"tcl::unsupported::inject", 2, kMany, "coroName cmd ?arg1 arg2 ...?",
     InjectCommand},
};

void ExportAll(Interp& /*in*/, Namespace& ns) {
  ns.export_patterns.Append("*");
}

constexpr BuiltinSetup kSetups[] = {{"tcl::unsupported", ExportAll}};

}  // namespace

Family CoroutineFamily() { return {.commands = kCommands, .setups = kSetups}; }

}  // namespace tcl
