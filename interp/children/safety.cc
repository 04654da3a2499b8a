#include "interp/children/safety.h"

#include <string_view>

#include "interp/children/aliases.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

constexpr std::string_view kUnsafeCommands[] = {
    "cd",   "encoding", "exec", "exit",   "fconfigure", "file",  "glob",
    "load", "open",     "pwd",  "socket", "source",     "unload"};

// Every other subcommand of `file` is hidden.
constexpr std::string_view kSafeFileSubcommands[] = {
    "channels", "join", "pathtype", "separator", "split", "system"};

// The built-ins that a safe interpreter keeps in :: and ::tcl, besides its
// hidden commands. Those left out belong to the script library, which reads
// files. Each list is sorted.
constexpr std::string_view kSafeCommands =
    "after append apply array binary break case catch chan clock close concat "
    "continue coroutine dict eof error eval expr fblocked fcopy fileevent "
    "flush "
    "for foreach format gets global if incr info interp join lappend lassign "
    "lindex linsert list llength lmap lrange lrepeat lreplace lreverse lsearch "
    "lset lsort namespace package pid proc puts read regexp regsub rename "
    "return scan seek set split string subst switch tailcall tell throw time "
    "trace try unset update uplevel upvar variable vwait while yield yieldto "
    "zlib";
constexpr std::string_view kSafeNamespaces = "oo tcl zlib";
constexpr std::string_view kSafeTclCommands = "Bgerror pkgconfig prefix";
constexpr std::string_view kSafeTclNamespaces =
    "array binary chan clock dict encoding file info mathfunc mathop namespace "
    "prefix string unsupported zlib";
constexpr std::string_view kSafeVariables =
    "errorCode errorInfo tcl_patchLevel tcl_platform tcl_precision tcl_version";

// In a safe interpreter, these commands are aliases to the parent's.
constexpr std::string_view kAliasedCommands[] = {
    "clock", "::tcl::mathfunc::min", "::tcl::mathfunc::max"};

// Takes the place of a hidden subcommand, in case its ensemble is exposed.
class ForbiddenSubcommand final : public Command {
 public:
  ForbiddenSubcommand(std::string_view ensemble, std::string_view subcommand)
      : ensemble_(ensemble), subcommand_(subcommand) {}

  Value Save(Saver& /*saver*/) const override {
    return Record(kSavedForbidden.kind, ensemble_, subcommand_);
  }

  Code Invoke(Interp& in, Args /*words*/) override {
    return in.Error(Cat("not allowed to invoke subcommand ", subcommand_,
                        " of ", ensemble_),
                    {"TCL", "SAFE", "SUBCOMMAND"});
  }

 private:
  const Value ensemble_;
  const Value subcommand_;
};

void Hide(Interp& in, Command& command, std::string_view hidden_name) {
  MoveCommand(in, command, in.global_namespace(), in.hidden_commands,
              hidden_name);
}

// Marks as used each of the built-in `members` that `kept` does not list, so
// that a new interpreter never creates it. Both lists must be sorted.
void KeepOnly(Interp& in, const BuiltinNamespace::Members& members,
              std::string_view kept) {
  ListScanner names(kept);
  bool has_name = names.Next();
  for (const BuiltinNamespace::Member& member : members) {
    while (has_name && names.raw() < member.tail) has_name = names.Next();
    if (!has_name || names.raw() != member.tail) {
      in.MarkBuiltinUsed(member.number);
    }
  }
}

void HideSubcommand(Interp& in, std::string_view ensemble,
                    std::string_view subcommand) {
  Namespace& ns = *FindNamespace(in, Cat("::tcl::", ensemble));
  Hide(in, *ns.FindCommand(subcommand), Cat("tcl:", ensemble, ':', subcommand));
  DefineCommand(in, ns, subcommand,
                New<ForbiddenSubcommand>(ensemble, subcommand));
}

}  // namespace

Code HideCommand(Interp& in, Interp& target, const Value& name,
                 const Value& hidden_name) {
  if (IsQualified(hidden_name.str())) {
    return in.Error(
        "cannot use namespace qualifiers in hidden command token (rename)",
        {"TCL", "VALUE", "HIDDENTOKEN"});
  }
  Command* command = FindCommand(target, name, &target.global_namespace());
  if (command == nullptr) return UnknownCommandError(in, name);
  if (!command->ns->is_global()) {
    return in.Error(
        "can only hide global namespace commands (use rename then hide)",
        {"TCL", "HIDE", "NON_GLOBAL"});
  }
  if (target.hidden_commands.Find(hidden_name) != nullptr) {
    return in.Error(
        Cat("hidden command named \"", hidden_name, "\" already exists"),
        {"TCL", "HIDE", "ALREADY_HIDDEN"});
  }
  Hide(target, *command, hidden_name.str());
  return kOk;
}

Code ExposeCommand(Interp& in, Interp& target, const Value& hidden_name,
                   const Value& name) {
  if (IsQualified(name.str())) {
    return in.Error(
        "cannot expose to a namespace (use expose to toplevel, then rename)",
        {"TCL", "EXPOSE", "NON_GLOBAL"});
  }
  const Ref<Command>* hidden = target.hidden_commands.Find(hidden_name);
  if (hidden == nullptr) {
    return in.Error(Cat("unknown hidden command \"", hidden_name, "\""),
                    {"TCL", "LOOKUP", "HIDDENTOKEN", hidden_name.str()});
  }
  const Ref<Command> command = *hidden;
  Namespace& global = target.global_namespace();
  if (global.FindCommand(name) != nullptr) {
    return in.Error(Cat("exposed command \"", name, "\" already exists"),
                    {"TCL", "EXPOSE", "COMMAND_EXISTS"});
  }
  MoveCommand(target, *command, global, global.commands, name.str());
  return kOk;
}

void WithholdUnsafeBuiltins(Interp& child) {
  const BuiltinTable& builtins = child.runtime().builtins();
  KeepOnly(child, builtins.global().commands, kSafeCommands);
  KeepOnly(child, builtins.global().children, kSafeNamespaces);
  KeepOnly(child, builtins.FindNamespace("tcl")->commands, kSafeTclCommands);
  KeepOnly(child, builtins.FindNamespace("tcl")->children, kSafeTclNamespaces);
  KeepOnly(child, builtins.global().variables, kSafeVariables);
}

void MakeSafe(Interp& child) {
  child.is_safe = true;
  const BuiltinTable& builtins = child.runtime().builtins();
  Namespace& global = child.global_namespace();
  for (const std::string_view name : kUnsafeCommands) {
    Hide(child, *global.FindCommand(name), name);
  }
  HideSubcommand(child, "encoding", "dirs");
  for (const BuiltinNamespace::Member& member :
       builtins.FindNamespace("tcl::file")->commands) {
    if (FindOption(member.tail, kSafeFileSubcommands, Match::kExact) < 0) {
      HideSubcommand(child, "file", member.tail);
    }
  }
  WithholdUnsafeBuiltins(child);
  for (const std::string_view name : kAliasedCommands) {
    const Value word(name);
    CreateAlias(child, child, word, *child.parent, {&word, 1});
  }
  child.ResetResult();
}

namespace {

Command& LoadForbidden(Loader& loader, Interp& /*in*/, Fields& saved) {
  const Value ensemble = saved.Next();
  return loader.Make<ForbiddenSubcommand>(ensemble.str(), saved.Next().str());
}

}  // namespace

const SavedType kSavedForbidden = {.kind = SavedKind{17},
                                   .load_command = LoadForbidden};

}  // namespace tcl
