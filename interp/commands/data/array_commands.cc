// The `array` ensemble.
#include <algorithm>
#include <charconv>

#include "interp/commands/data/families.h"
#include "interp/regex/regex.h"
#include "interp/regex/search.h"
#include "interp/value/chars.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/var_access.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

// Finds the array `name`, after running its `array` traces. Leaves `*array`
// null if the variable is not an array.
Code FindArray(Interp& in, const Value& name, Ref<Array>* array) {
  const VarName parsed(name);
  const FoundVar found = ProbeVar(in, parsed);
  if (!found.var || found.var->value) return kOk;
  TCL_TRY(FireVarTraces(in, found, parsed, VarTrace::kArray));
  *array = found.var->array;
  return kOk;
}

Code GetArray(Interp& in, const Value& name, Ref<Array>* array) {
  TCL_TRY(FindArray(in, name, array));
  if (*array) return kOk;
  return in.Error(Cat('"', name, "\" isn't an array"),
                  {"TCL", "LOOKUP", "ARRAY", name.str()});
}

bool HasElement(const Array& array, const Value& key) {
  const Slot* slot = array.elements.Find(key);
  return slot != nullptr && slot->is_defined();
}

bool IsSet(const Slot& slot) {
  return slot.has_var() ? slot.is_defined() : static_cast<bool>(slot.value());
}

bool HasAnyElement(const Array& array) {
  for (const VarTable::Entry& entry : array.elements) {
    if (IsSet(entry.value)) return true;
  }
  return false;
}

// Returns the names of the elements that are set.
List AllKeys(Array& array) {
  List keys;
  if (array.elements.size() == 0) return keys;
  keys.Reserve(array.elements.size());
  array.VisitInTclOrder(0, array.elements.size(),
                        [&](const VarTable::Entry& entry) {
                          if (IsSet(entry.value)) keys.Append(entry.key);
                        });
  return keys;
}

// Returns the names of the elements that are set, and that `matches` accepts.
template <typename Predicate>
List KeysWhere(const Array& array, Predicate matches) {
  // Filter first and order afterwards: the relative order of two keys does not
  // depend on the other keys in the table.
  Budget& budget = Budget::Current();
  Vector<AgedKey> matching;
  for (const VarTable::Entry& entry : array.elements) {
    budget.Poll();
    if (IsSet(entry.value) && matches(entry.key)) {
      matching.push_back({&entry.key, static_cast<int>(entry.generation)});
    }
  }
  return InTclOrder(matching, array.elements.generation());
}

// Returns the names of the elements that are set and match the glob `pattern`.
List MatchingKeys(const Array& array, const Value& pattern) {
  const GlobPattern glob(pattern.str());
  if (!glob.is_literal()) {
    return KeysWhere(array,
                     [&](const Value& key) { return glob.Matches(key); });
  }
  return HasElement(array, pattern) ? List{pattern} : List();
}

// Like MatchingKeys, but either argument may be null. No pattern matches all.
List SelectKeys(const Ref<Array>& array, const Value* pattern) {
  if (!array) return {};
  return pattern == nullptr || *pattern == "*" ? AllKeys(*array)
                                               : MatchingKeys(*array, *pattern);
}

// Returns the array in `var`, or null if it is not an array or has traces.
Array* UntracedArray(const VarRef& var) {
  return var && !var->traces ? var->array.get() : nullptr;
}

const Value* OptionalWord(Args args, size_t i) {
  return i < args.size() ? &args[i] : nullptr;
}

Code ArrayExists(Interp& in, Args args) {
  Ref<Array> array;
  TCL_TRY(FindArray(in, args[1], &array));
  return in.Ok(static_cast<bool>(array));
}

Code ArraySize(Interp& in, Args args) {
  Ref<Array> array;
  TCL_TRY(FindArray(in, args[1], &array));
  if (!array) return in.Ok(0);
  size_t count = 0;
  for (const VarTable::Entry& entry : array->elements) {
    if (IsSet(entry.value)) ++count;
  }
  return in.Ok(count);
}

Code ArrayNames(Interp& in, Args args) {
  enum Mode { kExact, kGlob, kRegexp };
  constexpr std::string_view kModes[] = {"-exact", "-glob", "-regexp"};
  Ref<Array> array;
  TCL_TRY(FindArray(in, args[1], &array));
  Mode mode = kGlob;
  if (args.size() == 4) TCL_TRY(GetOption(in, args[2], kModes, &mode));
  if (mode == kGlob || !array) {
    return in.Ok(SelectKeys(array, args.size() > 2 ? &args.back() : nullptr));
  }
  if (mode == kExact)
    return HasElement(*array, args[3]) ? in.Ok(List{args[3]}) : in.Ok();
  // An invalid pattern is an error only if there is a name to match it against.
  if (!HasAnyElement(*array)) return in.Ok();
  Ref<regex::Regex> pattern;
  TCL_TRY(GetRegex(in, args[3], {}, &pattern));
  return in.Ok(KeysWhere(*array, [&](Value key) {
    return pattern->Search(Chars(key), 0, /*begins_line=*/true, {});
  }));
}

