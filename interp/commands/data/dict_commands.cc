// The `dict` ensemble, except for the subcommands that run a script, which are
// in dict_script_commands.cc.
#include <utility>

#include "interp/commands/data/families.h"
#include "interp/commands/support/increment.h"
#include "interp/value/glob.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/vm/arithmetic.h"
#include "interp/vm/convert.h"
#include "interp/vm/dict_path.h"
#include "interp/vm/instructions/release_word.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

constexpr std::string_view kCreateUsage = "?key value ...?";
constexpr std::string_view kReplaceUsage = "dictionary ?key value ...?";

// `Target` is a Dict or a DictEditor.
template <typename Target>
void PutPairs(Args pairs, Target* dict) {
  for (size_t i = 0; i < pairs.size(); i += 2) {
    Poll();
    dict->Put(pairs[i], pairs[i + 1]);
  }
}

Code CreateCommand(Interp& in, Args args) {
  if (args.size() % 2 == 0) return in.WrongArgs(args.first(1), kCreateUsage);
  Dict dict;
  dict.Reserve(args.size() / 2);
  PutPairs(args.subspan(1), &dict);
  return in.Ok(std::move(dict));
}

// Opens an editor on `*result`, which starts as the dict in the argument
// `word`.
Code EditWord(Interp& in, const Value& word, Value* result,
              DictEditor* editor) {
  if (Dict unused; GetDict(in, word, &unused) != kOk) return kError;
  *result = TakeWord(in, word);
  return EditDict(in, result, editor);
}

Code ReplaceCommand(Interp& in, Args args) {
  if (args.size() % 2 != 0) return in.WrongArgs(args.first(1), kReplaceUsage);
  Value result;
  DictEditor dict;
  TCL_TRY(EditWord(in, args[1], &result, &dict));
  PutPairs(args.subspan(2), &dict);
  return in.Ok(std::move(result));
}

Code RemoveCommand(Interp& in, Args args) {
  Value result;
  DictEditor dict;
  TCL_TRY(EditWord(in, args[1], &result, &dict));
  for (const Value& key : args.subspan(2)) {
    Poll();
    dict.Erase(key);
  }
  return in.Ok(std::move(result));
}

Code MergeCommand(Interp& in, Args args) {
  if (args.size() == 1) return in.Ok();
  Vector<Dict> dicts(args.size() - 1);
  bool has_more = false;
  for (size_t i = 0; i < dicts.size(); ++i) {
    Poll();
    TCL_TRY(GetDict(in, args[i + 1], &dicts[i]));
    has_more = has_more || (i > 0 && !dicts[i].empty());
  }
  if (!has_more) return in.Ok(args[1]);
  dicts[0] = {};
  Value result;
  DictEditor merged;
  TCL_TRY(EditWord(in, args[1], &result, &merged));
  for (const Dict& more : std::span(dicts).subspan(1)) {
    for (const auto& entry : more) {
      Poll();
      merged.Put(entry.key, entry.value);
    }
  }
  return in.Ok(std::move(result));
}

Code GetCommand(Interp& in, Args args) {
  if (args.size() == 2) {
    Dict dict;
    TCL_TRY(GetDict(in, args[1], &dict));
    return in.Ok(dict.ToList());
  }
  Value value;
  TCL_TRY(
      FollowKeys(in, args[1], args.subspan(2), MissingKey::kIsError, &value));
  return in.Ok(std::move(value));
}

Code ExistsCommand(Interp& in, Args args) {
  Value current = args[1];
  for (const Value& key : args.subspan(2)) {
    Poll();
    Dict dict;
    const Value* value = ToDict(current, &dict) ? dict.Find(key) : nullptr;
    if (value == nullptr) return in.Ok(false);
    current = *value;
  }
  return in.Ok(true);
}

Code SizeCommand(Interp& in, Args args) {
  Dict dict;
  TCL_TRY(GetDict(in, args[1], &dict));
  return in.Ok(dict.size());
}

Code InfoCommand(Interp& in, Args args) {
  Dict dict;
  TCL_TRY(GetDict(in, args[1], &dict));
  return in.Ok(DescribeTclTable(dict.table().KeysInTclOrder(),
                                dict.table().generation()));
}

using Entry = Table<Value>::Entry;

// Returns the keys or the values that match `pattern`, which has one word or
// none.
List Column(const Dict& dict, Value Entry::*column, Args pattern) {
  List list;
  if (pattern.empty()) list.Reserve(dict.size());
  const GlobPattern glob(pattern.empty() ? "*" : pattern[0].str());
  Budget& budget = Budget::Current();
  for (const Entry& entry : dict) {
    budget.Poll();
    if (pattern.empty() || glob.Matches(entry.*column))
      list.Append(entry.*column);
  }
  return list;
}

Code KeysCommand(Interp& in, Args args) {
  Dict dict;
  TCL_TRY(GetDict(in, args[1], &dict));
  if (args.size() == 3 && !HasGlobCharacters(Text(args[2]))) {
    return dict.Find(args[2]) != nullptr ? in.Ok(List{args[2]}) : in.Ok();
  }
  return in.Ok(Column(dict, &Entry::key, args.subspan(2)));
}

Code ValuesCommand(Interp& in, Args args) {
  Dict dict;
  TCL_TRY(GetDict(in, args[1], &dict));
  return in.Ok(Column(dict, &Entry::value, args.subspan(2)));
}

// The next five functions are UpdateFunctions that change the dictionary in a
// variable. Their operands are the words that follow the variable's name.

