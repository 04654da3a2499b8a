// The variables and `info` subcommands that describe the Tcl version and the
// machine. The machine's real name and OS version are not revealed.
#include <unistd.h>

#include <bit>

#include "interp/commands/system/families.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

#if defined(__aarch64__)
constexpr std::string_view kMachine = "aarch64";
#else
constexpr std::string_view kMachine = "x86_64";
#endif

void SetElement(Var& var, std::string_view key, std::string_view value) {
  var.array->elements[Value(key)].value() = Value(value);
}

void InitializeVersion(Interp& /*in*/, Var& var) { var.value = Value("8.6"); }
void InitializePatchLevel(Interp& /*in*/, Var& var) {
  var.value = Value("8.6.13");
}

void InitializePlatform(Interp& in, Var& var) {
  var.array = New<Array>();
  SetElement(var, "engine", "Tcl");
  SetElement(var, "byteOrder",
             std::endian::native == std::endian::little ? "littleEndian"
                                                        : "bigEndian");
  SetElement(var, "wordSize", Text(sizeof(int64_t)));
  SetElement(var, "pointerSize", Text(sizeof(void*)));
  SetElement(var, "platform", "unix");
  SetElement(var, "pathSeparator", ":");
  SetElement(var, "threaded", "1");
  if (in.is_safe) return;
  SetElement(var, "os", "Linux");
  SetElement(var, "osVersion", "0");
  SetElement(var, "machine", kMachine);
  std::string_view user = geteuid() == 0 ? "root" : "tcl";
  for (const auto& [name, value] : in.runtime().host().world().environment) {
    if (name == "USER") user = value;
  }
  SetElement(var, "user", ImportText(user));
}

// A child interpreter shares its parent's `env` array, just as tclsh's
// interpreters share the process's environment.
void InitializeEnvironment(Interp& in, Var& var) {
  if (in.is_safe) return;
  if (in.parent != nullptr) {
    CheckStack();
    const VarRef inherited =
        EnsureNamespaceVar(*in.parent, in.parent->global_namespace(), var.name);
    var.array = inherited->array ? inherited->array : New<Array>();
    return;
  }
  var.array = New<Array>();
  for (const auto& [name, value] : in.runtime().host().world().environment) {
    SetElement(var, ImportText(name), ImportText(value));
  }
}

Code GlobalValue(Interp& in, std::string_view name) {
  Value value;
  TCL_TRY(GetVar(in, GlobalVar(name), &value));
  return in.Ok(std::move(value));
}

Code InfoVersion(Interp& in, Args /*args*/) {
  return GlobalValue(in, "tcl_version");
}
Code InfoPatchLevel(Interp& in, Args /*args*/) {
  return GlobalValue(in, "tcl_patchLevel");
}
Code InfoHostName(Interp& in, Args /*args*/) { return in.Ok("localhost"); }
Code InfoLibraryExtension(Interp& in, Args /*args*/) { return in.Ok(".so"); }
// The list is always empty, since `load` is not available. `interp issafe` only
// checks that the interpreter exists.
Code InfoLoaded(Interp& in, Args args) {
  if (args.size() > 1)
    TCL_TRY(in.InvokeUnlogged({{Value("::interp"), Value("issafe"), args[1]}}));
  return in.Ok();
}

Code InfoExecutable(Interp& in, Args /*args*/) {
  return in.Ok(ImportText(in.runtime().host().world().executable));
}

constexpr Builtin kCommands[] = {
    {"tcl::info::hostname", 0, 0, "", InfoHostName},
    {"tcl::info::loaded", 0, 1, "?interp?", InfoLoaded},
    {"tcl::info::nameofexecutable", 0, 0, "", InfoExecutable},
    {"tcl::info::patchlevel", 0, 0, "", InfoPatchLevel},
    {"tcl::info::sharedlibextension", 0, 0, "", InfoLibraryExtension},
    {"tcl::info::tclversion", 0, 0, "", InfoVersion},
};

constexpr BuiltinVariable kVariables[] = {
    {"env", InitializeEnvironment},
    {"tcl_patchLevel", InitializePatchLevel},
    {"tcl_platform", InitializePlatform},
    {"tcl_version", InitializeVersion},
};

}  // namespace

Family PlatformFamily() {
  return {.commands = kCommands, .variables = kVariables};
}

}  // namespace tcl
