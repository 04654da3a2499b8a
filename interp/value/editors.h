// Changes the list or dict in a Value, in place unless it is shared. Unlike
// ToMutableList and ToMutableDict, an editor does not copy a value that is only
// being watched; see edit_log.h. Nothing here runs Tcl code.
#ifndef INTERP_VALUE_EDITORS_H_
#define INTERP_VALUE_EDITORS_H_

#include <cstddef>
#include <utility>

#include "interp/value/dict.h"
#include "interp/value/edit_log.h"
#include "interp/value/list.h"
#include "interp/value/value.h"

namespace tcl {

// An editor is valid until its value is used in any other way.
class ListEditor {
 public:
  // Returns false, and changes nothing, if `*value` is not a valid list.
  bool Open(Value* value, ListError* error = nullptr) {
    log_ = nullptr;
    list_ = value->is_sole_owner() ? ToMutableList(value, error)
                                   : OpenShared(value, error);
    return list_ != nullptr;
  }

  size_t size() const { return list_->size(); }
  void Append(Value element) { list_->Append(std::move(element)); }
  // As List::Replace.
  void Replace(size_t first, size_t count, Args with) {
    list_->Replace(first, count, with);
    if (log_) log_->RecordSplice(first, count, with.size());
  }
  // Returns an element, to assign to or to edit.
  Value& Element(size_t index) {
    Value& element = list_->MutableElements()[index];
    if (log_) log_->TouchElement(index, element);
    return element;
  }

 private:
  List* OpenShared(Value* value, ListError* error);

  List* list_ = nullptr;
  Ref<EditLog> log_;
};

class DictEditor {
 public:
  // Returns false, and changes nothing, if `*value` is not a valid dict.
  bool Open(Value* value, DictError* error = nullptr) {
    log_ = nullptr;
    dict_ = value->is_sole_owner() ? ToMutableDict(value, error)
                                   : OpenShared(value, error);
    return dict_ != nullptr;
  }

  // Returns the value of `key`, to assign to or to edit, or null if it is
  // absent.
  Value* Find(const Value& key) {
    Value* value = dict_->FindMutable(key);
    if (log_ && value != nullptr) log_->TouchKey(key, value);
    return value;
  }
  void Put(const Value& key, Value value) {
    if (log_) log_->TouchKey(key, dict_->Find(key));
    dict_->Put(key, std::move(value));
  }
  void Erase(const Value& key) {
    // An absent key must not cause a shared dict to be copied.
    if (dict_->is_shared() && dict_->Find(key) == nullptr) return;
    if (dict_->Erase(key) && log_) log_->RecordErasure(key);
  }

 private:
  Dict* OpenShared(Value* value, DictError* error);

  Dict* dict_ = nullptr;
  Ref<EditLog> log_;
};

}  // namespace tcl

#endif  // INTERP_VALUE_EDITORS_H_
