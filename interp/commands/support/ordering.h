// What `lsort` and `lsearch` share: which part of an element they look at, and
// how such parts are ordered. None of this runs Tcl code.
#ifndef INTERP_COMMANDS_SUPPORT_ORDERING_H_
#define INTERP_COMMANDS_SUPPORT_ORDERING_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// Takes the first of `*options`, as the value of the option that came before.
// `complaint` is the error if there is none.
Code TakeOptionValue(Interp& in, Args* options, std::string_view complaint,
                     Value* value);

// One index of an `-index` option.
struct SublistIndex {
  int64_t In(size_t size) const {
    return from_end ? static_cast<int64_t>(size) - 1 + offset : offset;
  }

  int64_t offset;
  bool from_end;
};

// Takes the value of `-index` from `*options`, and parses it.
Code TakeIndexOption(Interp& in, Args* options, Vector<SublistIndex>* path);

// Follows `path` into `element`.
Code SelectKey(Interp& in, const Value& element,
               std::span<const SublistIndex> path, Value* key);

enum class Ordering { kAscii, kNoCase, kDictionary, kInteger, kReal };

inline bool IsNumeric(Ordering ordering) {
  return ordering == Ordering::kInteger || ordering == Ordering::kReal;
}

// For a numeric ordering: an integer that orders as `key` does.
Code GetRank(Interp& in, const Value& key, Ordering ordering, uint64_t* rank);

// For any other: appends bytes that order as `text` does.
void AppendCollated(std::string_view text, Ordering ordering, String* out);
// Whether those bytes would be `text` itself.
inline bool IsCollated(std::string_view text, Ordering ordering) {
  return ordering == Ordering::kAscii &&
         text.find('\0') == std::string_view::npos;
}

}  // namespace tcl

#endif  // INTERP_COMMANDS_SUPPORT_ORDERING_H_
