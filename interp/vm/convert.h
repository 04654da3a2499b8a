// Reading a command's arguments. On failure the interpreter holds Tcl's error.
// None of this runs Tcl code.
#ifndef INTERP_VM_CONVERT_H_
#define INTERP_VM_CONVERT_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "interp/value/dict.h"
#include "interp/value/list.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// As in Tcl 8.6, these two also take what fits the unsigned type, and wrap it.
Code GetInt(Interp& in, const Value& value, int* n);
Code GetWide(Interp& in, const Value& value, int64_t* n);
// Checks for an integer of any size; Classify then tells which kind.
Code CheckInteger(Interp& in, const Value& value);
// Any number but NaN.
Code GetDouble(Interp& in, const Value& value, double* d);
// A boolean word or any number.
Code GetBool(Interp& in, const Value& value, bool* b);

// The error `expected WHAT but got "VALUE"`, with errorCode TCL VALUE NUMBER.
Code ExpectedError(Interp& in, std::string_view what, const Value& value);
// The error `integer value too large to represent`.
Code IntegerOverflowError(Interp& in);

Code GetListSlow(Interp& in, const Value& value, List* list);
inline Code GetList(Interp& in, const Value& value, List* list) {
  if (value.form() != Form::kList) return GetListSlow(in, value, list);
  *list = List::Of(value);
  return kOk;
}
Code GetDict(Interp& in, const Value& value, Dict* dict);
// See ToMutableList. The pointer lasts until `*value` is next used.
Code GetMutableList(Interp& in, Value* value, List** list);
Code GetMutableDict(Interp& in, Value* value, Dict** dict);

// Reads an index such as "3", "end-1" or "2+2", where "end" is `end`. The
// result may lie outside the list or string, on either side.
bool ToIndex(const Value& value, int64_t end, int64_t* index);
Code GetIndex(Interp& in, const Value& value, int64_t end, int64_t* index);

using Names = std::span<const std::string_view>;
enum class Match { kPrefix, kExact };

// The place in `names` of `word`, or of the only name that starts with it; or
// else -1.
int FindOption(std::string_view word, Names names,
               Match match = Match::kPrefix);
// The same, or the error `bad WHAT "word": must be a, b, or c`.
Code GetOptionIndex(Interp& in, const Value& word, Names names,
                    std::string_view what, Match match, int* index);

// GetOptionIndex, for an enum that lists the names in the same order.
template <typename Enum>
Code GetOption(Interp& in, const Value& word, Names names, Enum* option,
               std::string_view what = "option", Match match = Match::kPrefix) {
  int index = 0;
  TCL_TRY(GetOptionIndex(in, word, names, what, match, &index));
  *option = static_cast<Enum>(index);
  return kOk;
}

}  // namespace tcl

#endif  // INTERP_VM_CONVERT_H_
