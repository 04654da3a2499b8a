// The default `package unknown` handlers: the search for modules (.tm files) on
// the module path, and for pkgIndex.tcl files on `auto_path`.
#include <algorithm>

#include "interp/commands/library/families.h"
#include "interp/commands/library/package_commands.h"
#include "interp/io/session_io.h"
#include "interp/library/package_version.h"
#include "interp/library/support.h"
#include "interp/value/unicode.h"
#include "interp/value/utf8.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

constexpr std::string_view kModulePath = "tcl::tm::paths";
constexpr int kMinorVersion = 6;

// ---- The module path.

bool IsInside(const Value& inner, const Value& outer) {
  const std::string_view text = inner.str();
  const std::string_view start = outer.str();
  return text.size() > start.size() && text.starts_with(start) &&
         text[start.size()] == '/';
}

// Prepends `folder` to `*path`, unless it is there already. Returns an error
// message if it cannot be on the path, or else the empty string.
String PrependFolder(const Value& folder, List* path) {
  Poll();
  if (std::find(path->begin(), path->end(), folder) != path->end()) return {};
  for (const Value& other : *path) {
    const bool is_ancestor = IsInside(other, folder);
    if (is_ancestor || IsInside(folder, other)) {
      return Cat(folder, is_ancestor ? " is ancestor" : " is subdirectory",
                 " of existing module path ", other, '.');
    }
  }
  path->Replace(0, 0, Args(&folder, 1));
  return {};
}

// Returns the module folders under `root`, in the order in which they are
// added.
List FoldersUnderRoot(std::string_view root) {
  if (root.ends_with('/')) root.remove_suffix(1);
  List folders;
  for (int minor = kMinorVersion; minor >= 0; --minor) {
    folders.Append(Cat(root, "/tcl8/8.", minor));
  }
  folders.Append(Cat(root, "/tcl8/site-tcl"));
  return folders;
}

void InitializeModulePath(Interp& in, Var& var) {
  if (in.is_safe) return;
  const Value library = LibraryFolder(in);
  const std::string_view parent =
      library.str().substr(0, library.str().rfind('/'));
  // Debian keeps Tcl's own modules inside the library.
  List path = {Value(Cat(library, "/tcl8"))};
  auto add = [&path](const List& folders) {
    for (const Value& folder : folders) PrependFolder(folder, &path);
  };
  add(FoldersUnderRoot(parent));
  add(FoldersUnderRoot("/usr/lib"));
  for (int minor = kMinorVersion; minor >= 0; --minor) {
    for (const char separator : {'.', '_'}) {
      const String name = Cat("TCL8", separator, minor, "_TM_PATH");
      if (const Value folders = InitialEnvironment(in, name)) {
        add(SplitSearchPath(folders.str()));
      }
    }
  }
  add(FoldersUnderRoot("/usr/lib/tcltk"));
  var.value = std::move(path).ToValue();
}

Code StoreModulePath(Interp& in, List path) {
  TCL_TRY(SetVar(in, GlobalVar(kModulePath), std::move(path).ToValue()));
  return in.Ok();
}

Code AddFolders(Interp& in, Args folders) {
  List path;
  TCL_TRY(GetGlobalList(in, kModulePath, &path));
  for (const Value& folder : folders) {
    const String objection = PrependFolder(folder, &path);
    if (!objection.empty()) return in.Error(objection);
  }
  return StoreModulePath(in, std::move(path));
}

Code AddCommand(Interp& in, Args args) {
  return AddFolders(in, args.subspan(1));
}

Code RemoveCommand(Interp& in, Args args) {
  List path;
  TCL_TRY(GetGlobalList(in, kModulePath, &path));
  List kept;
  for (const Value& folder : path) {
    Poll();
    if (std::find(args.begin() + 1, args.end(), folder) == args.end()) {
      kept.Append(folder);
    }
  }
  return StoreModulePath(in, std::move(kept));
}

Code ListCommand(Interp& in, Args /*args*/) {
  List path;
  TCL_TRY(GetGlobalList(in, kModulePath, &path));
  return in.Ok(std::move(path));
}

Code PathCommand(Interp& in, Args args) {
  enum Subcommand { kAdd, kList, kRemove };
  static constexpr std::string_view kNames[] = {"add", "list", "remove"};
  switch (FindOption(args[1].str(), kNames)) {
    case kAdd:
      return AddCommand(in, args.subspan(1));
    case kList:
      if (args.size() > 2) return in.WrongArgs(args.first(1), "list");
      return ListCommand(in, args.subspan(1));
    case kRemove:
      return RemoveCommand(in, args.subspan(1));
    default:
      return in.Error(Cat("unknown or ambiguous subcommand \"", args[1],
                          "\": must be add, list, or remove"),
                      {"TCL", "LOOKUP", "SUBCOMMAND", args[1].str()});
  }
}

