// The variables and commands that describe the Tcl installation, and the small
// utilities of Tcl's script library.
#include <algorithm>

#include "interp/commands/library/families.h"
#include "interp/library/procedures.h"
#include "interp/library/support.h"
#include "interp/value/utf8.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

// A safe interpreter is told nothing of the host's folders.

void InitializeLibrary(Interp& in, Var& var) {
  if (!in.is_safe) var.value = LibraryFolder(in);
}

void InitializePackagePath(Interp& in, Var& var) {
  if (in.is_safe) return;
  const Value library = LibraryFolder(in);
  List path;
  for (const Value& folder : PackageFolders(in)) {
    if (folder != library) path.Append(folder);
  }
  var.value = std::move(path).ToValue();
}

void InitializeAutoPath(Interp& in, Var& var) {
  if (in.is_safe) return;
  List path;
  const Value extra = InitialEnvironment(in, "TCLLIBPATH");
  if (extra && !ToList(extra, &path)) path = List();
  for (const Value& folder : PackageFolders(in)) {
    if (std::find(path.begin(), path.end(), folder) == path.end()) {
      path.Append(folder);
    }
  }
  var.value = std::move(path).ToValue();
}

Code InfoLibraryCommand(Interp& in, Args /*args*/) {
  if (Value folder = FindVar(in, GlobalVar("tcl_library"))) {
    return in.Ok(std::move(folder));
  }
  return in.Error("no library has been specified for Tcl",
                  {"TCL", "LOOKUP", "VARIABLE", "tcl_library"});
}

Dict BuildConfiguration(Interp& in) {
  Dict configuration;
  for (const std::string_view key :
       {"debug", "threaded", "profiled", "64bit", "optimized", "mem_debug",
        "compile_debug", "compile_stats"}) {
    configuration.Put(key,
                      Value::Bool(key == "threaded" || key == "optimized"));
  }
  for (const char* when : {",runtime", ",install"}) {
    configuration.Put(Cat("libdir", when), Value("/usr/lib"));
    configuration.Put(Cat("bindir", when), Value("/usr/bin"));
    configuration.Put(Cat("scriptdir", when), LibraryFolder(in));
    configuration.Put(Cat("includedir", when), Value("/usr/include"));
    configuration.Put(Cat("docdir", when), Value("/usr/share/man"));
  }
  return configuration;
}

Code PkgConfigCommand(Interp& in, Args args) {
  enum Subcommand { kGet, kList };
  static constexpr std::string_view kNames[] = {"get", "list"};
  Subcommand subcommand = kGet;
  TCL_TRY(GetOption(in, args[1], kNames, &subcommand, "subcommand"));
  const Dict configuration = BuildConfiguration(in);
  if (subcommand == kList) {
    if (args.size() != 2) return in.WrongArgs(args.first(1), "list");
    List keys;
    for (const auto& entry : configuration) keys.Append(entry.key);
    return in.Ok(std::move(keys));
  }
  if (args.size() != 3) return in.WrongArgs(args.first(1), "get key");
  if (const Value* value = configuration.Find(args[2])) return in.Ok(*value);
  return in.Error("key not known", {"TCL", "LOOKUP", "CONFIG", args[2].str()});
}

Code LogCommand(Interp& in, Args args) {
  // The result is the return code of `puts`, as if it had been run in `catch`.
  const Code code = RunWords(in, {"::puts", "stderr", args[1]});
  in.ResetResult();
  return in.Ok(static_cast<int>(code));
}

// Returns the files that the program `name` could be, in search order.
List ProgramCandidates(Interp& in, const Value& name) {
  if (name.str().find('/') != std::string_view::npos) return {name};
  List files;
  const Value path = FindVar(in, GlobalVar("env(PATH)"));
  for (const Value& folder : SplitSearchPath(path ? path.str() : "")) {
    files.Append(Query(
        in, {"::file", "join", folder.empty() ? Value(".") : folder, name}));
  }
  return files;
}

Code AutoExecOkCommand(Interp& in, Args args) {
  const VarName cache_entry(Value("auto_execs"), args[1], VarScope::kGlobal);
  if (Value known = FindVar(in, cache_entry)) return in.Ok(std::move(known));
  Value command = Value::Empty();
  for (const Value& file : ProgramCandidates(in, args[1])) {
    if (QueryTruth(in, {"::file", "executable", file}) &&
        !QueryTruth(in, {"::file", "isdirectory", file})) {
      command = ListValue({file});
      break;
    }
  }
  TCL_TRY(SetVar(in, cache_entry, command));
  return in.Ok(std::move(command));
}

