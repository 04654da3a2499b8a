// `unknown`, and the loading of commands on demand through tclIndex files.
#include <algorithm>

#include "interp/commands/library/families.h"
#include "interp/io/session_io.h"
#include "interp/library/support.h"
#include "interp/value/budget.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// The variable that holds the `auto_path` from which `auto_index` was last
// built.
constexpr std::string_view kIndexedPath = "tcl::auto_oldpath";

// The commands that `unknown` is in the middle of loading.
struct PendingLoads final : Transient {
  Table<bool> names;
};

VarName IndexEntry(const Value& command) {
  return {Value("auto_index"), command, VarScope::kGlobal};
}

// Returns the names under which an index may list `command`, as seen from `ns`.
List IndexNames(std::string_view command, std::string_view ns) {
  String name;
  int separators = 0;
  for (size_t i = 0; i < command.size();) {
    if (command.substr(i).starts_with("::")) {
      name += "::";
      ++separators;
      i = command.find_first_not_of(':', i);
    } else {
      name += command[i++];
    }
  }
  // An index lists global commands without a leading "::", and others with one.
  if (name.starts_with("::")) {
    return {Value(std::string_view(name).substr(separators == 1 ? 2 : 0))};
  }
  List names;
  if (ns != "::") names.Append(Cat(ns, "::", name));
  names.Append(Cat(separators == 0 ? "" : "::", name));
  return names;
}

Code AutoQualifyCommand(Interp& in, Args args) {
  return in.Ok(IndexNames(args[1].str(), args[2].str()));
}

// Reads the format that auto_mkindex_old once wrote, in which each line has a
// command and its file.
Code ReadOldIndex(Interp& in, std::string_view text, const Value& folder) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    List fields;
    if (line.starts_with('#')) continue;
    TCL_TRY(GetList(in, Value(line), &fields));
    if (fields.size() != 2) continue;
    const Value file = Query(in, {"::file", "join", folder, fields[1]});
    TCL_TRY(
        SetVar(in, IndexEntry(fields[0]), ListValue({Value("source"), file})));
  }
  return kOk;
}

Code ReadIndex(Interp& in, const Value& folder, Args words) {
  const Value file = Query(in, {"::file", "join", folder, "tclIndex"});
  if (!QueryTruth(in, {"::file", "isfile", file})) return kOk;
  std::string bytes;
  {
    const SavedCompletion saved(in);
    if (GetSessionFile(in, file, Value::kMaxSize, &bytes) != kOk) {
      return kOk;
    }
  }
  const Value script(DecodeScript(bytes));
  const std::string_view text = script.str();
  const std::string_view heading = text.substr(0, text.find('\n'));
  if (heading == "# Tcl autoload index file, version 2.0") {
    return RunIndexScript(in, script, folder, words);
  }
  if (heading == "# Tcl autoload index file: each line identifies a Tcl") {
    return ReadOldIndex(in, text, folder);
  }
  return in.Error(Cat(file, " isn't a proper Tcl index file"));
}

// Fills `auto_index`, unless `auto_path` is unchanged since the last call.
Code RefreshIndex(Interp& in, Args words, bool* was_stale) {
  const Value path = FindVar(in, GlobalVar("auto_path"));
  const Value indexed = FindVar(in, GlobalVar(kIndexedPath));
  *was_stale = path && !(indexed && indexed == path);
  if (!*was_stale) return kOk;
  TCL_TRY(SetVar(in, GlobalVar(kIndexedPath), path));
  List folders;
  TCL_TRY(GetList(in, path, &folders));
  // Read from the end, so that the entries of earlier folders win.
  for (size_t i = folders.size(); i > 0; --i) {
    TCL_TRY(ReadIndex(in, folders[i - 1], words));
  }
  return kOk;
}

Code AutoLoadIndexCommand(Interp& in, Args args) {
  bool was_stale = false;
  TCL_TRY(RefreshIndex(in, args, &was_stale));
  return in.Ok(was_stale);
}

bool CommandExists(Interp& in, const Value& name) {
  return FindCommand(in, name, &in.global_namespace()) != nullptr;
}

class LoadScope final : public NamespaceScope {
 public:
  using NamespaceScope::NamespaceScope;

  void Explain(Interp& in) override {
    in.AddErrorLine("in namespace eval \"::\" script");
  }
};

Code RunLoadScript(Interp& in, const Value& script, Args words) {
  return RunToEnd(in, [&] {
    Push<LoadScope>(in, in, in.global_namespace(), words);
    return StartScript(in, script);
  });
}

// Runs the index's scripts for `names`, until one defines its command.
Code LoadFirst(Interp& in, const List& names, Args words, bool* has_loaded) {
  for (const Value& name : names) {
    const Value script = FindVar(in, IndexEntry(name));
    if (!script) continue;
    TCL_TRY(RunLoadScript(in, script, words));
    *has_loaded = CommandExists(in, name);
    if (*has_loaded) break;
  }
  return kOk;
}

