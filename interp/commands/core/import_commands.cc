// The commands `namespace export`, `import`, `forget` and `origin`.
#include <algorithm>
#include <string_view>
#include <utility>

#include "interp/commands/core/families.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/forwarding.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/namespaces/command_traces.h"
#include "interp/vm/namespaces/ensemble.h"
#include "interp/vm/namespaces/namespace.h"

namespace tcl {
namespace {

// Whether following the chain of imports from `start` reaches `waypoint`.
bool LeadsThrough(const Command& start, const Command& waypoint) {
  const Command* link = start.imported();
  while (link != nullptr && link != &waypoint) link = link->imported();
  return link != nullptr;
}

// An import, which forwards each call to a command of another namespace.
class ImportedCommand final : public Command {
 public:
  void Link(Command& source) {
    source.importers.push_back(this);
    source_ = &source;
  }

  Code Invoke(Interp& in, Args words) override {
    Ref<Command> callee = source_;
    while (callee->imported() != nullptr && !HasExecutionTraces(*callee)) {
      callee = callee->imported();
      ++in.stack.depth;
    }
    if (callee->is_deleted()) return InvalidNameError(in, words[0]);
    // As in tclsh, error messages name the import, not an alias or ensemble
    // that called it.
    if (Rewrite* rewrite = FindRewrite(in, words.data()))
      rewrite->words = nullptr;
    // As in tclsh, a step trace sees the call of the source too.
    if (HasExecutionTraces(*callee) || !in.step_traces.empty())
      return StartCommand(in, words, nullptr, callee.get());
    // As in tclsh, the source takes a level besides the import's.
    if (in.IsTooDeep(++in.stack.depth)) return TooDeep(in);
    return callee->Invoke(in, words);
  }

  void Clear() noexcept override {
    if (source_) RemoveFromList(&source_->importers, this);
    source_ = nullptr;
  }

  // The record has no fields, since the source command saves its importers.
  Value Save(Saver& /*saver*/) const override {
    return Record(kSavedImport.kind);
  }
  void LoadSource(Command& source) override {
    Require(!source_ && &source != this &&
                (importers.empty() || !LeadsThrough(source, *this)),
            "an import has two sources, or is its own");
    Link(source);
  }

  Command* imported() const override { return source_.get(); }
  void Reimport(Command& source) noexcept override {
    // The old source's delete traces may have made the new source an import of
    // this command. Linking to it would then create a cycle.
    if (LeadsThrough(source, *this)) {
      RemoveFromList(&source.importers, this);
    } else {
      source_ = &source;
    }
  }

