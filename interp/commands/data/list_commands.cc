// Commands that build, read and change lists.
#include <algorithm>
#include <utility>

#include "interp/commands/data/families.h"
#include "interp/commands/support/raw_text.h"
#include "interp/commands/support/slices.h"
#include "interp/value/text.h"
#include "interp/value/text_builder.h"
#include "interp/vm/convert.h"
#include "interp/vm/instructions/release_word.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

Code ListCommand(Interp& in, Args args) { return in.Ok(List(args.subspan(1))); }

Code ConcatCommand(Interp& in, Args args) {
  return in.Ok(Concat(args.subspan(1)));
}

Code LlengthCommand(Interp& in, Args args) {
  // GetList would discard the value's dict form.
  if (args[1].form() == Form::kDict && IsDefinedByElements(args[1]))
    return in.Ok(2 * Dict::Of(args[1]).size());
  List list;
  TCL_TRY(GetList(in, args[1], &list));
  return in.Ok(list.size());
}

// Returns the indices for `lindex` or `lset`, where a single word may be a list
// of indices. `holder` keeps that list alive.
Args IndexPath(Args words, List* holder) {
  if (words.size() != 1) return words;
  int64_t index = 0;
  if (words[0].form() != Form::kList && ToIndex(words[0], 0, &index)) {
    return words;
  }
  return ToList(words[0], holder) ? holder->elements() : words;
}

Code LindexCommand(Interp& in, Args args) {
  List holder;
  Value current = args[1];
  for (const Value& word : IndexPath(args.subspan(2), &holder)) {
    Poll();
    List list;
    int64_t index = 0;
    TCL_TRY(GetList(in, current, &list));
    TCL_TRY(GetIndex(in, word, LastIndex(list.size()), &index));
    current = IsWithin(index, list.size()) ? list[index] : Value::Empty();
  }
  return in.Ok(std::move(current));
}

// Returns a slice of `list`, which was read from `word`. Most of a list is kept
// in place, if nothing else refers to that value.
Code KeepSlice(Interp& in, const Value& word, List list, Slice slice) {
  if (slice.count == list.size()) return in.Ok(std::move(list));
  Value* owned =
      slice.count > list.size() / 2 ? FindEditableWord(in, word) : nullptr;
  if (owned == nullptr)
    return in.Ok(List(list.elements().subspan(slice.first, slice.count)));
  list = {};
  ListEditor editor;
  TCL_TRY(EditList(in, owned, &editor));
  editor.Replace(slice.end(), editor.size() - slice.end(), {});
  editor.Replace(0, slice.first, {});
  return in.Ok(*owned);
}

Code LrangeCommand(Interp& in, Args args) {
  List list;
  Slice slice;
  TCL_TRY(GetList(in, args[1], &list));
  TCL_TRY(GetSlice(in, args[2], args[3], list.size(), &slice));
  return KeepSlice(in, args[1], std::move(list), slice);
}

// Replaces the slice `removed` of `list` with `inserted`. `list` was read from
// `word`, and is changed in place if nothing else refers to that value.
Code Splice(Interp& in, const Value& word, List list, Slice removed,
            Args inserted) {
  if (Value* owned = FindEditableWord(in, word)) {
    list = {};
    ListEditor editor;
    TCL_TRY(EditList(in, owned, &editor));
    editor.Replace(removed.first, removed.count, inserted);
    return editor.size() == 0 ? in.Ok() : in.Ok(*owned);
  }
  return in.Ok(List::Joined({list.elements().first(removed.first), inserted,
                             list.elements().subspan(removed.end())}));
}

Code LinsertCommand(Interp& in, Args args) {
  List list;
  int64_t index = 0;
  TCL_TRY(GetList(in, args[1], &list));
  TCL_TRY(GetIndex(in, args[2], LastIndex(list.size()) + 1, &index));
  const Slice place = {ClampIndex(index, list.size()), 0};
  return Splice(in, args[1], std::move(list), place, args.subspan(3));
}

Code LreplaceCommand(Interp& in, Args args) {
  List list;
  Slice slice;
  TCL_TRY(GetList(in, args[1], &list));
  TCL_TRY(GetSlice(in, args[2], args[3], list.size(), &slice));
  return Splice(in, args[1], std::move(list), slice, args.subspan(4));
}

Code AppendElements(Interp& in, Value& target, Args elements) {
  if (!target) {
    target = List(elements).ToValue();
    return kOk;
  }
  ListEditor list;
  TCL_TRY(EditList(in, &target, &list));
  list.Replace(list.size(), 0, elements);
  return kOk;
}

Code LappendCommand(Interp& in, Args args) {
  const VarName name(args[1]);
  if (args.size() > 2) {
    return UpdateVar(in, name, UpdateRead::kOptional, AppendElements,
                     args.subspan(2));
  }
  Value value = FindVar(in, name);
  List list;
  TCL_TRY(value ? GetList(in, value, &list)
                : SetVar(in, name, Value::Empty(), &value));
  return in.Ok(std::move(value));
}