// The fast path of `array get` with no pattern. Returns false if an element has
// a Var, and so may have a trace.
bool GetPlainElements(Array& array, List* pairs) {
  if (array.elements.size() == 0) return true;
  for (const VarTable::Entry& entry : array.elements) {
    if (entry.value.has_var()) return false;
  }
  pairs->Reserve(2 * array.elements.size());
  array.VisitInTclOrder(0, array.elements.size(),
                        [&](const VarTable::Entry& entry) {
                          if (!entry.value.value()) return;
                          pairs->Append(entry.key);
                          pairs->Append(entry.value.value());
                        });
  return true;
}

Code ArrayGet(Interp& in, Args args) {
  Ref<Array> array;
  TCL_TRY(FindArray(in, args[1], &array));
  List pairs;
  if (array && args.size() == 2 &&
      UntracedArray(ProbeVar(in, args[1]).var) == array.get() &&
      GetPlainElements(*array, &pairs)) {
    return in.Ok(std::move(pairs));
  }
  const List keys = SelectKeys(array, OptionalWord(args, 2));
  // Drop the reference, or the elements would outlive a trace that unsets the
  // array.
  array = nullptr;
  pairs.Reserve(2 * keys.size());
  for (const Value& key : keys) {
    Poll();
    Value value;
    if (GetVar(in, {args[1], key}, &value) == kOk) {
      pairs.Append(key);
      pairs.Append(std::move(value));
      continue;
    }
    // A read trace may unset an element, which is then skipped. Unsetting the
    // whole array is an error.
    const FoundVar whole = ProbeVar(in, args[1]);
    if (!whole.var || !whole.var->array) return kError;
    in.ResetResult();
  }
  return in.Ok(std::move(pairs));
}

// The fast path of `array set`. It sets elements up to the first that has a
// Var, and returns the pairs that remain.
Args SetPlainElements(Array& array, Args pairs) {
  if (!array.searches.empty()) return pairs;
  // The keys may repeat, so room is made ahead only for a modest number.
  constexpr size_t kMaxReserved = 1024;
  array.elements.Reserve(std::min(pairs.size() / 2, kMaxReserved));
  for (Budget& budget = Budget::Current(); !pairs.empty();
       pairs = pairs.subspan(2)) {
    budget.Poll();
    Slot& slot = array.elements[pairs[0]];
    if (slot.has_var()) break;
    slot.value() = pairs[1];
  }
  return pairs;
}

Code ArraySet(Interp& in, Args args) {
  Ref<Array> array;
  TCL_TRY(FindArray(in, args[1], &array));
  const VarName name(args[1]);
  FoundVar found;
  TCL_TRY(LookUpVar(in, name, /*create=*/true, "set", &found));
  if (found.array) {
    return VarError(in, "set", name, kNotArray,
                    {"TCL", "LOOKUP", "VARNAME", args[1].str()});
  }
  // Where tclsh compiles the command, it makes the array before anything else.
  if ((found.var->value || found.var->is_element) && IsCompiledWithLiteral(in))
    return VarError(in, "array set", name, kNotArray,
                    {"TCL", "WRITE", "ARRAY"});
  List pairs;
  if (args[2].form() == Form::kDict && !args[2].has_string()) {
    pairs = Dict::Of(args[2]).ToList();
  } else {
    TCL_TRY(GetList(in, args[2], &pairs));
  }
  if (pairs.size() % 2 != 0) {
    return in.Error("list must have an even number of elements",
                    {"TCL", "ARGUMENT", "FORMAT"});
  }
  Var& var = *found.var;
  if (!var.is_defined() && !var.is_element && !IsDetached(var) && !var.traces)
    var.array = New<Array>();
  Args rest = pairs.elements();
  if (Array* plain = UntracedArray(found.var))
    rest = SetPlainElements(*plain, rest);
  for (; !rest.empty(); rest = rest.subspan(2)) {
    Poll();
    TCL_TRY(SetVar(in, {args[1], rest[0]}, rest[1]));
  }
  if (!pairs.empty() || var.array) return in.Ok();
  if (var.value || var.is_element || IsDetached(var)) {
    return VarError(in, "array set", name, kNotArray,
                    {"TCL", "WRITE", "ARRAY"});
  }
  var.array = New<Array>();
  return in.Ok();
}

