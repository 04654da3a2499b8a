#include "interp/vm/namespaces/ensemble.h"

#include <algorithm>
#include <typeinfo>
#include <utility>

#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/namespace.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {

// An ensemble's configuration, and what is derived from it.
struct Ensemble::Details final : RefCounted {
  bool follows_exports() const {
    return parsed.map.empty() && parsed.subcommands.empty();
  }

  Ref<Namespace> home;
  Settings settings;
  struct {
    Dict map;
    List parameters;
    List subcommands;
    List unknown_handler;
  } parsed;

  List names;  // The sorted subcommands. Empty until first needed.
  // The home's export_epoch for which `names` and the cached targets are valid.
  uint32_t export_epoch = 0;
};

// A resolved subcommand. It is immutable once built, so a call in progress can
// rely on it even if the ensemble is reconfigured or deleted.
struct Ensemble::Target final : RefCounted {
  List prefix;
  Value spelling;  // The full name, if the caller gave only a prefix of it.
  Ref<Namespace> context;
  // The command that the first word of `prefix` resolved to. It is valid while
  // its version and the lookup_stamp of `context` match the two fields below.
  Ref<Command> command;
  uint32_t version = 0;
  uint64_t lookup_stamp = 0;
};

namespace {

bool SortsBefore(const Value& a, const Value& b) { return a.str() < b.str(); }

List Sorted(List names) {
  const std::span<Value> all = names.MutableElements();
  // Generating a string can throw, which must not happen halfway through a
  // sort.
  for (const Value& name : all) name.str();
  std::sort(all.begin(), all.end(), SortsBefore);
  const auto kept =
      static_cast<size_t>(std::unique(all.begin(), all.end()) - all.begin());
  return kept == all.size() ? names : List(all.first(kept));
}

const BuiltinNamespace::Members& MembersOf(Interp& in,
                                           const BuiltinEnsemble& row) {
  return in.runtime().builtins().FindNamespace(row.ns)->commands;
}

List BuiltinNames(Interp& in, const BuiltinEnsemble& row) {
  List names;
  for (const auto& member : MembersOf(in, row)) names.Append(member.tail);
  for (const auto& extra : row.extras) names.Append(extra.name);
  return names;
}

Value BuiltinTarget(const BuiltinEnsemble& row, std::string_view subcommand) {
  for (const BuiltinEnsemble::Extra& extra : row.extras) {
    if (extra.name == subcommand) return Value(extra.target);
  }
  return Value(Cat("::", row.ns, "::", subcommand));
}

List ExportedNames(Namespace& ns) {
  ns.LoadBuiltins();
  List names;
  for (const auto& entry : ns.commands) {
    if (IsExported(ns, entry.key.str())) names.Append(entry.key);
  }
  return names;
}

String NameOfCode(Code code) {
  switch (code) {
    case kReturn:
      return "return";
    case kBreak:
      return "break";
    case kContinue:
      return "continue";
    default:
      return Cat(static_cast<int>(code));
  }
}

}  // namespace

Ensemble::Ensemble() : details_(New<Details>()) {}
Ensemble::Ensemble(const BuiltinEnsemble& row) : row_(&row) {}
Ensemble::~Ensemble() = default;

Ensemble* Ensemble::Of(Command& command) {
  Command& origin = command.Origin();
  return typeid(origin) == typeid(Ensemble) ? static_cast<Ensemble*>(&origin)
                                            : nullptr;
}

void Ensemble::Clear() noexcept {
  const Ref<Ensemble> self = this;
  ClearCaches();
  if (!details_) return;
  // The settings can hold compiled code that calls this ensemble.
  details_->parsed = {};
  details_->settings = {};
  if (const Ref<Namespace> home = std::exchange(details_->home, nullptr)) {
    RemoveFromList(&home->dependents, this);
  }
}

void Ensemble::ClearCaches() noexcept {
  targets_ = {};
  if (details_) details_->names = {};
}