// Resolves the indices of `lset`. Each names an element or the position after
// the last, which is treated as holding an empty list.
Code FindPlaces(Interp& in, Value current, Args path, Vector<size_t>* places) {
  places->reserve(path.size());
  for (const Value& word : path) {
    Poll();
    List list;
    int64_t index = 0;
    TCL_TRY(GetList(in, current, &list));
    TCL_TRY(GetIndex(in, word, LastIndex(list.size()), &index));
    if (!IsWithin(index, list.size() + 1)) {
      return in.Error("list index out of range",
                      {"TCL", "OPERATION", "LSET", "BADINDEX"});
    }
    places->push_back(index);
    current = IsWithin(index, list.size()) ? list[index] : Value::Empty();
  }
  return kOk;
}

// Whether the fast path of `lset` applies: each index is an unboxed integer
// that is in range, in a value that is already a list.
bool IsPlainPath(const Value* current, Args path) {
  for (const Value& index : path) {
    if (current->form() != Form::kList || !index.is_small_int() ||
        !IsWithin(index.small_int(), List::Of(*current).size())) {
      return false;
    }
    current = &List::Of(*current)[index.small_int()];
  }
  return true;
}

// The UpdateFunction of `lset`. Its operands are the indices, and then the new
// element.
Code SetElement(Interp& in, Value& target, Args operands) {
  if (const Args path = operands.first(operands.size() - 1);
      IsPlainPath(&target, path)) {
    Value* element = &target;
    for (const Value& index : path) {
      ListEditor list;
      list.Open(element);
      element = &list.Element(index.small_int());
    }
    *element = operands.back();
    return kOk;
  }
  List holder;
  Vector<size_t> places;
  TCL_TRY(FindPlaces(in, target,
                     IndexPath(operands.first(operands.size() - 1), &holder),
                     &places));
  Value element = operands.back();
  Value* current = &target;
  for (size_t depth = 0; depth < places.size(); ++depth) {
    Poll();
    ListEditor list;
    TCL_TRY(EditList(in, current, &list));
    if (places[depth] == list.size()) {
      while (++depth < places.size()) element = ListValue({element});
      list.Append(std::move(element));
      return kOk;
    }
    current = &list.Element(places[depth]);
  }
  *current = std::move(element);
  return kOk;
}

Code LsetCommand(Interp& in, Args args) {
  return UpdateVar(in, args[1], UpdateRead::kRequired, SetElement,
                   args.subspan(2));
}

Code LassignCommand(Interp& in, Args args) {
  List list;
  TCL_TRY(GetList(in, args[1], &list));
  const Args names = args.subspan(2);
  for (size_t i = 0; i < names.size(); ++i) {
    Poll();
    TCL_TRY(SetVar(in, names[i], i < list.size() ? list[i] : Value::Empty()));
  }
  if (list.size() <= names.size()) return in.Ok();
  const Slice rest = {names.size(), list.size() - names.size()};
  return KeepSlice(in, args[1], std::move(list), rest);
}

Code LrepeatCommand(Interp& in, Args args) {
  int count = 0;
  TCL_TRY(GetInt(in, args[1], &count));
  if (count < 0) {
    return in.Error(Cat("bad count \"", count, "\": must be integer >= 0"),
                    {"TCL", "OPERATION", "LREPEAT", "NEGARG"});
  }
  const Args elements = args.subspan(2);
  const size_t size = count * elements.size();
  if (size > List::kMaxSize) {
    return in.Error(Cat("max length of a Tcl list (", List::kMaxSize,
                        " elements) exceeded"),
                    {"TCL", "MEMORY"});
  }
  List list;
  list.Reserve(size);
  for (Budget& budget = Budget::Current(); list.size() < size; budget.Poll()) {
    for (const Value& element : elements) list.Append(element);
  }
  return in.Ok(std::move(list));
}

Code LreverseCommand(Interp& in, Args args) {
  List list;
  TCL_TRY(GetList(in, args[1], &list));
  if (list.empty()) return in.Ok(args[1]);
  ReleaseWord(in, args[1]);
  const std::span<Value> elements = list.MutableElements();
  std::reverse(elements.begin(), elements.end());
  return in.Ok(std::move(list));
}

Value JoinBinary(const List& list, const Value& separator) {
  Vector<Value> pieces;
  pieces.reserve(2 * list.size());
  for (const Value& element : list) {
    if (!pieces.empty()) pieces.push_back(separator);
    pieces.push_back(element);
  }
  return JoinValues(pieces);
}