Code ArrayUnset(Interp& in, Args args) {
  Ref<Array> array;
  TCL_TRY(FindArray(in, args[1], &array));
  if (!array) return in.Ok();
  if (args.size() == 2) return UnsetVar(in, args[1], /*must_exist=*/false);
  Runtime::Loan loan(in.runtime());
  const List keys = loan.For([&] { return MatchingKeys(*array, args[2]); });
  for (const Value& key : keys) {
    Poll();
    TCL_TRY(UnsetVar(in, {args[1], key}, /*must_exist=*/false));
  }
  return in.Ok();
}

Code ArrayStartSearch(Interp& in, Args args) {
  Ref<Array> array;
  TCL_TRY(GetArray(in, args[1], &array));
  Vector<Array::Search>& searches = array->searches;
  const int id = searches.empty() ? 1 : searches.back().id + 1;
  searches.push_back({.id = id, .next_chain = 0});
  return in.Ok(Cat("s-", id, '-', args[1]));
}

// Moves `search` to the next element that is set, or to the end. Keys are
// listed in batches that double in size, so a search that ends early does
// little work.
void SkipToElement(Array& array, Array::Search& search) {
  for (;; ++search.next) {
    Poll();
    if (search.next == search.keys.size())
      array.ListMoreKeys(search, search.next + 1);
    if (search.next == search.keys.size() ||
        HasElement(array, search.keys[search.next]))
      return;
  }
}

// Finds the search that args[2] names, in the array args[1].
Code GetSearch(Interp& in, Args args, Ref<Array>* array,
               Array::Search** search) {
  TCL_TRY(GetArray(in, args[1], array));
  const std::string_view handle = args[2].str();
  const auto fail = [&](const String& message) {
    in.Error(message, {"TCL", "LOOKUP", "ARRAYSEARCH", handle});
    return kError;
  };
  const size_t dash = handle.find_first_not_of("0123456789", 2);
  if (!handle.starts_with("s-") || dash == 2 || dash == handle.npos ||
      handle[dash] != '-') {
    return fail(Cat("illegal search identifier \"", handle, '"'));
  }
  if (args[1] != handle.substr(dash + 1)) {
    return fail(Cat("search identifier \"", handle, "\" isn't for variable \"",
                    args[1], '"'));
  }
  int id = 0;
  std::from_chars(&handle[2], &handle[dash], id);
  for (Array::Search& candidate : (*array)->searches) {
    if (candidate.id != id) continue;
    *search = &candidate;
    return kOk;
  }
  return fail(Cat("couldn't find search \"", handle, '"'));
}

Code ArrayAnyMore(Interp& in, Args args) {
  Ref<Array> array;
  Array::Search* search = nullptr;
  TCL_TRY(GetSearch(in, args, &array, &search));
  SkipToElement(*array, *search);
  return in.Ok(search->next < search->keys.size());
}

Code ArrayNextElement(Interp& in, Args args) {
  Ref<Array> array;
  Array::Search* search = nullptr;
  TCL_TRY(GetSearch(in, args, &array, &search));
  SkipToElement(*array, *search);
  return search->next < search->keys.size()
             ? in.Ok(search->keys[search->next++])
             : in.Ok();
}

Code ArrayDoneSearch(Interp& in, Args args) {
  Ref<Array> array;
  Array::Search* search = nullptr;
  TCL_TRY(GetSearch(in, args, &array, &search));
  array->searches.erase(array->searches.begin() +
                        (search - array->searches.data()));
  return in.Ok();
}

Code ArrayStatistics(Interp& in, Args args) {
  Ref<Array> array;
  TCL_TRY(GetArray(in, args[1], &array));
  return in.Ok(DescribeTclTable(array->elements.KeysInTclOrder(),
                                array->elements.generation()));
}

constexpr Builtin kCommands[] = {
    {"tcl::array::anymore", 2, 2, "arrayName searchId", ArrayAnyMore},
    {"tcl::array::donesearch", 2, 2, "arrayName searchId", ArrayDoneSearch},
    {"tcl::array::exists", 1, 1, "arrayName", ArrayExists},
    {"tcl::array::get", 1, 2, "arrayName ?pattern?", ArrayGet},
    {"tcl::array::names", 1, 3, "arrayName ?mode? ?pattern?", ArrayNames},
    {"tcl::array::nextelement", 2, 2, "arrayName searchId", ArrayNextElement},
    {"tcl::array::set", 2, 2, "arrayName list", ArraySet},
    {"tcl::array::size", 1, 1, "arrayName", ArraySize},
    {"tcl::array::startsearch", 1, 1, "arrayName", ArrayStartSearch},
    {"tcl::array::statistics", 1, 1, "arrayName", ArrayStatistics},
    {"tcl::array::unset", 1, 2, "arrayName ?pattern?", ArrayUnset},
};

constexpr BuiltinEnsemble kEnsembles[] = {{"array", "tcl::array"}};

}  // namespace

Family ArrayFamily() {
  return {.commands = kCommands, .ensembles = kEnsembles};
}

}  // namespace tcl
