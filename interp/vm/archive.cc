#include "interp/vm/archive.h"

#include "interp/value/number.h"

namespace tcl {

List Fields::AsList(const Value& field) {
  List list;
  Require(ToList(field, &list), "a field is no list");
  return list;
}

int64_t Fields::AsInt(const Value& field, int64_t least, int64_t most) {
  Require(Classify(field) == NumberKind::kInt && IntOf(field) >= least &&
              IntOf(field) <= most,
          "a number is out of range");
  return IntOf(field);
}

Value Fields::Next() {
  Poll();
  Require(has_more(), "a field is missing");
  return list_[next_++];
}

Value Fields::Optional() {
  const List list = NextList();
  return list.empty() ? Value() : list[0];
}

}  // namespace tcl