// Joins in two passes. The first computes the size, so that the second can
// write straight into the result.
Value JoinText(const List& list, std::string_view separator) {
  // The text of each unboxed number, after a length byte, so that no number is
  // formatted twice.
  TextBuilder numbers;
  size_t size = separator.size() * (list.size() - 1);
  Budget& budget = Budget::Current();
  for (const Value& element : list) {
    budget.Poll();
    const Text text(element);
    size += text.view().size();
    if (!element.has_string()) {
      numbers += static_cast<char>(text.view().size());
      numbers += text.view();
    }
  }
  char* out = nullptr;
  Value result = Value::Uninitialized(size, &out);
  const char* number = numbers.view().data();
  for (const Value& element : list) {
    budget.Poll();
    if (&element != list.begin()) out = CopyBytes(separator, out);
    if (element.has_string()) {
      out = CopyBytes(element.str(), out);
    } else {
      out = CopyBytes({number + 1, static_cast<size_t>(*number)}, out);
      number += 1 + *number;
    }
  }
  return result;
}

Code JoinCommand(Interp& in, Args args) {
  List list;
  TCL_TRY(GetList(in, args[1], &list));
  if (list.empty()) return in.Ok();
  if (list.size() == 1) return in.Ok(list[0]);
  list.PrepareToReadAsText();
  const Value separator = args.size() == 3 ? args[2] : Value::Char(' ');
  if (separator.empty()) return in.Ok(JoinValues(list.elements()));
  if (PureBinary(list[0]) != nullptr) return in.Ok(JoinBinary(list, separator));
  return in.Ok(JoinText(list, Text(separator)));
}

List SplitIntoChars(const RawText& text) {
  List list;
  list.Reserve(text.is_binary() ? text.bytes().size()
                                : CountChars(text.bytes()));
  // A direct-mapped cache, so that equal characters share one value. Latin-1
  // characters are unboxed, and do not need it.
  Vector<std::pair<char32_t, Value>> recent;
  for (const char* cursor = text.begin(); cursor != text.end();) {
    Poll();
    const char32_t c = text.Next(cursor);
    if (c <= 0xFF) {
      list.Append(Value::Char(c));
      continue;
    }
    if (recent.empty())
      recent.resize(std::min<size_t>(text.bytes().size(), 4096));
    auto& [code, value] = recent[c % recent.size()];
    if (std::exchange(code, c) != c) value = Value::Char(c);
    list.Append(value);
  }
  return list;
}

List SplitAtByte(const RawText& text, char separator) {
  List list;
  std::string_view rest = text.bytes();
  list.Reserve(std::count(rest.begin(), rest.end(), separator) + 1);
  for (size_t at = 0; (at = rest.find(separator)) != std::string_view::npos;) {
    Poll();
    list.Append(text.ValueOf(rest.substr(0, at)));
    rest.remove_prefix(at + 1);
  }
  list.Append(text.ValueOf(rest));
  return list;
}

List SplitAtAny(const RawText& text, const CharList& separators) {
  Budget& budget = Budget::Current();
  List list;
  const char* start = text.begin();
  for (const char* cursor = start; cursor != text.end();) {
    budget.Poll();
    const char* const stop = cursor;
    if (separators.Contains(text.Next(cursor))) {
      list.Append(text.ValueOf({start, stop}));
      start = cursor;
    }
  }
  list.Append(text.ValueOf({start, text.end()}));
  return list;
}

Code SplitCommand(Interp& in, Args args) {
  const std::string_view separators =
      args.size() == 3 ? args[2].str() : " \n\t\r";
  const RawText text(args[1]);
  if (text.bytes().empty()) return in.Ok();
  if (separators.empty()) return in.Ok(SplitIntoChars(text));
  if (separators.size() == 1) return in.Ok(SplitAtByte(text, separators[0]));
  return in.Ok(SplitAtAny(text, CharList(separators)));
}

constexpr Builtin kCommands[] = {
    {"concat", 0, kMany, "", ConcatCommand},
    {"join", 1, 2, "list ?joinString?", JoinCommand},
    {"lappend", 1, kMany, "varName ?value ...?", LappendCommand},
    {"lassign", 1, kMany, "list ?varName ...?", LassignCommand},
    {"lindex", 1, kMany, "list ?index ...?", LindexCommand},
    {"linsert", 2, kMany, "list index ?element ...?", LinsertCommand},
    {"list", 0, kMany, "", ListCommand},
    {"llength", 1, 1, "list", LlengthCommand},
    {"lrange", 3, 3, "list first last", LrangeCommand},
    {"lrepeat", 1, kMany, "count ?value ...?", LrepeatCommand},
    {"lreplace", 3, kMany, "list first last ?element ...?", LreplaceCommand},
    {"lreverse", 1, 1, "list", LreverseCommand},
    {"lset", 2, kMany, "listVar ?index? ?index ...? value", LsetCommand},
    {"split", 1, 2, "string ?splitChars?", SplitCommand},
};

}  // namespace

Family ListFamily() { return {.commands = kCommands}; }

}  // namespace tcl
