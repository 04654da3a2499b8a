#include "interp/value/dict.h"

#include <algorithm>

namespace tcl {
namespace {

void SetDict(Object* object, Dict dict) {
  new (&object->handle) Dict(std::move(dict));
  object->form = Form::kDict;
}

}  // namespace

const Table<Value>& Dict::NoEntries() {
  static constinit const Table<Value> kEmpty;
  return kEmpty;
}

void Dict::Unshare() {
  const Ref<Rep> copy = New<Rep>();
  if (rep_) copy->table = rep_->table;
  rep_ = copy;
}

void Dict::Reserve(size_t count) {
  constexpr size_t kMaxReserved = 1024;
  if (count > 0) MutableTable().Reserve(std::min(count, kMaxReserved));
}

List Dict::ToList() const {
  List list;
  list.Reserve(2 * size());
  for (const auto& entry : *this) {
    list.Append(entry.key);
    list.Append(entry.value);
  }
  return list;
}

Value Dict::ToValue() && {
  if (empty()) return Value::Empty();
  Value value = Value::NewObject(Form::kNone);
  SetDict(value.object(), std::move(*this));
  return value;
}

bool ToDict(const Value& value, Dict* dict, DictError* error) {
  if (value.form() == Form::kDict) {
    *dict = Dict::Of(value);
    return true;
  }
  List list;
  if (!ToList(value, &list, error == nullptr ? nullptr : &error->syntax)) {
    return false;
  }
  if (list.size() % 2 != 0) {
    if (error != nullptr) error->has_odd_length = true;
    return false;
  }
  Dict parsed;
  parsed.Reserve(list.size() / 2);
  for (size_t i = 0; i < list.size(); i += 2) {
    Poll();
    parsed.Put(list[i], list[i + 1]);
  }
  if (value.form() == Form::kList) {
    // A dict loses duplicate keys, so generate the string now to preserve them.
    if (2 * parsed.size() != list.size()) {
      value.str();
      value.object()->is_canonical = false;
    }
    List::Of(value).~List();
    SetDict(value.object(), parsed);
  }
  *dict = std::move(parsed);
  return true;
}

Dict* ToMutableDict(Value* value, DictError* error) {
  if (!value->is_sole_owner() || value->form() != Form::kDict) {
    Dict dict;
    if (!ToDict(*value, &dict, error)) return nullptr;
    Value fresh = Value::NewObject(Form::kNone);
    SetDict(fresh.object(), std::move(dict));
    *value = std::move(fresh);
  }
  value->DropString();
  return &Dict::Of(*value);
}

}  // namespace tcl
