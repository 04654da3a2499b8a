// Converts a command's arguments to numbers, lists, indices and options. On
// failure the interpreter holds Tcl's error. Nothing here runs Tcl code.
#ifndef INTERP_VM_CONVERT_H_
#define INTERP_VM_CONVERT_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "interp/value/dict.h"
#include "interp/value/editors.h"
#include "interp/value/list.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// As in Tcl 8.6, GetInt and GetWide also accept a number that fits only the
// unsigned type, and wrap it around.
Code GetInt(Interp& in, const Value& value, int* n);
Code GetWide(Interp& in, const Value& value, int64_t* n);
// Checks that `value` is an integer of any size. Classify then tells whether it
// fits in 64 bits.
Code CheckInteger(Interp& in, const Value& value);
// Accepts any number except NaN.
Code GetDouble(Interp& in, const Value& value, double* d);
// Accepts a boolean word, such as "yes", or any number.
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
// Like ToMutableList and ToMutableDict. The pointer is valid until `*value` is
// next used.
Code GetMutableList(Interp& in, Value* value, List** list);
Code GetMutableDict(Interp& in, Value* value, Dict** dict);
// These open an editor, which is how a command changes a variable's value.
Code EditList(Interp& in, Value* value, ListEditor* editor);
Code EditDict(Interp& in, Value* value, DictEditor* editor);

// Reads an index such as "3", "end-1" or "2+2", where "end" is `end`. The
// result may lie outside the list or string, on either side.
bool ToIndex(const Value& value, int64_t end, int64_t* index);
Code GetIndex(Interp& in, const Value& value, int64_t end, int64_t* index);

using Names = std::span<const std::string_view>;
enum class Match { kPrefix, kExact };

// Returns the index in `names` of `word` or, with Match::kPrefix, of the only
// name that starts with it. Returns -1 if there is none.
int FindOption(std::string_view word, Names names,
               Match match = Match::kPrefix);
// Like FindOption, but fails with `bad WHAT "word": must be a, b, or c`.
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