void Ensemble::Attach(Namespace& home) {
  home.dependents.emplace_back(this);
  details_->home = &home;
}

Ensemble::Details& Ensemble::EnsureDetails(Interp& in) {
  if (details_) return *details_;
  const Ref<Details> details = New<Details>();
  for (const Value& name : BuiltinNames(in, *row_)) {
    details->parsed.map.Put(name, BuiltinTarget(*row_, name.str()));
  }
  details->settings.map = details->parsed.map.ToValue();
  details->settings.allows_prefixes = row_->allows_prefixes;
  Namespace* home = FindNamespace(in, Cat("::", row_->ns));
  if (home == nullptr) home = &in.global_namespace();
  home->dependents.emplace_back(this);
  details->home = home;
  details_ = details;
  return *details;
}

Namespace& Ensemble::home(Interp& in) {
  EnsureDetails(in);
  return Context(in);
}

const Ensemble::Settings& Ensemble::settings(Interp& in) {
  return EnsureDetails(in).settings;
}

void Ensemble::Configure(Interp& in, Settings settings) {
  const Ref<Details> details = New<Details>();
  details->home = EnsureDetails(in).home;
  ToDict(settings.map, &details->parsed.map);
  ToList(settings.parameters, &details->parsed.parameters);
  ToList(settings.subcommands, &details->parsed.subcommands);
  ToList(settings.unknown_handler, &details->parsed.unknown_handler);
  details->settings = std::move(settings);
  details_ = details;
  ClearCaches();
  if (std::exchange(row_, nullptr) != nullptr) InvalidateCommand(in, *this);
}

Namespace& Ensemble::Context(Interp& in) const {
  return details_ && details_->home ? *details_->home : in.global_namespace();
}

size_t Ensemble::ParameterCount() const {
  return details_ ? details_->parsed.parameters.size() : 0;
}

List Ensemble::Names(Interp& in) {
  if (!details_) return Sorted(BuiltinNames(in, *row_));
  if (!details_->names.empty()) return details_->names;
  List names;
  if (details_->follows_exports()) {
    names = ExportedNames(Context(in));
  } else if (details_->parsed.subcommands.empty()) {
    for (const auto& entry : details_->parsed.map) names.Append(entry.key);
  } else {
    names = details_->parsed.subcommands;
  }
  return details_->names = Sorted(std::move(names));
}

Value Ensemble::ExpandSubcommand(Interp& in, const Value& word) {
  // An exact name can usually be recognised without listing all subcommands.
  if (!details_) {
    if (MembersOf(in, *row_).Find(word.str())) return word;
  } else if (details_->follows_exports()) {
    Namespace& ns = Context(in);
    if (ns.FindCommand(word) && IsExported(ns, word.str())) return word;
  }
  const List names = Names(in);
  const auto begins = [&](const Value* name) {
    return name != names.end() && name->str().starts_with(word.str());
  };
  const Value* first =
      std::lower_bound(names.begin(), names.end(), word, SortsBefore);
  if (!begins(first)) return {};
  if (*first == word) return word;
  const bool allows_prefixes =
      details_ ? details_->settings.allows_prefixes : row_->allows_prefixes;
  return allows_prefixes && !begins(first + 1) ? *first : Value();
}

List Ensemble::Implementation(Interp& in, const Value& subcommand) const {
  if (!details_) return {BuiltinTarget(*row_, subcommand.str())};
  if (details_->follows_exports()) {
    return {Context(in).Qualify(subcommand.str())};
  }
  const Value* mapped = details_->parsed.map.Find(subcommand);
  if (mapped == nullptr) return {subcommand};
  List prefix;
  ToList(*mapped, &prefix);
  return prefix;
}

