// The parts of `info` that list the names of commands and variables.
#include "interp/commands/core/families.h"
#include "interp/compile/bytecode.h"
#include "interp/library/procedures.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/command_lookup.h"

namespace tcl {
namespace {

// Collects the names that match a pattern, without duplicates.
class Listing {
 public:
  // The pattern is the optional args[1]. If `may_qualify` and the pattern has
  // qualifiers, they choose the namespace, and the names are fully qualified.
  Listing(Interp& in, Args args, bool may_qualify)
      : ns_(&in.current_namespace()),
        pattern_(args.size() > 1 ? args[1].str() : "*") {
    if (!may_qualify || !IsQualified(pattern_)) return;
    const QualifiedName where = ResolveName(in, pattern_, *ns_);
    ns_ = where.ns;
    pattern_ = where.tail;
    is_qualified_ = true;
  }

  // Null if the pattern's qualifiers name no namespace.
  Namespace* ns() const { return ns_; }
  bool is_qualified() const { return is_qualified_; }
  List names() const { return names_; }

  void Add(const Value& name) {
    Poll();
    if (GlobMatch(pattern_, name.str())) AddMatch(name);
  }
  void AddMatch(const Value& name) {
    // A qualified pattern lists one namespace, and so meets no name twice.
    if (!is_qualified_ && std::exchange(seen_[name], true)) return;
    names_.Append(is_qualified_ ? ns_->Qualify(name.str()) : name);
  }

  List MatchingCommands(const Namespace& from) const {
    return from.commands.KeysInTclOrder([&](const Value& name) {
      Poll();
      return GlobMatch(pattern_, name.str());
    });
  }

  void AddCommands(Namespace& from) {
    const auto add = [&](Command* command) {
      if (command != nullptr) AddMatch(command->name);
    };
    if (!HasGlobCharacters(pattern_)) return add(from.FindCommand(pattern_));
    from.LoadBuiltins();
    for (const Value& name : MatchingCommands(from))
      add(from.FindCommand(name));
  }

  // A built-in that tclsh would autoload is listed only once it has been named.
  void AddProcedures(Namespace& from) {
    const auto add = [&](const Value& name) {
      Command* command =
          from.commands.Find(name) ? from.FindCommand(name) : nullptr;
      if (command == nullptr) return;
      const Command& origin = command->Origin();
      if (origin.kind == Command::Kind::kProc ||
          AsLibraryProcedure(from.interp, origin) != nullptr) {
        Add(name);
      }
    };
    LoadStartUpProcedures(from, pattern_);
    if (!HasGlobCharacters(pattern_)) return add(Value(pattern_));
    for (const Value& name : MatchingCommands(from)) add(name);
  }

  void AddVariables(Namespace& from, bool with_declared = true) {
    const auto add = [&](const Value& name) {
      const Slot* slot = from.FindVariable(name);
      if (slot == nullptr) return;
      const Var* var = slot->has_var() ? slot->var() : nullptr;
      if (slot->is_defined() ||
          (var != nullptr &&
           (var->link != nullptr || (with_declared && var->is_declared)))) {
        Add(name);
      } else {
        seen_[name] = true;
      }
    };
    if (!HasGlobCharacters(pattern_)) return add(Value(pattern_));
    from.LoadBuiltins();
    for (const Value& name : from.variables.KeysInTclOrder()) add(name);
  }

  void AddLocals(const Frame& frame, bool with_links) {
    const auto add = [&](const Value& name, const Slot& slot) {
      if (slot.is_link() ? with_links : slot.is_defined()) Add(name);
    };
    const VarTable* extras = frame.extras ? &frame.extras->locals : nullptr;
    if (!HasGlobCharacters(pattern_)) {
      const Value name(pattern_);
      const Slot* slot = frame.FindRegister(name);
      if (slot == nullptr && extras != nullptr) slot = extras->Find(name);
      if (slot != nullptr) add(name, *slot);
    } else {
      for (size_t i = 0; i < frame.code->local_names.size(); ++i)
        add(frame.code->local_names[i], frame.locals[i]);
      for (const Value& name :
           extras != nullptr ? extras->KeysInTclOrder() : List())
        add(name, *extras->Find(name));
    }
    if (!with_links || frame.owner == nullptr) return;
    for (const Value& name : frame.owner->ImpliedVariables()) Add(name);
  }

