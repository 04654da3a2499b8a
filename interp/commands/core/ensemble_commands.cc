// The `namespace ensemble` command.
#include <string_view>
#include <utility>

#include "interp/commands/core/families.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/namespaces/ensemble.h"
#include "interp/vm/namespaces/namespace.h"

namespace tcl {
namespace {

using Settings = Ensemble::Settings;

enum class Option {
  kCommand,
  kMap,
  kNamespace,
  kParameters,
  kPrefixes,
  kSubcommands,
  kUnknown,
};

constexpr std::string_view kOptions[] = {
    "-command",  "-map",         "-namespace", "-parameters",
    "-prefixes", "-subcommands", "-unknown"};
constexpr std::string_view kCreateOptions[] = {
    "-command", "-map", "-parameters", "-prefixes", "-subcommands", "-unknown"};
constexpr Names kConfigureOptions = Names(kOptions).subspan(1);

Option OptionNamed(std::string_view name) {
  return static_cast<Option>(FindOption(name, kOptions));
}

Code ReadOption(Interp& in, const Value& word, Names allowed, Option* option) {
  size_t index = 0;
  TCL_TRY(GetOption(in, word, allowed, &index));
  *option = OptionNamed(allowed[index]);
  return kOk;
}

// Reads the value of `-map`, and qualifies each target's command name with the
// current namespace.
Code ReadMap(Interp& in, const Value& value, Value* setting) {
  Dict given;
  TCL_TRY(GetDict(in, value, &given));
  Dict qualified = given;
  bool is_changed = given.empty();
  for (const auto& entry : given) {
    Poll();
    List target;
    TCL_TRY(GetList(in, entry.value, &target));
    if (target.empty()) {
      return in.Error(
          "ensemble subcommand implementations must be non-empty lists",
          {"TCL", "ENSEMBLE", "EMPTY_TARGET"});
    }
    if (target[0].str().starts_with("::")) continue;
    const Value name = in.current_namespace().Qualify(target[0].str());
    target.MutableElements()[0] = name;
    qualified.Put(entry.key, std::move(target).ToValue());
    is_changed = true;
  }
  *setting = is_changed ? std::move(qualified).ToValue() : value;
  return kOk;
}

Code ReadList(Interp& in, const Value& value, Value* setting) {
  List list;
  TCL_TRY(GetList(in, value, &list));
  *setting = list.empty() ? Value::Empty() : value;
  return kOk;
}

Code ReadSetting(Interp& in, Option option, const Value& value,
                 Settings* settings) {
  switch (option) {
    case Option::kMap:
      return ReadMap(in, value, &settings->map);
    case Option::kParameters:
      return ReadList(in, value, &settings->parameters);
    case Option::kPrefixes:
      return GetBool(in, value, &settings->allows_prefixes);
    case Option::kSubcommands:
      return ReadList(in, value, &settings->subcommands);
    case Option::kUnknown:
      return ReadList(in, value, &settings->unknown_handler);
    default:
      return in.Error("option -namespace is read-only",
                      {"TCL", "ENSEMBLE", "READ_ONLY"});
  }
}

Value ShowSetting(Interp& in, Ensemble& ensemble, Option option) {
  const Settings& settings = ensemble.settings(in);
  switch (option) {
    case Option::kMap:
      return settings.map;
    case Option::kParameters:
      return settings.parameters;
    case Option::kPrefixes:
      return Value::Bool(settings.allows_prefixes);
    case Option::kSubcommands:
      return settings.subcommands;
    case Option::kUnknown:
      return settings.unknown_handler;
    default:
      return ensemble.home(in).full_name;
  }
}

Code DeadNamespaceError(Interp& in) {
  return in.Error("tried to manipulate ensemble of deleted namespace",
                  {"TCL", "ENSEMBLE", "DEAD"});
}

Code Create(Interp& in, Args args) {
  if (args.size() % 2 != 0) {
    return in.WrongArgs(args.first(2), "?option value ...?");
  }
  Namespace& home = in.current_namespace();
  Value name;
  Settings settings;
  for (size_t i = 2; i < args.size(); i += 2) {
    Option option{};
    TCL_TRY(ReadOption(in, args[i], kCreateOptions, &option));
    if (option == Option::kCommand) {
      name = args[i + 1];
    } else {
      TCL_TRY(ReadSetting(in, option, args[i + 1], &settings));
    }
  }
  const QualifiedName place =
      name ? ResolveName(in, name.str(), home, /*create=*/true)
           : QualifiedName{.ns = home.is_global() ? &home : home.parent,
                           .tail = home.name.str()};
  if (place.ns == nullptr) return DeadNamespaceError(in);

  const Ref<Ensemble> ensemble = New<Ensemble>();
  const Finally unless_defined([&ensemble] {
    if (ensemble->is_deleted()) ensemble->Clear();
  });
  ensemble->Attach(home);
  ensemble->Configure(in, std::move(settings));
  DefineCommand(in, *place.ns, place.tail, ensemble);
  return ensemble->is_deleted() ? kOk : in.Ok(ensemble->FullName());
}

Code GetEnsemble(Interp& in, const Value& name, Ensemble** ensemble) {
  Command* command = nullptr;
  TCL_TRY(GetCommand(in, name, &command));
  *ensemble = Ensemble::Of(*command);
  if (*ensemble != nullptr) return kOk;
  return in.Error(Cat("\"", name, "\" is not an ensemble command"),
                  {"TCL", "LOOKUP", "ENSEMBLE", name.str()});
}

Code Configure(Interp& in, Args args) {
  if (args.size() != 4 && args.size() % 2 == 0) {
    return in.WrongArgs(args.first(2), "cmdname ?-option value ...? ?arg ...?");
  }
  Ensemble* ensemble = nullptr;
  TCL_TRY(GetEnsemble(in, args[2], &ensemble));
  if (args.size() == 3) {
    List all;
    for (const std::string_view name : kConfigureOptions) {
      all.Append(name);
      all.Append(ShowSetting(in, *ensemble, OptionNamed(name)));
    }
    return in.Ok(std::move(all));
  }
  Settings settings = ensemble->settings(in);
  for (size_t i = 3; i < args.size(); i += 2) {
    Option option{};
    TCL_TRY(ReadOption(in, args[i], kConfigureOptions, &option));
    if (args.size() == 4) return in.Ok(ShowSetting(in, *ensemble, option));
    TCL_TRY(ReadSetting(in, option, args[i + 1], &settings));
  }
  ensemble->Configure(in, std::move(settings));
  return kOk;
}

Code Exists(Interp& in, Args args) {
  if (args.size() != 3) return in.WrongArgs(args.first(2), "cmdname");
  Command* command = FindCommand(in, args[2]);
  return in.Ok(command != nullptr && Ensemble::Of(*command) != nullptr);
}

Code NamespaceEnsemble(Interp& in, Args args) {
  static constexpr std::string_view kNames[] = {"configure", "create",
                                                "exists"};
  static constexpr CommandFunction kFunctions[] = {Configure, Create, Exists};
  if (!in.current_namespace().is_live()) return DeadNamespaceError(in);
  size_t index = 0;
  TCL_TRY(GetOption(in, args[1], kNames, &index, "subcommand"));
  return kFunctions[index](in, args);
}

constexpr Builtin kCommands[] = {
    {"tcl::namespace::ensemble", 1, kMany, "subcommand ?arg ...?",
     NamespaceEnsemble},
};

}  // namespace

Family EnsembleFamily() { return {.commands = kCommands}; }

}  // namespace tcl
