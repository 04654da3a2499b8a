#include "interp/value/editors.h"

namespace tcl {

List* ListEditor::OpenShared(Value* value, ListError* error) {
  if (EditLog::OfLastOwner(*value) == nullptr)
    return ToMutableList(value, error);
  if (List unused; !ToList(*value, &unused, error)) return nullptr;
  EditLog* const log = EditLog::OfLastOwner(*value);
  if (log == nullptr || value->form() != Form::kList || !log->BeginListEdit())
    return ToMutableList(value, error);
  log_ = log;
  value->DropString();
  return &List::Of(*value);
}

Dict* DictEditor::OpenShared(Value* value, DictError* error) {
  if (EditLog::OfLastOwner(*value) == nullptr)
    return ToMutableDict(value, error);
  if (Dict unused; !ToDict(*value, &unused, error)) return nullptr;
  EditLog* const log = EditLog::OfLastOwner(*value);
  if (log == nullptr || value->form() != Form::kDict || !log->BeginDictEdit())
    return ToMutableDict(value, error);
  log_ = log;
  value->DropString();
  return &Dict::Of(*value);
}

}  // namespace tcl
