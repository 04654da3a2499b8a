// The `tcl::prefix` ensemble.
#include <algorithm>
#include <utility>

#include "interp/commands/text/families.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/return_options.h"

namespace tcl {
namespace {

Code FindCompletions(Interp& in, Args args, List* found) {
  List table;
  TCL_TRY(GetList(in, args[1], &table));
  for (const Value& name : table) {
    Poll();
    if (Text(name).view().starts_with(args[2].str())) found->Append(name);
  }
  return kOk;
}

Code AllCommand(Interp& in, Args args) {
  List found;
  TCL_TRY(FindCompletions(in, args, &found));
  return in.Ok(std::move(found));
}

Code LongestCommand(Interp& in, Args args) {
  List found;
  TCL_TRY(FindCompletions(in, args, &found));
  if (found.empty()) return in.Ok();
  std::string_view common = found[0].str();
  for (const Value& name : found) {
    Poll();
    const std::string_view text = name.str();
    const auto ends =
        std::mismatch(common.begin(), common.end(), text.begin(), text.end());
    common = FirstBytes(common, ends.first - common.begin());
  }
  return in.Ok(common);
}

struct MatchOptions {
  Match match = Match::kPrefix;
  std::string_view what = "option";
  bool has_return_options = false;
  List return_options;
};

Code GetMatchOptions(Interp& in, Args words, MatchOptions* options) {
  enum Option { kErrorOptions, kExact, kMessage };
  static constexpr std::string_view kNames[] = {"-error", "-exact", "-message"};
  for (size_t i = 0; i < words.size(); ++i) {
    Poll();
    Option option{};
    TCL_TRY(GetOption(in, words[i], kNames, &option));
    if (option == kExact) {
      options->match = Match::kExact;
    } else if (++i == words.size()) {
      return in.Error(Cat("missing value for ", kNames[option]),
                      {"TCL", "OPERATION", "NOARG"});
    } else if (option == kMessage) {
      options->what = words[i].str();
    } else {
      TCL_TRY(GetList(in, words[i], &options->return_options));
      if (options->return_options.size() % 2 != 0) {
        return in.Error("error options must have an even number of elements",
                        {"TCL", "VALUE", "DICTIONARY"});
      }
      options->has_return_options = true;
    }
  }
  return kOk;
}

Code MatchCommand(Interp& in, Args args) {
  MatchOptions options;
  List table;
  TCL_TRY(GetMatchOptions(in, args.subspan(1, args.size() - 3), &options));
  TCL_TRY(GetList(in, args[args.size() - 2], &table));
  Vector<std::string_view> names;
  names.reserve(table.size());
  for (const Value& name : table) {
    Poll();
    names.push_back(name.str());
  }
  int index = 0;
  if (GetOptionIndex(in, args.back(), names, options.what, options.match,
                     &index) == kOk) {
    return in.Ok(table[index]);
  }
  if (!options.has_return_options) return kError;
  // The error is discarded or raised again with other options, so take its
  // message and reset the rest of the completion.
  Value message = std::exchange(in.completion, {}).result;
  if (options.return_options.empty()) return in.Ok();
  options.return_options.Append("-code");
  options.return_options.Append(Value::Int(kError));
  return Return(in, options.return_options.elements(), std::move(message));
}

constexpr Builtin kCommands[] = {
    {"tcl::prefix::all", 2, 2, "table string", AllCommand},
    {"tcl::prefix::longest", 2, 2, "table string", LongestCommand},
    {"tcl::prefix::match", 2, kMany, "?options? table string", MatchCommand},
};

constexpr BuiltinEnsemble kEnsembles[] = {{"tcl::prefix", "tcl::prefix"}};

void ExportPrefix(Interp& /*in*/, Namespace& ns) {
  ns.export_patterns.Append("prefix");
}

constexpr BuiltinSetup kSetups[] = {{"tcl", ExportPrefix}};

}  // namespace

Family PrefixFamily() {
  return {.commands = kCommands, .ensembles = kEnsembles, .setups = kSetups};
}

}  // namespace tcl