Code RootsCommand(Interp& in, Args args) {
  List roots;
  TCL_TRY(GetList(in, args[1], &roots));
  for (const Value& root : roots) {
    TCL_TRY(RunWords(in, {"::file", "normalize", root}));
    const List folders = FoldersUnderRoot(in.result().str());
    TCL_TRY(AddFolders(in, folders.elements()));
  }
  return in.Ok();
}

// ---- The search for modules.

bool IsModuleName(std::string_view name) {
  const char* const end = name.data() + name.size();
  for (const char* cursor = name.data(); cursor != end;) {
    const bool is_first = cursor == name.data();
    const char32_t c = NextChar(cursor);
    const bool fits = is_first ? IsInClass(c, CharClass::kAlpha)
                               : IsInClass(c, CharClass::kAlnum) || c == ':';
    if (!fits && c != '_') return false;
  }
  return !name.empty();
}

// Registers, with `package ifneeded`, each module in the folder under `root`
// where `name` would be. Returns whether one of them is `name` in a version
// that meets `requirements`.
bool OfferModules(Interp& in, const Value& root, std::string_view name,
                  Args requirements) {
  String qualifiers;
  Value folder = root;
  for (size_t at = 0; (at = name.find("::", qualifiers.size())) != name.npos;) {
    folder = Value(Cat(folder, '/',
                       name.substr(qualifiers.size(), at - qualifiers.size())));
    qualifiers = name.substr(0, at + 2);
    Poll();
  }
  bool is_satisfied = false;
  for (const Value& file :
       QueryList(in, {"::glob", "-nocomplain", "-directory", folder, "*.tm"})) {
    std::string_view stem = file.str().substr(file.str().rfind('/') + 1);
    stem = stem.substr(0, stem.rfind('.'));
    const size_t dash = stem.find('-');
    if (dash == stem.npos) continue;
    const String module = Cat(qualifiers, stem.substr(0, dash));
    const std::string_view version = stem.substr(dash + 1);
    if (!IsModuleName(module) || !IsVersion(version)) continue;
    if (Query(in, {"::package", "ifneeded", module, version}).empty()) {
      String script = Cat("package provide ", module, ' ', version,
                          ";source -encoding utf-8");
      AppendElement(file.str(), &script);
      Query(in, {"::package", "ifneeded", module, version, script});
    }
    is_satisfied |= module == name && Satisfies(version, requirements);
  }
  return is_satisfied;
}

Code UnknownHandlerCommand(Interp& in, Args args) {
  const Args requirements = args.subspan(3);
  TCL_TRY(CheckRequirements(in, requirements));
  List roots;
  TCL_TRY(GetGlobalList(in, kModulePath, &roots));
  // The host's package folders are searched for modules too. They are kept off
  // the module path, where they would prevent a script from adding a folder
  // inside or above them.
  roots.AppendAll(PackageFolders(in).elements());
  bool is_satisfied = false;
  for (const Value& root : roots) {
    is_satisfied |= OfferModules(in, root, args[2].str(), requirements);
  }
  if (is_satisfied || args[1].empty()) return in.Ok();
  const Value parts[] = {args[1], List(args.subspan(2)).ToValue()};
  return in.Eval(Concat(parts));
}

// ---- The search for index files.

// Reads the pkgIndex.tcl files on `auto_path`, including those in folders that
// the index files themselves add to it. It works from the end of the path, so
// that the `package ifneeded` scripts of earlier folders win.
class IndexSearch {
 public:
  IndexSearch(Interp& in, Args words) : in_(in), words_(words) {}

  Code Run() {
    TCL_TRY(PushNewFolders());
    while (!waiting_.empty()) {
      const Value folder = std::move(waiting_.back());
      waiting_.pop_back();
      if (std::exchange(searched_[folder], true)) continue;
      TCL_TRY(Search(folder));
      TCL_TRY(PushNewFolders());
    }
    return in_.Ok();
  }

 private:
  Code PushNewFolders() {
    List path;
    TCL_TRY(GetGlobalList(in_, "auto_path", &path));
    if (path.begin() == known_path_.begin()) return kOk;
    Table<bool> added;
    for (const Value& folder : path) {
      if (listed_.Find(folder) != nullptr) continue;
      waiting_.push_back(folder);
      added[folder] = true;
    }
    for (const auto& entry : added) listed_[entry.key] = true;
    known_path_ = path;
    return kOk;
  }