Code SetKey(Interp& in, Value& target, Args operands) {
  const Args keys = operands.first(operands.size() - 1);
  Args missing = keys.first(keys.size() - 1);
  DictEditor dict;
  TCL_TRY(OpenNestedDict(in, &target, &missing, MissingKey::kIsAllowed, &dict));
  Value value = operands.back();
  size_t depth = keys.size() - 1;
  for (size_t i = 0; i < missing.size(); ++i, --depth) {
    Poll();
    Dict inner;
    inner.Put(keys[depth], std::move(value));
    value = std::move(inner).ToValue();
  }
  dict.Put(keys[depth], std::move(value));
  return kOk;
}

Code UnsetKey(Interp& in, Value& target, Args operands) {
  Args path = operands.first(operands.size() - 1);
  DictEditor dict;
  TCL_TRY(OpenNestedDict(in, &target, &path, MissingKey::kIsError, &dict));
  dict.Erase(operands.back());
  return kOk;
}

Code AppendToKey(Interp& in, Value& target, Args operands) {
  DictEditor dict;
  TCL_TRY(EditDict(in, &target, &dict));
  const Args pieces = operands.subspan(1);
  if (Value* value = dict.Find(operands[0])) {
    value->Append(pieces.size() == 1 ? pieces[0] : JoinValues(pieces));
  } else {
    dict.Put(operands[0], JoinValues(pieces));
  }
  return kOk;
}

Code LappendToKey(Interp& in, Value& target, Args operands) {
  const Args elements = operands.subspan(1);
  {
    Value old;
    List unused;
    TCL_TRY(FollowKeys(in, target, operands.first(1), MissingKey::kIsAllowed,
                       &old));
    if (old && elements.empty()) return kOk;
    if (old) TCL_TRY(GetList(in, old, &unused));
  }
  DictEditor dict;
  TCL_TRY(EditDict(in, &target, &dict));
  if (Value* value = dict.Find(operands[0])) {
    ListEditor list;
    TCL_TRY(EditList(in, value, &list));
    list.Replace(list.size(), 0, elements);
  } else {
    dict.Put(operands[0], List(elements).ToValue());
  }
  return kOk;
}

Code IncrementKey(Interp& in, Value& target, Args operands) {
  const Value amount = operands.size() == 2 ? operands[1] : Value::Int(1);
  Value value;
  TCL_TRY(FollowKeys(in, target, operands.first(1), MissingKey::kIsAllowed,
                     &value));
  if (value) {
    TCL_TRY(Increment(in, value, Args(&amount, 1)));
  } else if (const NumberKind kind = Classify(amount);
             kind == NumberKind::kInt || kind == NumberKind::kBig) {
    value = amount;
  } else {
    ExpectedError(in, "integer", amount);
    in.AddErrorInfo("\n    (reading increment)");
    return kError;
  }
  DictEditor dict;
  TCL_TRY(EditDict(in, &target, &dict));
  dict.Put(operands[0], std::move(value));
  return kOk;
}

// Applies `kUpdate`. An unset variable counts as an empty dictionary, but stays
// unset on an error.
template <UpdateFunction kUpdate>
Code UpdateOrCreate(Interp& in, Value& target, Args operands) {
  if (target) return kUpdate(in, target, operands);
  Value created = Value::Empty();
  TCL_TRY(kUpdate(in, created, operands));
  target = std::move(created);
  return kOk;
}

template <UpdateFunction kUpdate>
Code VariableCommand(Interp& in, Args args) {
  return UpdateVar(in, args[1], UpdateRead::kOptional, UpdateOrCreate<kUpdate>,
                   args.subspan(2));
}

constexpr Builtin kCommands[] = {
    {"tcl::dict::append", 2, kMany, "dictVarName key ?value ...?",
     VariableCommand<AppendToKey>},
    {"tcl::dict::create", 0, kMany, kCreateUsage, CreateCommand},
    {"tcl::dict::exists", 2, kMany, "dictionary key ?key ...?", ExistsCommand},
    {"tcl::dict::get", 1, kMany, "dictionary ?key ...?", GetCommand},
    {"tcl::dict::incr", 2, 3, "dictVarName key ?increment?",
     VariableCommand<IncrementKey>},
    {"tcl::dict::info", 1, 1, "dictionary", InfoCommand},
    {"tcl::dict::keys", 1, 2, "dictionary ?pattern?", KeysCommand},
    {"tcl::dict::lappend", 2, kMany, "dictVarName key ?value ...?",
     VariableCommand<LappendToKey>},
    {"tcl::dict::merge", 0, kMany, "", MergeCommand},
    {"tcl::dict::remove", 1, kMany, "dictionary ?key ...?", RemoveCommand},
    {"tcl::dict::replace", 1, kMany, kReplaceUsage, ReplaceCommand},
    {"tcl::dict::set", 3, kMany, "dictVarName key ?key ...? value",
     VariableCommand<SetKey>},
    {"tcl::dict::size", 1, 1, "dictionary", SizeCommand},
    {"tcl::dict::unset", 2, kMany, "dictVarName key ?key ...?",
     VariableCommand<UnsetKey>},
    {"tcl::dict::values", 1, 2, "dictionary ?pattern?", ValuesCommand},
};

constexpr BuiltinEnsemble kEnsembles[] = {{"dict", "tcl::dict"}};

}  // namespace

Family DictFamily() { return {.commands = kCommands, .ensembles = kEnsembles}; }

}  // namespace tcl