// Whether `name` is a built-in that tclsh would autoload. `auto_load` reports
// success for such a command.
bool IsPreloaded(Interp& in, const Value& name) {
  static constexpr std::string_view kStarts[] = {
      "auto_reset", "parray", "tclPkg", "tcl_", "::tcl::tm::"};
  const Command* command = FindCommand(in, name, &in.global_namespace());
  return command != nullptr && command->kind == Command::Kind::kBuiltin &&
         std::any_of(std::begin(kStarts), std::end(kStarts),
                     [&](std::string_view start) {
                       return name.str().starts_with(start);
                     });
}

Code AutoLoadCommand(Interp& in, Args args) {
  const Value ns = args.size() == 3 && !args[2].empty()
                       ? args[2]
                       : in.current_namespace().full_name;
  List names = IndexNames(args[1].str(), ns.str());
  if (names.back() != args[1]) names.Append(args[1]);
  bool has_loaded = false;
  bool was_stale = false;
  TCL_TRY(LoadFirst(in, names, args, &has_loaded));
  if (!has_loaded) TCL_TRY(RefreshIndex(in, args, &was_stale));
  if (was_stale) TCL_TRY(LoadFirst(in, names, args, &has_loaded));
  for (const Value& name : names) has_loaded |= IsPreloaded(in, name);
  return in.Ok(has_loaded);
}

Code AutoImportCommand(Interp& in, Args args) {
  if (!IsQualified(args[1].str())) return in.Ok();
  bool was_stale = false;
  TCL_TRY(RefreshIndex(in, args, &was_stale));
  for (const Value& pattern :
       IndexNames(args[1].str(), in.current_namespace().full_name.str())) {
    auto qualifiers = [](std::string_view name) {
      return name.substr(0, name.size() - NameTail(name).size());
    };
    for (const Value& name :
         QueryList(in, {"::array", "names", "::auto_index", pattern})) {
      if (qualifiers(name.str()) != qualifiers(pattern.str()) ||
          CommandExists(in, name)) {
        continue;
      }
      bool has_loaded = false;
      TCL_TRY(LoadFirst(in, {name}, args, &has_loaded));
    }
  }
  return in.Ok();
}

Code AutoResetCommand(Interp& in, Args /*args*/) {
  for (const Value& name :
       QueryList(in, {"::array", "names", "::auto_index"})) {
    Command* command = FindCommand(in, name, &in.global_namespace());
    if (command != nullptr && command->kind != Command::Kind::kBuiltin) {
      DeleteCommand(in, *command);
    }
  }
  for (const std::string_view name :
       {std::string_view("auto_execs"), {"auto_index"}, kIndexedPath}) {
    TCL_TRY(UnsetVar(in, GlobalVar(name), /*must_exist=*/false));
  }
  return in.Ok();
}

// Asks `auto_load`, which a script may have replaced, to define `name`.
Code TryAutoLoad(Interp& in, const Value& name, bool* has_loaded) {
  const Value loader("::auto_load");
  if (VarExists(in, GlobalVar("auto_noload")) || !CommandExists(in, loader)) {
    return kOk;
  }
  const Ref<PendingLoads> pending = &in.State<PendingLoads>();
  const std::string_view text = name.str();
  if (std::exchange(pending->names[name], true)) {
    return in.Error(
        Cat("self-referential recursion in \"unknown\" for command \"", text,
            "\""));
  }
  const Finally finish([&] { pending->names.Erase(text); });
  if (RunWords(in, {loader, name, in.current_namespace().full_name}) != kOk) {
    in.AddErrorInfo(Cat("\n    (autoloading \"", text, "\")"));
    return kError;
  }
  return GetBool(in, in.TakeResult(), has_loaded);
}

Code UnknownCommand(Interp& in, Args args) {
  const Value name = args.size() > 1 ? args[1] : Value::Empty();
  bool has_loaded = false;
  TCL_TRY(TryAutoLoad(in, name, &has_loaded));
  if (has_loaded && args.size() > 1) return StartCommand(in, args.subspan(1));
  return in.Error(Cat("invalid command name \"", name, "\""),
                  {"TCL", "LOOKUP", "COMMAND", name.str()});
}

constexpr Builtin kCommands[] = {
    {"auto_import", 1, 1, "pattern", Yieldable<AutoImportCommand>},
    {"auto_load", 1, 2, "cmd ?namespace?", Yieldable<AutoLoadCommand>},
    {"auto_load_index", 0, 0, "", Yieldable<AutoLoadIndexCommand>},
    {"auto_qualify", 2, 2, "cmd namespace", AutoQualifyCommand},
    {"auto_reset", 0, 0, "", AutoResetCommand},
    {"unknown", 0, kMany, "", Yieldable<UnknownCommand>},
};

}  // namespace

Family AutoloadFamily() { return {.commands = kCommands}; }

}  // namespace tcl