Ref<Ensemble::Target> Ensemble::FindTarget(Interp& in, const Value& word) {
  if (details_ && details_->export_epoch != Context(in).export_epoch) {
    details_->export_epoch = Context(in).export_epoch;
    if (details_->follows_exports()) ClearCaches();
  }
  if (const Ref<Target>* known = targets_.Find(word)) [[likely]] {
    const Target& target = **known;
    if (target.command->version == target.version &&
        target.context->lookup_stamp == target.lookup_stamp) [[likely]] {
      return *known;
    }
  }
  return Resolve(in, word);
}

[[gnu::noinline]] Ref<Ensemble::Target> Ensemble::Resolve(Interp& in,
                                                          const Value& word) {
  const Value subcommand = ExpandSubcommand(in, word);
  if (!subcommand) return nullptr;
  Ref<Target> target = New<Target>();
  target->prefix = Implementation(in, subcommand);
  if (subcommand != word) target->spelling = subcommand;
  target->context = &Context(in);
  target->command = FindCommand(in, target->prefix[0], target->context.get());
  if (target->command && !is_deleted()) {
    target->version = target->command->version;
    target->lookup_stamp = target->context->lookup_stamp;
    targets_[in.runtime().Intern(word.str())] = target;
  }
  return target;
}

[[gnu::flatten]] Code Ensemble::Invoke(Interp& in, Args words) {
  const size_t place = 1 + ParameterCount();
  if (words.size() <= place) return MissingSubcommand(in, words);
  const Ref<Target> target = FindTarget(in, words[place]);
  return target ? Call(in, words, *target) : CallUnknown(in, words);
}

Code Ensemble::Call(Interp& in, Args words, const Target& target) {
  const size_t count = ParameterCount();
  Forwarding forwarding{.words = words,
                        .removed = 2 + count,
                        .prefix = target.prefix.elements(),
                        .context = target.context.get(),
                        .command = target.command.get()};
  List prefix;
  if (count > 0) {
    prefix = target.prefix;
    prefix.AppendAll(words.subspan(1, count));
    forwarding.prefix = prefix.elements();
  }
  List shown;
  if (target.spelling) {
    shown = List(words.first(1 + count));
    shown.Append(target.spelling);
    forwarding.shown = shown.elements();
  }
  return StartForwarding(in, forwarding);
}

[[gnu::cold, gnu::noinline]] Code Ensemble::CallUnknown(Interp& in,
                                                        Args words) {
  if (!details_ || details_->parsed.unknown_handler.empty()) {
    return NoSuchSubcommand(in, words[1 + ParameterCount()]);
  }
  Ref<Target> target = New<Target>();
  TCL_TRY(AskUnknownHandler(in, words, &target->prefix));
  // The handler may have changed anything, even the parameters.
  const size_t place = 1 + ParameterCount();
  if (words.size() <= place) return MissingSubcommand(in, words);
  target->context = &Context(in);
  if (target->prefix.empty()) target = FindTarget(in, words[place]);
  return target ? Call(in, words, *target) : NoSuchSubcommand(in, words[place]);
}

Code Ensemble::AskUnknownHandler(Interp& in, Args words, List* prefix) {
  List call = details_->parsed.unknown_handler;
  call.Append(FullName());
  call.AppendAll(words.subspan(1));
  Code code = kOk;
  {
    const YieldBarrier barrier(in);
    code = in.Invoke(call.elements());
  }
  if (code == kOk && is_deleted()) {
    code = in.Error("unknown subcommand handler deleted its ensemble",
                    {"TCL", "ENSEMBLE", "UNKNOWN_DELETED"});
  }
  if (code == kError) {
    in.AddErrorInfo("\n    (ensemble unknown subcommand handler)");
  } else if (code != kOk) {
    in.ResetResult();
    in.Error(
        Cat("unknown subcommand handler returned bad code: ", NameOfCode(code)),
        {"TCL", "ENSEMBLE", "UNKNOWN_RESULT"});
    in.AddErrorInfo(Cat("\n    result of ensemble unknown subcommand handler: ",
                        call.ToValue()));
  } else if (GetList(in, in.TakeResult(), prefix) != kOk) {
    in.AddErrorInfo(
        "\n    while parsing result of ensemble unknown subcommand handler");
  } else {
    return kOk;
  }
  return kError;
}

