// The subcommands of `dict` that run a script: for, map, filter, update, with.
#include <utility>

#include "interp/commands/data/families.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/control.h"
#include "interp/vm/convert.h"
#include "interp/vm/dict_path.h"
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
    // Outside a procedure, tclsh discards what was mapped before a `break`.
    if (purpose_ == kMap && !in.frame().is_procedure()) collected_ = {};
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

// Reads the dictionary that `path` leads to in a variable.
Code GetNestedDict(Interp& in, const VarName& name, Args path, Dict* dict) {
  Value root;
  Value found;
  TCL_TRY(GetVar(in, name, &root));
  TCL_TRY(FollowKeys(in, root, path, MissingKey::kIsError, &found));
  return GetDict(in, found, dict);
}

// An UpdateFunction. The first operand is a list of keys that leads to a nested
// dictionary, and the rest are pairs of a key and its new value. A key that is
// paired with no value is removed.
Code StoreEntries(Interp& in, Value& target, Args operands) {
  if (!target) target = Value::Empty();
  List keys;
  TCL_TRY(GetList(in, operands[0], &keys));
  Args path = keys.elements();
  DictEditor dict;
  TCL_TRY(OpenNestedDict(in, &target, &path, MissingKey::kIsError, &dict));
  for (size_t i = 1; i < operands.size(); i += 2) {
    Poll();
    if (operands[i + 1]) {
      dict.Put(operands[i], operands[i + 1]);
    } else {
      dict.Erase(operands[i]);
    }
  }
  return kOk;
}

Code KeepValue(Interp& /*in*/, Value& target, Args /*operands*/) {
  if (!target) target = Value::Empty();
  return kOk;
}

// Copies variables back into the dictionary at `path` in the variable `name`,
// unless that no longer exists. `bindings` has pairs of a key and a variable's
// name.
Code WriteBack(Interp& in, const VarName& name, Args path, Args bindings) {
  Vector<Value> operands;
  bool is_changed = !path.empty();
  {
    const Value root = FindVar(in, name);
    if (!root) return kOk;
    Value found;
    TCL_TRY(FollowKeys(in, root, path, MissingKey::kIsAllowed, &found));
    if (!found) return kOk;
    Dict dict;
    TCL_TRY(GetDict(in, found, &dict));
    operands.reserve(1 + bindings.size());
    operands.push_back(List(path).ToValue());
    for (size_t i = 0; i < bindings.size(); i += 2) {
      Poll();
      operands.push_back(bindings[i]);
      operands.push_back(FindVar(in, bindings[i + 1]));
      is_changed =
          is_changed || operands.back() || dict.Find(bindings[i]) != nullptr;
    }
  }
  return UpdateVar(in, name, UpdateRead::kNone,
                   is_changed ? StoreEntries : KeepValue, operands);
}

// Waits for the body of `dict update` or `dict with`, and writes the variables
// back however it ends.
class BoundEntries final : public Continuation {
 public:
  BoundEntries(std::string_view subcommand, const Value& name, Args path,
               List bindings)
      : subcommand_(subcommand),
        name_(name),
        path_(path),
        bindings_(std::move(bindings)) {}

  Code Resume(Interp& in, Code code) override {
    if (code == kError && !in.completion.is_logged)
      in.AddErrorInfo(Cat("\n    (body of \"dict ", subcommand_, "\")"));
    return End(in, in.is_unwinding || TryWriteBack(in) ? code : kError);
  }

 private:
  // Preserves the interpreter's completion, unless it fails.
  bool TryWriteBack(Interp& in) const {
    SavedCompletion saved(in);
    if (WriteBack(in, name_, path_, bindings_.elements()) == kOk) return true;
    saved.Dismiss();
    return false;
  }

  const std::string_view subcommand_;
  const Value& name_;
  const Args path_;
  const List bindings_;
};

constexpr std::string_view kUpdateUsage =
    "dictVarName key varName ?key varName ...? script";

Code UpdateCommand(Interp& in, Args args) {
  if (args.size() % 2 == 0) return in.WrongArgs(args.first(1), kUpdateUsage);
  const Args bindings = args.subspan(2, args.size() - 3);
  {
    Dict dict;
    TCL_TRY(GetNestedDict(in, args[1], {}, &dict));
    for (size_t i = 0; i < bindings.size(); i += 2) {
      Poll();
      const Value* value = dict.Find(bindings[i]);
      TCL_TRY(value != nullptr
                  ? SetVar(in, bindings[i + 1], *value)
                  : UnsetVar(in, bindings[i + 1], /*must_exist=*/false));
    }
  }
  Push<BoundEntries>(in, "update", args[1], Args(), List(bindings));
  return StartBody(in, args.back());
}

Code WithCommand(Interp& in, Args args) {
  const Args path = args.subspan(2, args.size() - 3);
  List bindings;
  {
    Dict dict;
    TCL_TRY(GetNestedDict(in, args[1], path, &dict));
    bindings.Reserve(2 * dict.size());
    for (const Entry& entry : dict) {
      Poll();
      TCL_TRY(SetVar(in, entry.key, entry.value));
      bindings.Append(entry.key);
      bindings.Append(entry.key);
    }
  }
  Push<BoundEntries>(in, "with", args[1], path, std::move(bindings));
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