  void StripRoot() {
    if (!pattern_.starts_with("::")) return;
    pattern_.remove_prefix(
        std::min(pattern_.find_first_not_of(':'), pattern_.size()));
  }

 private:
  Namespace* ns_;
  std::string_view pattern_;
  bool is_qualified_ = false;
  Table<bool> seen_;
  List names_;
};

// Returns whether `pattern` is the full name of a command, and matches no
// other.
bool IsFullCommandName(Interp& in, const Value& pattern) {
  const std::string_view text = pattern.str();
  if (!text.starts_with("::") || HasGlobCharacters(text)) return false;
  const Command* command =
      FindCommandCached(in, pattern, in.current_namespace());
  if (command == nullptr) return false;
  // A name that has spare colons is longer than the full name.
  const size_t head =
      command->ns->is_global() ? 0 : command->ns->full_name.str().size();
  return text.size() == head + 2 + command->name.str().size();
}

Code InfoCommands(Interp& in, Args args) {
  if (args.size() == 2 && IsFullCommandName(in, args[1]))
    return in.Ok(List(args.subspan(1)));
  Listing listing(in, args, /*may_qualify=*/true);
  if (listing.ns() == nullptr) return in.Ok();
  listing.AddCommands(*listing.ns());
  if (listing.is_qualified()) return in.Ok(listing.names());
  for (const Ref<Namespace>& ns : listing.ns()->path()) {
    if (ns->is_live()) listing.AddCommands(*ns);
  }
  if (!listing.ns()->is_global()) listing.AddCommands(in.global_namespace());
  return in.Ok(listing.names());
}

Code InfoProcs(Interp& in, Args args) {
  Listing listing(in, args, /*may_qualify=*/true);
  if (listing.ns() != nullptr) listing.AddProcedures(*listing.ns());
  return in.Ok(listing.names());
}

Code InfoFunctions(Interp& in, Args args) {
  Listing listing(in, args, /*may_qualify=*/false);
  for (Namespace* from : {&in.global_namespace(), &in.current_namespace()}) {
    if (Namespace* functions = ResolveName(in, "tcl::mathfunc::", *from).ns) {
      listing.AddCommands(*functions);
    }
  }
  return in.Ok(listing.names());
}

Code InfoVars(Interp& in, Args args) {
  Listing listing(in, args, /*may_qualify=*/true);
  if (listing.ns() == nullptr) return in.Ok();
  if (in.frame().is_procedure() && !listing.is_qualified()) {
    listing.AddLocals(in.frame(), /*with_links=*/true);
    return in.Ok(listing.names());
  }
  listing.AddVariables(*listing.ns());
  if (!listing.is_qualified() && !listing.ns()->is_global()) {
    listing.AddVariables(in.global_namespace());
  }
  return in.Ok(listing.names());
}

Code InfoGlobals(Interp& in, Args args) {
  Listing listing(in, args, /*may_qualify=*/false);
  listing.StripRoot();
  listing.AddVariables(in.global_namespace(), /*with_declared=*/false);
  return in.Ok(listing.names());
}

Code InfoLocals(Interp& in, Args args) {
  Listing listing(in, args, /*may_qualify=*/false);
  if (in.frame().is_procedure())
    listing.AddLocals(in.frame(), /*with_links=*/false);
  return in.Ok(listing.names());
}

constexpr Builtin kCommands[] = {
    {"tcl::info::commands", 0, 1, "?pattern?", InfoCommands},
    {"tcl::info::functions", 0, 1, "?pattern?", InfoFunctions},
    {"tcl::info::globals", 0, 1, "?pattern?", InfoGlobals},
    {"tcl::info::locals", 0, 1, "?pattern?", InfoLocals},
    {"tcl::info::procs", 0, 1, "?pattern?", InfoProcs},
    {"tcl::info::vars", 0, 1, "?pattern?", InfoVars},
};

}  // namespace

Family InfoNamesFamily() { return {.commands = kCommands}; }

}  // namespace tcl