[[gnu::cold]] [[gnu::noinline]] Code Ensemble::MissingSubcommand(
    Interp& in, Args words) const {
  String usage;
  if (ParameterCount() > 0) Append(&usage, details_->settings.parameters, ' ');
  usage += "subcommand ?arg ...?";
  return in.WrongArgs(words.first(1), usage);
}

[[gnu::cold]] Code Ensemble::NoSuchSubcommand(Interp& in, const Value& word) {
  const List names = Names(in);
  const bool allows_prefixes =
      details_ ? details_->settings.allows_prefixes : row_->allows_prefixes;
  String message =
      Cat("unknown ", allows_prefixes && !names.empty() ? "or ambiguous " : "",
          "subcommand \"", word, "\": ");
  if (names.empty()) {
    Append(&message, "namespace ", Context(in).full_name,
           " does not export any commands");
  } else {
    message += "must be ";
    for (const Value& name : names.elements().first(names.size() - 1)) {
      Append(&message, name, ", ");
    }
    Append(&message, names.size() > 1 ? "or " : "", names.back());
  }
  return in.Error(message, {"TCL", "LOOKUP", "SUBCOMMAND", word.str()});
}

Value Ensemble::Save(Saver& saver) const {
  if (row_ != nullptr) return Record(kSavedBuiltinEnsemble.kind, row_->name);
  const Settings& now = details_->settings;
  return Record(kSavedEnsemble.kind, saver.IdOf(details_->home.get()), now.map,
                now.parameters, now.subcommands, now.unknown_handler,
                now.allows_prefixes);
}

bool IsExported(const Namespace& ns, std::string_view tail) {
  return std::any_of(ns.export_patterns.begin(), ns.export_patterns.end(),
                     [tail](const Value& pattern) {
                       Poll();
                       return GlobMatch(pattern.str(), tail);
                     });
}

Ref<Command> NewBuiltinEnsemble(Interp& /*in*/, const BuiltinEnsemble& row) {
  return New<Ensemble>(row);
}

const BuiltinEnsemble* UnchangedEnsembleRow(const Command& command) {
  if (typeid(command) != typeid(Ensemble)) return nullptr;
  return static_cast<const Ensemble&>(command).row();
}

namespace {

Command& LoadBuiltinEnsemble(Loader& loader, Interp& in, Fields& saved) {
  constexpr size_t kLongestName = 100;
  const auto* member = in.runtime().builtins().FindCommand(
      saved.Next().str().substr(0, kLongestName));
  Require(member != nullptr && member->ensemble != nullptr,
          "a built-in ensemble is unknown");
  return loader.Make<Ensemble>(*member->ensemble);
}

Command& LoadEnsemble(Loader& loader, Interp& in, Fields& saved) {
  auto& ensemble = loader.Make<Ensemble>();
  if (Namespace* home = loader.FindNamespace(in, saved.Next()))
    ensemble.Attach(*home);
  Ensemble::Settings settings{saved.Next(), saved.Next(), saved.Next(),
                              saved.Next(), saved.Bool()};
  Dict map;
  Require(ToDict(settings.map, &map), "an ensemble's map is no dictionary");
  for (const auto& entry : map)
    Require(!Fields::AsList(entry.value).empty(), "a subcommand is empty");
  for (const Value& list :
       {settings.parameters, settings.subcommands, settings.unknown_handler}) {
    Fields::AsList(list);
  }
  ensemble.Configure(in, std::move(settings));
  return ensemble;
}

}  // namespace

const SavedType kSavedBuiltinEnsemble = {.kind = SavedKind{12},
                                         .load_command = LoadBuiltinEnsemble};
const SavedType kSavedEnsemble = {.kind = SavedKind{13},
                                  .load_command = LoadEnsemble};

}  // namespace tcl
