// Tcl dictionaries.
#ifndef INTERP_VALUE_DICT_H_
#define INTERP_VALUE_DICT_H_

#include <cstddef>
#include <new>
#include <string_view>
#include <utility>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"

namespace tcl {

// Keys and values, in insertion order. Like a List, a Dict is copy-on-write: a
// copy is cheap, and later changes to the original do not affect it. Iteration
// yields entries that have a `key` and a `value`.
class Dict {
 public:
  size_t size() const { return table().size(); }
  bool empty() const { return size() == 0; }
  auto begin() const { return table().begin(); }
  auto end() const { return table().end(); }
  const Table<Value>& table() const { return rep_ ? rep_->table : NoEntries(); }

  bool is_shared() const { return rep_ && rep_->refs() > 1; }

  const Value* Find(const Value& key) const { return table().Find(key); }
  const Value* Find(std::string_view key) const { return table().Find(key); }

  // Each of the mutators below first copies the entries if they are shared.
  void Put(const Value& key, Value value) {
    MutableTable()[key] = std::move(value);
  }
  void Put(std::string_view key, Value value) {
    Put(Value(key), std::move(value));
  }
  // Makes room for `count` keys. Since keys may repeat, it does so only up to a
  // modest number.
  void Reserve(size_t count);
  // Returns the value of `key`, for modifying in place, or null if it is
  // absent.
  Value* FindMutable(const Value& key) { return MutableTable().Find(key); }
  bool Erase(const Value& key) { return MutableTable().Erase(key); }
  bool Erase(std::string_view key) { return MutableTable().Erase(key); }

  // Returns a list of alternating keys and values.
  List ToList() const;
  Value ToValue() const& { return Dict(*this).ToValue(); }
  Value ToValue() &&;

  // Returns the Dict inside `value`, whose form must be kDict.
  static Dict& Of(const Value& value) {
    return *std::launder(reinterpret_cast<Dict*>(&value.object()->handle));
  }

 private:
  struct Rep final : RefCounted {
    Table<Value> table;
  };

  static const Table<Value>& NoEntries();
  Table<Value>& MutableTable() {
    if (!rep_ || rep_->refs() > 1) Unshare();
    return rep_->table;
  }
  void Unshare();

  Ref<Rep> rep_;
};

// Why a string is not a dictionary.
struct DictError {
  bool has_odd_length = false;
  ListError syntax;  // Set if `has_odd_length` is false.
};

// The dict equivalents of ToList and ToMutableList, in list.h.
bool ToDict(const Value& value, Dict* dict, DictError* error = nullptr);
Dict* ToMutableDict(Value* value, DictError* error = nullptr);

}  // namespace tcl

#endif  // INTERP_VALUE_DICT_H_