 private:
  Ref<Command> source_;
};

// Returns the names of the commands of `ns` that match `pattern`.
List MatchingNames(Namespace& ns, std::string_view pattern) {
  List names;
  if (!HasGlobCharacters(pattern)) {
    if (ns.FindCommand(pattern) != nullptr) names.Append(pattern);
    return names;
  }
  ns.LoadBuiltins();
  for (const Value& name : ns.commands.KeysInTclOrder()) {
    if (GlobMatch(pattern, name.str())) names.Append(name);
  }
  return names;
}

List ImportedNames(Namespace& ns) {
  List names;
  for (const Value& name : ns.commands.KeysInTclOrder()) {
    if ((*ns.commands.Find(name))->imported() != nullptr) names.Append(name);
  }
  return names;
}

Code NamespaceExport(Interp& in, Args args) {
  Namespace& ns = in.current_namespace();
  if (args.size() == 1) return in.Ok(ns.export_patterns);
  Args patterns = args.subspan(1);
  ++ns.export_epoch;
  if (patterns[0] == "-clear") {
    ns.export_patterns = {};
    patterns = patterns.subspan(1);
  }
  for (const Value& pattern : patterns) {
    Poll();
    if (IsQualified(pattern.str())) {
      return in.Error(Cat("invalid export pattern \"", pattern,
                          "\": pattern can't specify a namespace"),
                      {"TCL", "EXPORT", "INVALID"});
    }
    List& all = ns.export_patterns;
    if (std::find(all.begin(), all.end(), pattern) == all.end()) {
      all.Append(pattern);
    }
  }
  return kOk;
}

Code ImportCommand(Interp& in, Command& source, const Value& pattern,
                   bool overwrites) {
  Namespace& ns = in.current_namespace();
  const Value name = source.name;
  if (const Command* existing = ns.FindCommand(name)) {
    if (!overwrites) {
      if (existing->imported() == &source) return kOk;
      return in.Error(
          Cat("can't import command \"", name, "\": already exists"),
          {"TCL", "IMPORT", "OVERWRITE"});
    }
    if (LeadsThrough(source, *existing)) {
      return in.Error(Cat("import pattern \"", pattern,
                          "\" would create a loop containing command \"",
                          existing->FullName(), "\""),
                      {"TCL", "IMPORT", "LOOP"});
    }
  }
  const Ref<ImportedCommand> import = New<ImportedCommand>();
  const Finally unless_defined([&import] {
    if (import->is_deleted()) import->Clear();
  });
  import->Link(source);
  DefineCommand(in, ns, name.str(), import);
  // If the import replaced a command, that command's traces may have deleted
  // the source.
  if (import->imported() == nullptr || import->imported()->is_deleted()) {
    DeleteCommand(in, *import);
  }
  return kOk;
}

// Calls `auto_import`, if it exists, to autoload the commands that match
// `pattern`.
Code AutoImport(Interp& in, const Value& pattern) {
  const Value words[] = {Value("auto_import"), pattern};
  Namespace& global = in.global_namespace();
  if (global.FindCommand(words[0]) == nullptr) return kOk;
  const YieldBarrier barrier(in);
  if (in.Invoke(words, &global) != kOk) return kError;
  return in.Ok();
}

Code ImportPattern(Interp& in, const Value& pattern, bool overwrites) {
  TCL_TRY(AutoImport(in, pattern));
  const std::string_view text = pattern.str();
  if (text.empty()) {
    return in.Error("empty import pattern", {"TCL", "IMPORT", "EMPTY"});
  }
  if (!IsQualified(text)) {
    return in.Error(
        Cat("no namespace specified in import pattern \"", text, "\""),
        {"TCL", "IMPORT", "ORIGIN"});
  }
  const QualifiedName from = ResolveName(in, text, in.current_namespace());
  const Ref<Namespace> ns = from.ns;
  if (!ns) {
    return in.Error(Cat("unknown namespace in import pattern \"", text, "\""),
                    {"TCL", "LOOKUP", "NAMESPACE", text});
  }
  if (ns == &in.current_namespace()) {
    return in.Error(
        Cat("import pattern \"", text, "\" tries to import from namespace \"",
            ns->name, "\" into itself"),
        {"TCL", "IMPORT", "SELF"});
  }
  for (const Value& name : MatchingNames(*ns, from.tail)) {
    const Ref<Command> source = ns->FindCommand(name);
    if (!source || !IsExported(*ns, name.str())) continue;
    TCL_TRY(ImportCommand(in, *source, pattern, overwrites));
  }
  return kOk;
}

Code NamespaceImport(Interp& in, Args args) {
  if (args.size() == 1) return in.Ok(ImportedNames(in.current_namespace()));
  const bool overwrites = args[1] == "-force";
  for (const Value& pattern : args.subspan(overwrites ? 2 : 1)) {
    TCL_TRY(ImportPattern(in, pattern, overwrites));
  }
  return kOk;
}

// Whether the origin or the direct source of `import` is a command of `ns` that
// matches `pattern`.
bool CameFrom(Command& import, const Namespace& ns, std::string_view pattern) {
  const Command* source = &import.Origin();
  if (source->ns != &ns) source = import.imported();
  return source->ns == &ns && GlobMatch(pattern, source->name.str());
}

Code ForgetPattern(Interp& in, std::string_view pattern) {
  Namespace& current = in.current_namespace();
  const QualifiedName from = ResolveName(in, pattern, current);
  const Ref<Namespace> ns = from.ns;
  if (!ns) {
    return in.Error(
        Cat("unknown namespace in namespace forget pattern \"", pattern, "\""),
        {"TCL", "LOOKUP", "NAMESPACE", pattern});
  }
  const bool is_qualified = IsQualified(pattern);
  for (const Value& name : is_qualified ? ImportedNames(current)
                                        : MatchingNames(current, pattern)) {
    const Ref<Command> command = current.FindCommand(name);
    if (command && command->imported() != nullptr &&
        (!is_qualified || CameFrom(*command, *ns, from.tail))) {
      DeleteCommand(in, *command);
    }
  }
  return kOk;
}

Code NamespaceForget(Interp& in, Args args) {
  for (const Value& pattern : args.subspan(1)) {
    Poll();
    TCL_TRY(ForgetPattern(in, pattern.str()));
  }
  return kOk;
}

Code NamespaceOrigin(Interp& in, Args args) {
  Command* command = FindCommand(in, args[1]);
  if (command == nullptr) return InvalidNameError(in, args[1]);
  return in.Ok(command->Origin().FullName());
}

constexpr Builtin kCommands[] = {
    {"tcl::namespace::export", 0, kMany, "", NamespaceExport},
    {"tcl::namespace::forget", 0, kMany, "", NamespaceForget},
    {"tcl::namespace::import", 0, kMany, "", NamespaceImport},
    {"tcl::namespace::origin", 1, 1, "name", NamespaceOrigin},
};

Command& LoadImport(Loader& loader, Interp& /*in*/, Fields& /*saved*/) {
  auto& import = loader.Make<ImportedCommand>();
  // Sources are linked in the first round of Later steps. An import that has
  // none by the second round is dropped, since its source was not saved.
  loader.Later([&loader, &import] {
    loader.Later([&import] {
      if (import.imported() == nullptr) DiscardCommand(import);
    });
  });
  return import;
}

}  // namespace

Family ImportFamily() { return {.commands = kCommands}; }

const SavedType kSavedImport = {.kind = SavedKind{14},
                                .load_command = LoadImport};

}  // namespace tcl
