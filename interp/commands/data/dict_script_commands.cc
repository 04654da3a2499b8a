// The subcommands of `dict` that run a script: for, map, filter, update, with.
#include <utility>

#include "interp/commands/data/families.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/convert.h"
#include "interp/vm/dict_binding.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

using Entry = Table<Value>::Entry;

// Runs a script for each entry of a dictionary: `dict for`, `map` or `filter`.
class EntryLoop final : public Continuation {
 public:
  enum Purpose : uint8_t { kFor, kMap, kFilter };

  static Code Start(Interp& in, Purpose purpose, const Value& names,
                    const Value& dictionary, const Value& body) {
    static constexpr std::string_view kNames[] = {"for", "map", "filter"};
    List pair;
    TCL_TRY(GetList(in, names, &pair));
    if (pair.size() != 2) {
      return in.Error("must have exactly two variable names",
                      {"TCL", "SYNTAX", "dict", kNames[purpose]});
    }
    Dict dict;
    TCL_TRY(GetDict(in, dictionary, &dict));
    return Push<EntryLoop>(in, purpose, pair, std::move(dict), body)
        .Advance(in);
  }

  EntryLoop(Purpose purpose, const List& names, Dict dict, const Value& body)
      : purpose_(purpose),
        key_name_(names[0]),
        value_name_(names[1]),
        dict_(std::move(dict)),
        body_(body) {}

  Code Resume(Interp& in, Code code) override {
    if (code == kOk) code = Collect(in);
    if (code != kOk && code != kContinue && code != kBreak)
      return End(in, code);
    in.ResetResult();
    ++position_;
    if (code != kBreak) return Advance(in);
    // Unless it inlines the loop, tclsh discards what was mapped before a
    // `break`.
    const Activation* caller = InnermostActivation(in);
    if (purpose_ == kMap && (caller == nullptr || !caller->HidesBodies()))
      collected_ = {};
    return Finish(in);
  }

 private:
  const Entry& entry() const { return dict_.table().entries()[position_]; }

  Code Advance(Interp& in) {
    static constexpr std::string_view kRoles[] = {
        "\"dict for\" body", "\"dict map\" body", "\"dict filter\" script"};
    const size_t end = dict_.table().entries().size();
    while (position_ < end && !entry().key) ++position_;
    if (position_ == end) return Finish(in);
    if (Bind(in, key_name_, entry().key, "key") != kOk ||
        Bind(in, value_name_, entry().value, "value") != kOk) {
      return End(in, kError);
    }
    return StartBody(in, body_, kRoles[purpose_]);
  }

  Code Bind(Interp& in, const VarName& name, const Value& value,
            std::string_view role) const {
    const Code code = SetVar(in, name, value);
    if (code != kOk && purpose_ == kFilter) {
      in.AddErrorInfo(
          Cat("\n    (\"dict filter\" filter script ", role, " variable)"));
    }
    return code;
  }

  // Takes the result of an iteration that has ended normally.
  Code Collect(Interp& in) {
    if (purpose_ == kMap) {
      Value value = in.TakeResult();
      Value key;
      TCL_TRY(GetVar(in, key_name_, &key));
      collected_.Put(key, std::move(value));
    } else if (purpose_ == kFilter) {
      bool is_wanted = false;
      TCL_TRY(GetBool(in, in.TakeResult(), &is_wanted));
      if (is_wanted) collected_.Put(entry().key, entry().value);
    }
    return kOk;
  }

  Code Finish(Interp& in) {
    return End(in, purpose_ == kFor ? in.Ok() : in.Ok(std::move(collected_)));
  }

  const Purpose purpose_;
  const VarName key_name_;
  const VarName value_name_;
  const Dict dict_;
  const Value& body_;
  size_t position_ = 0;
  Dict collected_;
};

template <EntryLoop::Purpose purpose>
Code LoopCommand(Interp& in, Args args) {
  return EntryLoop::Start(in, purpose, args[1], args[2], args[3]);
}

