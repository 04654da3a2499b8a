#include "interp/vm/dict_binding.h"

#include "interp/vm/convert.h"
#include "interp/vm/dict_path.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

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

}  // namespace

Code DictBinding::BindAll(Interp& in, Args words) {
  name_ = words[0];
  path_ = List(words.subspan(1));
  Dict dict;
  TCL_TRY(GetNestedDict(in, name_, path_.elements(), &dict));
  pairs_.Reserve(2 * dict.size());
  for (const auto& entry : dict) {
    Poll();
    TCL_TRY(SetVar(in, entry.key, entry.value));
    pairs_.Append(entry.key);
    pairs_.Append(entry.key);
  }
  return kOk;
}

Code DictBinding::BindKeys(Interp& in, Args words) {
  name_ = words[0];
  pairs_ = List(words.subspan(1));
  Dict dict;
  TCL_TRY(GetNestedDict(in, name_, {}, &dict));
  for (size_t i = 0; i < pairs_.size(); i += 2) {
    Poll();
    const Value* value = dict.Find(pairs_[i]);
    TCL_TRY(value != nullptr
                ? SetVar(in, pairs_[i + 1], *value)
                : UnsetVar(in, pairs_[i + 1], /*must_exist=*/false));
  }
  return kOk;
}

bool DictBinding::StorePlainly(Interp& in) const {
  if (!path_.empty()) return false;
  const StackWords held(in.stack.registers, pairs_.size() / 2);
  const std::span<Value> values = held.words();
  for (size_t i = 0; i < values.size(); ++i) {
    Poll();
    const Value* variable = FindPlainValue(in, pairs_[2 * i + 1]);
    if (variable == nullptr) return false;
    values[i] = *variable;
  }
  Value* root = FindPlainValue(in, name_);
  if (root == nullptr || root->form() != Form::kDict) return false;
  // A dictionary that is shared, as an argument is, is copied only if it
  // changes.
  bool is_same = !root->has_string() || IsDefinedByElements(*root);
  for (size_t i = 0; is_same && i < values.size(); ++i) {
    const Value* entry = Dict::Of(*root).Find(pairs_[2 * i]);
    is_same = entry != nullptr && entry->word() == values[i].word();
  }
  if (is_same || values.empty()) return true;
  DictEditor dict;
  dict.Open(root);
  for (size_t i = 0; i < values.size(); ++i)
    dict.Put(pairs_[2 * i], std::move(values[i]));
  return true;
}

Code DictBinding::WriteBack(Interp& in) const {
  if (StorePlainly(in)) return kOk;
  SavedCompletion saved(in);
  const Code code = Store(in);
  if (code != kOk) saved.Dismiss();
  return code;
}

Code DictBinding::Store(Interp& in) const {
  Vector<Value> operands;
  bool is_changed = !path_.empty();
  {
    const Value root = FindVar(in, name_);
    if (!root) return kOk;
    Value found;
    TCL_TRY(
        FollowKeys(in, root, path_.elements(), MissingKey::kIsAllowed, &found));
    if (!found) return kOk;
    Dict dict;
    TCL_TRY(GetDict(in, found, &dict));
    operands.reserve(1 + pairs_.size());
    operands.push_back(path_.ToValue());
    for (size_t i = 0; i < pairs_.size(); i += 2) {
      Poll();
      operands.push_back(pairs_[i]);
      operands.push_back(FindVar(in, pairs_[i + 1]));
      is_changed =
          is_changed || operands.back() || dict.Find(pairs_[i]) != nullptr;
    }
  }
  return UpdateVar(in, name_, UpdateRead::kNone,
                   is_changed ? StoreEntries : KeepValue, operands);
}

}  // namespace tcl