// Lists the folders that tcl_findLibrary searches, in order.
Code LibraryCandidates(Interp& in, Args args, List* folders) {
  if (const Value preset = FindVar(in, {args[6], VarScope::kGlobal});
      preset && !preset.empty()) {
    folders->Append(preset);
    return kOk;
  }
  if (const Value named = FindVar(in, {Value("::env"), args[5]})) {
    folders->Append(named);
  }
  const Value configured = Query(
      in, {Cat("::", args[1], "::pkgconfig"), "get", "scriptdir,runtime"});
  if (!configured.empty()) folders->Append(configured);

  List parents;
  TCL_TRY(GetGlobalList(in, "auto_path", &parents));
  const Value program = Query(in, {"::info", "nameofexecutable"});
  auto above = [&in](const Value& path) {
    return Query(in, {"::file", "dirname", path});
  };
  const Value prefix = above(above(program));
  parents.Append(Query(in, {"::file", "join", prefix, "lib"}));
  parents.Append(Query(in, {"::file", "join", above(prefix), "lib"}));
  for (const Value& parent : parents) {
    folders->Append(
        Query(in, {"::file", "join", parent, Cat(args[1], args[2])}));
  }
  folders->Append(Query(in, {"::file", "join", prefix, "library"}));
  return kOk;
}

Code FindLibraryCommand(Interp& in, Args args) {
  const VarName library(args[6], VarScope::kGlobal);
  List folders;
  TCL_TRY(LibraryCandidates(in, args, &folders));
  Table<bool> visited;
  String failures;
  for (const Value& folder : folders) {
    if (std::exchange(visited[folder], true)) continue;
    TCL_TRY(SetVar(in, library, folder));
    const Value file = Query(in, {"::file", "join", folder, args[4]});
    if (!QueryTruth(in, {"::file", "exists", file})) continue;
    if (in.EvalGlobal(ListValue({Value("source"), file})) != kError) {
      in.ResetResult();
      return kOk;
    }
    if (in.is_unwinding) return kError;
    const Value& trace = in.completion.error_info;
    Append(&failures, file, ": ", in.result(), '\n',
           trace ? trace : in.result(), '\n');
    in.ResetResult();
  }
  TCL_TRY(UnsetVar(in, library, /*must_exist=*/false));
  return in.Error(Cat(
      "Can't find a usable ", args[4], " in the following directories: \n    ",
      folders.ToValue(), "\n\n", failures, "\n\nThis probably means that ",
      args[1], " wasn't installed properly.\n"));
}

Code PArrayCommand(Interp& in, Args args) {
  const Value& array = args[1];
  if (!QueryTruth(in, {"::array", "exists", array})) {
    return in.Error(Cat("\"", array, "\" isn't an array"));
  }
  const Value pattern = args.size() == 3 ? args[2] : Value("*");
  const List keys = QueryList(
      in, {"::lsort", Query(in, {"::array", "names", array, pattern})});
  size_t width = 0;
  for (const Value& key : keys) width = std::max(width, CountChars(Text(key)));
  for (const Value& key : keys) {
    Value value;
    TCL_TRY(GetVar(in, {array, key}, &value));
    const String padding(width - CountChars(Text(key)), ' ');
    TCL_TRY(RunWords(in, {"::puts", "stdout",
                          Cat(array, '(', key, ')', padding, " = ", value)}));
  }
  return in.Ok();
}

// Turns the code of a built-in into a `return` with that code, so that it
// passes through the procedure that stands in for the built-in.
class LibraryCall final : public Continuation {
 public:
  Code Resume(Interp& in, Code code) override {
    if (code == kOk || in.is_unwinding) return End(in, code);
    Completion& completion = in.completion;
    completion.has_details = true;
    if (code == kReturn) {
      ++completion.return_level;
    } else {
      completion.return_code = code;
      completion.return_level = 1;
    }
    return End(in, kReturn);
  }
};

// Does the work of a body from library/procedures.h. The built-in runs in the
// frame of the procedure's caller, as it would if it had been called directly.
// Any code but kOk becomes the code that the procedure returns.
Code CallLibraryCommand(Interp& in, Args args) {
  const std::string_view name = args[1].str();
  if (FindLibraryProcedure(name) == nullptr) {
    return in.Error(Cat('"', name, "\" isn't a library procedure"),
                    {"TCL", "LOOKUP", "PROCEDURE", name});
  }
  const Builtin& row = *in.runtime().builtins().FindCommand(name)->command;
  Push<LibraryCall>(in);
  if (Frame* caller = in.frame().caller) in.stack.frame = caller;
  return New<BuiltinCommand>(row)->Invoke(in, args.subspan(1));
}

constexpr Builtin kCommands[] = {
    {"auto_execok", 1, 1, "name", AutoExecOkCommand},
    {"parray", 1, 2, "a ?pattern?", PArrayCommand},
    {kLibraryCallCommand, 1, kMany, "name ?arg ...?", CallLibraryCommand},
    {"tcl::info::library", 0, 0, "", InfoLibraryCommand},
    {"tcl::pkgconfig", 1, 2, "subcommand ?arg?", PkgConfigCommand},
    {"tclLog", 1, 1, "string", LogCommand},
    {"tcl_findLibrary", 6, 6,
     "basename version patch initScript enVarName varName",
     Yieldable<FindLibraryCommand>},
};

constexpr BuiltinVariable kVariables[] = {
    {"auto_path", InitializeAutoPath},
    {"tcl_library", InitializeLibrary},
    {"tcl_pkgPath", InitializePackagePath},
};

}  // namespace

Family LibraryFamily() {
  return {.commands = kCommands, .variables = kVariables};
}

}  // namespace tcl