Code FilterByScript(Interp& in, Args args) {
  if (args.size() != 5) {
    return in.WrongArgs(
        args.first(1),
        "dictionary script {keyVarName valueVarName} filterScript");
  }
  return EntryLoop::Start(in, EntryLoop::kFilter, args[3], args[1], args[4]);
}

Dict FilterByPatterns(const Dict& dict, Value Entry::*column, Args patterns) {
  Dict kept;
  if (column == &Entry::key && patterns.size() == 1 &&
      !HasGlobCharacters(patterns[0].str())) {
    if (const Value* value = dict.Find(patterns[0])) {
      kept.Put(patterns[0], *value);
    }
    return kept;
  }
  for (const Entry& entry : dict) {
    for (const Value& pattern : patterns) {
      Poll();
      if (GlobMatch(pattern.str(), Text(entry.*column))) {
        kept.Put(entry.key, entry.value);
        break;
      }
    }
  }
  return kept;
}

Code FilterCommand(Interp& in, Args args) {
  enum class Type { kKey, kScript, kValue };
  static constexpr std::string_view kTypes[] = {"key", "script", "value"};
  Type type{};
  TCL_TRY(GetOption(in, args[2], kTypes, &type, "filterType"));
  if (type == Type::kScript) return FilterByScript(in, args);
  Dict dict;
  TCL_TRY(GetDict(in, args[1], &dict));
  return in.Ok(FilterByPatterns(
      dict, type == Type::kKey ? &Entry::key : &Entry::value, args.subspan(3)));
}

// Waits for the body of `dict update` or `dict with`, and writes the variables
// back however it ends.
class BoundBody final : public Continuation {
 public:
  BoundBody(std::string_view subcommand, DictBinding binding)
      : subcommand_(subcommand), binding_(std::move(binding)) {}

  Code Resume(Interp& in, Code code) override {
    if (code == kError && !in.completion.is_logged)
      in.AddErrorInfo(Cat("\n    (body of \"dict ", subcommand_, "\")"));
    const Value error_info = in.completion.error_info;
    const List error_stack = in.completion.error_stack;
    if (in.is_unwinding || binding_.WriteBack(in) == kOk) return End(in, code);
    // As in tclsh, errorInfo goes on from the body's error, if there was one.
    if (code == kError && error_info) {
      in.completion.error_info = error_info;
      in.completion.error_stack = error_stack;
    }
    return End(in, kError);
  }

 private:
  const std::string_view subcommand_;
  const DictBinding binding_;
};

constexpr std::string_view kUpdateUsage =
    "dictVarName key varName ?key varName ...? script";

Code UpdateCommand(Interp& in, Args args) {
  if (args.size() % 2 == 0) return in.WrongArgs(args.first(1), kUpdateUsage);
  DictBinding binding;
  TCL_TRY(binding.BindKeys(in, args.subspan(1, args.size() - 2)));
  TakeNoLevelIfInlined(in);
  Push<BoundBody>(in, "update", std::move(binding));
  return StartBody(in, args.back());
}

Code WithCommand(Interp& in, Args args) {
  DictBinding binding;
  TCL_TRY(binding.BindAll(in, args.subspan(1, args.size() - 2)));
  Push<BoundBody>(in, "with", std::move(binding));
  return StartBody(in, args.back());
}

constexpr std::string_view kLoopUsage =
    "{keyVarName valueVarName} dictionary script";

constexpr Builtin kCommands[] = {
    {"tcl::dict::filter", 2, kMany, "dictionary filterType ?arg ...?",
     FilterCommand},
    {"tcl::dict::for", 3, 3, kLoopUsage, LoopCommand<EntryLoop::kFor>},
    {"tcl::dict::map", 3, 3, kLoopUsage, LoopCommand<EntryLoop::kMap>},
    {"tcl::dict::update", 4, kMany, kUpdateUsage, UpdateCommand},
    {"tcl::dict::with", 2, kMany, "dictVarName ?key ...? script", WithCommand},
};

}  // namespace

Family DictScriptFamily() { return {.commands = kCommands}; }

}  // namespace tcl
