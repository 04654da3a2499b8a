// The subcommands of `dict` that run a script: for, map, filter, update, with.
#include <utility>

#include "interp/commands/data/families.h"
#include "interp/commands/support/dict_path.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

using Entry = Table<Value>::Entry;

// Runs a script for each entry of a dictionary.
class EntryLoop {
 public:
  EntryLoop(Interp& in, std::string_view subcommand, const Value& body,
            std::string_view what)
      : in_(in), subcommand_(subcommand), body_(body), what_(what) {}

  // Calls `collect` after each iteration that ends normally, with the result
  // still in the interpreter. A `break` ends the loop with kOk.
  template <typename Collect>
  Code Run(const Value& names, const Value& dictionary, Collect collect) {
    Dict dict;
    TCL_TRY(ReadNames(names));
    TCL_TRY(GetDict(in_, dictionary, &dict));
    for (const Entry& entry : dict) {
      Poll();
      TCL_TRY(Bind(names_[0], entry.key, "key"));
      TCL_TRY(Bind(names_[1], entry.value, "value"));
      const Code code = in_.EvalBody(body_, what_);
      if (code == kOk) {
        TCL_TRY(collect(entry));
      } else if (code != kContinue && code != kBreak) {
        return code;
      }
      in_.ResetResult();
      was_broken_ = code == kBreak;
      if (was_broken_) break;
    }
    return kOk;
  }

  const Value& key_name() const { return names_[0]; }
  bool was_broken() const { return was_broken_; }

 private:
  Code ReadNames(const Value& names) {
    TCL_TRY(GetList(in_, names, &names_));
    if (names_.size() == 2) return kOk;
    return in_.Error("must have exactly two variable names",
                     {"TCL", "SYNTAX", "dict", subcommand_});
  }

  Code Bind(const Value& name, const Value& value, std::string_view role) {
    const Code code = SetVar(in_, name, value);
    if (code != kOk && subcommand_ == "filter") {
      in_.AddErrorInfo(
          Cat("\n    (\"dict filter\" filter script ", role, " variable)"));
    }
    return code;
  }

  Interp& in_;
  std::string_view subcommand_;
  const Value& body_;
  std::string_view what_;
  List names_;
  bool was_broken_ = false;
};

Code ForCommand(Interp& in, Args args) {
  return EntryLoop(in, "for", args[3], "\"dict for\" body")
      .Run(args[1], args[2], [](const Entry& /*entry*/) { return kOk; });
}

Code MapCommand(Interp& in, Args args) {
  Dict mapped;
  EntryLoop loop(in, "map", args[3], "\"dict map\" body");
  const auto collect = [&](const Entry& /*entry*/) {
    Value value = in.TakeResult();
    Value key;
    TCL_TRY(GetVar(in, loop.key_name(), &key));
    mapped.Put(key, std::move(value));
    return kOk;
  };
  TCL_TRY(loop.Run(args[1], args[2], collect));
  // Outside a procedure, tclsh discards the entries collected before a `break`.
  if (loop.was_broken() && !in.frame().is_procedure()) return in.Ok();
  return in.Ok(std::move(mapped));
}

Code FilterByScript(Interp& in, Args args) {
  if (args.size() != 5) {
    return in.WrongArgs(
        args.first(1),
        "dictionary script {keyVarName valueVarName} filterScript");
  }
  Dict kept;
  EntryLoop loop(in, "filter", args[4], "\"dict filter\" script");
  const auto collect = [&](const Entry& entry) {
    bool is_wanted = false;
    TCL_TRY(GetBool(in, in.TakeResult(), &is_wanted));
    if (is_wanted) kept.Put(entry.key, entry.value);
    return kOk;
  };
  TCL_TRY(loop.Run(args[3], args[1], collect));
  return in.Ok(std::move(kept));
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

// Runs the body of `dict update` or `dict with`, and writes the variables back
// however it ends.
Code RunAndWriteBack(Interp& in, std::string_view subcommand, Args args,
                     Args path, Args bindings) {
  const Code code = in.EvalBody(args.back(), "");
  if (code == kError && !in.completion.is_logged) {
    in.AddErrorInfo(Cat("\n    (body of \"dict ", subcommand, "\")"));
  }
  if (in.is_unwinding) return code;
  SavedCompletion saved(in);
  if (WriteBack(in, args[1], path, bindings) == kOk) return code;
  saved.Dismiss();
  return kError;
}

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
  return RunAndWriteBack(in, "update", args, {}, bindings);
}

Code WithCommand(Interp& in, Args args) {
  const Args path = args.subspan(2, args.size() - 3);
  Vector<Value> bindings;
  {
    Dict dict;
    TCL_TRY(GetNestedDict(in, args[1], path, &dict));
    bindings.reserve(2 * dict.size());
    for (const Entry& entry : dict) {
      Poll();
      TCL_TRY(SetVar(in, entry.key, entry.value));
      bindings.push_back(entry.key);
      bindings.push_back(entry.key);
    }
  }
  return RunAndWriteBack(in, "with", args, path, bindings);
}

constexpr std::string_view kLoopUsage =
    "{keyVarName valueVarName} dictionary script";

constexpr Builtin kCommands[] = {
    {"tcl::dict::filter", 2, kMany, "dictionary filterType ?arg ...?",
     FilterCommand},
    {"tcl::dict::for", 3, 3, kLoopUsage, ForCommand},
    {"tcl::dict::map", 3, 3, kLoopUsage, MapCommand},
    {"tcl::dict::update", 4, kMany, kUpdateUsage, UpdateCommand},
    {"tcl::dict::with", 2, kMany, "dictVarName ?key ...? script", WithCommand},
};

}  // namespace

Family DictScriptFamily() { return {.commands = kCommands}; }

}  // namespace tcl