  Code Search(const Value& folder) {
    for (const Value& file :
         QueryList(in_, {"::glob", "-nocomplain", "-directory", folder, "-join",
                         "*", "pkgIndex.tcl"})) {
      const std::string_view path = file.str();
      TCL_TRY(Read(Value(path.substr(0, path.rfind('/'))), file));
    }
    const Value file = Query(in_, {"::file", "join", folder, "pkgIndex.tcl"});
    if (!QueryTruth(in_, {"::file", "exists", file})) return kOk;
    return Read(folder, file);
  }

  // Sources one index file. An error in it is logged, and does not end the
  // search.
  Code Read(const Value& folder, const Value& file) {
    if (std::exchange(indexed_[folder], true)) return kOk;
    const Value script = ListValue({Value("source"), file});
    if (RunIndexScript(in_, script, folder, words_) == kOk) return kOk;
    if (in_.is_unwinding || in_.is_deleted) return kError;
    const Value reason = in_.result();
    const Value code = in_.completion.error_code;
    in_.ResetResult();
    if (code && code.str().starts_with("POSIX EACCES")) return kOk;
    return RunWords(in_, {"::tclLog", Cat("error reading package index file ",
                                          file, ": ", reason)});
  }

  Interp& in_;
  const Args words_;
  List known_path_;
  Vector<Value> waiting_;  // A stack of the folders still to search.
  Table<bool> listed_;     // Folders that have been in `waiting_`.
  Table<bool> searched_;
  Table<bool> indexed_;  // Folders whose own index file has been read.
};

// The PackageRevision, FileRevision and `auto_path` at the end of the last
// search.
struct LastSearch final : Transient {
  uint64_t revision = 0;
  uint64_t file_revision = 0;
  Value path;
};

// Skips the search if nothing has changed since the last one. A package often
// asks for several optional packages as it loads, and reading all the index
// files again for each would find nothing new.
Code PkgUnknownCommand(Interp& in, Args args) {
  const Ref<LastSearch> last = &in.State<LastSearch>();
  const VarName path = GlobalVar("auto_path");
  if (last->path && last->revision == PackageRevision(in) &&
      last->file_revision == FileRevision(in)) {
    if (const Value now = FindVar(in, path); now && now == last->path) {
      return in.Ok();
    }
  }
  TCL_TRY(IndexSearch(in, args).Run());
  last->revision = PackageRevision(in);
  last->file_revision = FileRevision(in);
  last->path = FindVar(in, path);
  return in.Ok();
}

// `tclPkgSetup`, which the index files from pkg_mkIndex call to load a package
// lazily.
Code PkgSetupCommand(Interp& in, Args args) {
  TCL_TRY(RunWords(in, {"::package", "provide", args[2], args[3]}));
  List entries;
  TCL_TRY(GetList(in, args[4], &entries));
  for (const Value& entry : entries) {
    List fields;  // The file, "source" or "load", and its commands.
    List commands;
    TCL_TRY(GetList(in, entry, &fields));
    if (fields.size() < 3) continue;
    TCL_TRY(GetList(in, fields[2], &commands));
    const Value file = Query(in, {"::file", "join", args[1], fields[0]});
    const Value script = fields[1] == "load"
                             ? ListValue({fields[1], file, args[2]})
                             : ListValue({Value("source"), file});
    for (const Value& command : commands) {
      TCL_TRY(SetVar(in, {Value("::auto_index"), command}, script));
    }
  }
  return in.Ok();
}

constexpr Builtin kCommands[] = {
    {"tcl::tm::UnknownHandler", 2, kMany, "original name ?arg ...?",
     Yieldable<UnknownHandlerCommand>},
    {"tcl::tm::add", 0, kMany, "", AddCommand},
    {"tcl::tm::list", 0, 0, "", ListCommand},
    {"tcl::tm::path", 1, kMany, "subcommand ?arg ...?", PathCommand},
    {"tcl::tm::remove", 0, kMany, "", RemoveCommand},
    {"tcl::tm::roots", 1, 1, "paths", RootsCommand},
    {"tclPkgSetup", 4, 4, "dir pkg version files", PkgSetupCommand},
    {"tclPkgUnknown", 1, kMany, "name ?arg ...?", Yieldable<PkgUnknownCommand>},
};

constexpr BuiltinVariable kVariables[] = {{kModulePath, InitializeModulePath}};

}  // namespace

Family PackageSearchFamily() {
  return {.commands = kCommands, .variables = kVariables};
}

}  // namespace tcl
