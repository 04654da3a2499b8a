// The `array` ensemble.
#include <algorithm>
#include <charconv>

#include "interp/commands/data/families.h"
#include "interp/regex/search.h"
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

// Returns the names of the elements that are set and match the glob `pattern`.
// A null pattern matches all.
List MatchingKeys(const Ref<Array>& array, const Value* pattern) {
  List keys;
  if (!array) return keys;
  if (pattern != nullptr && !HasGlobCharacters(pattern->str())) {
    if (HasElement(*array, *pattern)) keys.Append(*pattern);
    return keys;
  }
  // Filter first and order afterwards: the relative order of two keys does not
  // depend on the other keys in the table.
  Vector<AgedKey> matching;
  for (const VarTable::Entry& entry : array->elements) {
    Poll();
    if (entry.value.is_defined() &&
        (pattern == nullptr || GlobMatch(pattern->str(), Text(entry.key)))) {
      matching.push_back({&entry.key, static_cast<int>(entry.generation)});
    }
  }
  return InTclOrder(matching, array->elements.generation());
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
    if (entry.value.is_defined()) ++count;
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
    return in.Ok(MatchingKeys(array, args.size() > 2 ? &args.back() : nullptr));
  }
  if (mode == kExact)
    return HasElement(*array, args[3]) ? in.Ok(List{args[3]}) : in.Ok();
  List names;
  for (const Value& key : MatchingKeys(array, nullptr)) {
    bool found = false;
    TCL_TRY(RegexSearch(in, args[3], key, /*ignore_case=*/false, &found));
    if (found) names.Append(key);
  }
  return in.Ok(std::move(names));
}

Code ArrayGet(Interp& in, Args args) {
  Ref<Array> array;
  TCL_TRY(FindArray(in, args[1], &array));
  const List keys = MatchingKeys(array, OptionalWord(args, 2));
  // Drop the reference, or the elements would outlive a trace that unsets the
  // array.
  array = nullptr;
  List pairs;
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
  for (size_t i = 0; i < pairs.size(); i += 2) {
    Poll();
    TCL_TRY(SetVar(in, {args[1], pairs[i]}, pairs[i + 1]));
  }
  Var& var = *found.var;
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
  const List keys = loan.For([&] { return MatchingKeys(array, &args[2]); });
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
  searches.push_back({id, array->elements.KeysInTclOrder()});
  return in.Ok(Cat("s-", id, '-', args[1]));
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
    while (candidate.next < candidate.keys.size() &&
           !HasElement(**array, candidate.keys[candidate.next])) {
      ++candidate.next;
    }
    *search = &candidate;
    return kOk;
  }
  return fail(Cat("couldn't find search \"", handle, '"'));
}

Code ArrayAnyMore(Interp& in, Args args) {
  Ref<Array> array;
  Array::Search* search = nullptr;
  TCL_TRY(GetSearch(in, args, &array, &search));
  return in.Ok(search->next < search->keys.size());
}

Code ArrayNextElement(Interp& in, Args args) {
  Ref<Array> array;
  Array::Search* search = nullptr;
  TCL_TRY(GetSearch(in, args, &array, &search));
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
