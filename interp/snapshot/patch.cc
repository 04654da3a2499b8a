#include "interp/snapshot/patch.h"

#include <algorithm>
#include <utility>

#include "interp/snapshot/frame.h"
#include "interp/value/chars.h"
#include "interp/value/dict.h"
#include "interp/value/list.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/archive.h"

namespace tcl {
namespace {

// A patch is a list that starts with one of these.
enum class Op {
  kReplace,     // value
  kSpliceList,  // first, count, new elements
  kPatchList,   // index, patch, ...
  kPatchDict,   // keys to erase, then key, patch, ...
  kSpliceText,  // first byte, count, new text
  kSpliceBinary,
};

constexpr int kMaxDepth = 8;
// The approximate memory that one patch uses, in bytes.
constexpr size_t kPatchCost = 100;
constexpr size_t kShortestPatchedString = 64;
// Moving bytes is this many times as fast as reading them from a frame.
constexpr size_t kMoveSpeed = 16;

bool IsDouble(const Value& value) {
  return value.is_small_double() || value.form() == Form::kDouble;
}

bool AreBoth(Form form, const Value& a, const Value& b) {
  return a.form() == form && b.form() == form;
}

void SpliceBytes(Op op, Fields& patch, Value* value) {
  Ref<CharArray> array;
  if (op == Op::kSpliceBinary) {
    array = ByteArrayOf(*value);
    *value = {};
    if (array->refs() > 1) {
      const Ref<CharArray> copy = New<CharArray>();
      copy->narrow = array->narrow;
      array = copy;
    }
  }
  const std::string_view old = array ? array->narrow : value->str();
  const size_t first = patch.Int(0, std::ssize(old));
  const size_t count = patch.Int(0, std::ssize(old.substr(first)));
  const Value with = patch.Next();
  if (array) {
    array->narrow.replace(first, count, BytesOf(with).narrow());
    *value = ValueOf(array);
  } else if (first == old.size()) {
    value->Append(with.str());
  } else if (count == with.str().size() && value->form() == Form::kNone &&
             IsAscii(old.substr(first, count)) && IsAscii(with.str()) &&
             value->is_sole_owner()) {
    CopyBytes(with.str(), value->object()->bytes + first);
    value->object()->hash = 0;
  } else {
    const String text =
        Cat(old.substr(0, first), with, old.substr(first + count));
    Require(IsValidText(text), "a patch splits a character");
    *value = Value(text);
  }
}

void ChangeList(Op op, Fields& patch, Value* value) {
  List* list = ToMutableList(value);
  Require(list != nullptr, "a patch is for a list");
  const int64_t size = std::ssize(*list);
  if (op == Op::kSpliceList) {
    const int64_t first = patch.Int(0, size);
    const int64_t count = patch.Int(0, size - first);
    return list->Replace(first, count, patch.NextList().elements());
  }
  while (patch.has_more()) {
    Value* element = &list->MutableElements()[patch.Int(0, size - 1)];
    ApplyPatch(patch.Next(), element);
  }
}

void ChangeDict(Fields& patch, Value* value) {
  Dict* dict = ToMutableDict(value);
  Require(dict != nullptr, "a patch is for a dictionary");
  for (Fields erased = patch.Nested(); erased.has_more();)
    dict->Erase(erased.Next());
  while (patch.has_more()) {
    const Value key = patch.Next();
    if (dict->Find(key) == nullptr) dict->Put(key, Value::Empty());
    ApplyPatch(patch.Next(), dict->FindMutable(key));
  }
}

}  // namespace

Differ::Differ() : fuel_(Budget::Current().used()) {}

bool Differ::Spend(size_t steps) {
  Poll();
  fuel_ -= std::min(fuel_, steps);
  return fuel_ > 0;
}

bool Differ::AreSame(const Value& a, const Value& b, int depth) {
  if (a.word() == b.word()) return true;
  if (!a || !b || !Spend(1)) return false;
  if (IsDouble(a) || IsDouble(b)) {
    // A double's string depends on `tcl_precision`, so compare the numbers, and
    // the strings only if both already exist.
    return a.NumberWord() == b.NumberWord() &&
           a.has_string() == b.has_string() && (!a.has_string() || a == b);
  }
  if (!IsBareContainer(a) && !IsBareContainer(b)) {
    const String* binary = PureBinary(a);
    if (binary != nullptr && binary == PureBinary(b)) return true;
    const size_t size = binary != nullptr ? binary->size()
                        : a.is_object()   ? a.object()->size
                                          : 0;
    return Spend(size / kMoveSpeed) && a == b;
  }
  if (!AreBoth(Form::kList, a, b) || a.has_string() || b.has_string())
    return false;
  const List& x = List::Of(a);
  const List& y = List::Of(b);
  if (x.begin() == y.begin()) return true;
  return depth < kMaxDepth && x.size() == y.size() && Spend(x.size()) &&
         std::equal(x.begin(), x.end(), y.begin(),
                    [&](const Value& p, const Value& q) {
                      return AreSame(p, q, depth + 1);
                    });
}

Value Differ::MakePatch(const Value& before, const Value& after, int depth) {
  if (!before.is_object() || !after.is_object() || depth == kMaxDepth)
    return {};
  if (IsBareContainer(after)) {
    if (AreBoth(Form::kList, before, after))
      return PatchList(before, after, depth);
    if (AreBoth(Form::kDict, before, after))
      return PatchDict(before, after, depth);
    return {};
  }
  if (PureBinary(before) != nullptr && PureBinary(after) != nullptr)
    return PatchBytes(*PureBinary(before), *PureBinary(after),
                      /*is_text=*/false);
  if (before.has_string() && after.has_string() && HasStableString(before) &&
      !IsDouble(after))
    return PatchBytes(before.str(), after.str(), /*is_text=*/true);
  return {};
}

Value Differ::PatchOrReplace(const Value& before, const Value& after,
                             int depth) {
  Value patch =
      Spend(kPatchCost) ? MakePatch(before, after, depth + 1) : Value();
  return patch ? patch : Record(Op::kReplace, after);
}

Value Differ::PatchList(const Value& before, const Value& after, int depth) {
  Args x = List::Of(before).elements();
  Args y = List::Of(after).elements();
  const size_t size = y.size();
  if (!Spend(size)) return {};
  const auto same = [&](const Value& a, const Value& b) {
    return AreSame(a, b, depth + 1);
  };
  const size_t first =
      std::mismatch(x.begin(), x.end(), y.begin(), y.end(), same).first -
      x.begin();
  x = x.subspan(first);
  y = y.subspan(first);
  if (x.size() == y.size()) {
    List patch;
    AddFields(&patch, Op::kPatchList);
    constexpr size_t kFew = 16;
    for (size_t i = 0; i < y.size() && patch.size() <= kFew + size; ++i) {
      if (!same(x[i], y[i]))
        AddFields(&patch, first + i, PatchOrReplace(x[i], y[i], depth));
    }
    return patch.size() <= kFew + size ? std::move(patch).ToValue() : Value();
  }
  const size_t last =
      std::mismatch(x.rbegin(), x.rend(), y.rbegin(), y.rend(), same).first -
      x.rbegin();
  if (first + last == 0) return {};
  replay_cost_ += last * sizeof(Value) / kMoveSpeed;
  return Record(Op::kSpliceList, first, x.size() - last,
                List(y.first(y.size() - last)));
}

// Compares the dicts in order. A patch can erase an entry, change it in place,
// or append it, so a key that has moved is erased and appended again.
Value Differ::PatchDict(const Value& before, const Value& after, int depth) {
  const Dict& now = Dict::Of(after);
  if (!Spend(now.size() + Dict::Of(before).size())) return {};
  List erased;
  List patch;
  AddFields(&patch, Op::kPatchDict, Value::Empty());
  auto next = now.begin();
  for (const auto& old : Dict::Of(before)) {
    Poll();
    if (next == now.end() || next->key != old.key) {
      erased.Append(old.key);
      continue;
    }
    if (!AreSame(old.value, next->value, depth + 1))
      AddFields(&patch, old.key, PatchOrReplace(old.value, next->value, depth));
    ++next;
  }
  if (erased.size() > now.size() || next == now.begin()) return {};
  for (; next != now.end(); ++next) {
    Poll();
    AddFields(&patch, next->key, Record(Op::kReplace, next->value));
  }
  patch.MutableElements()[1] = std::move(erased).ToValue();
  return std::move(patch).ToValue();
}

Value Differ::PatchBytes(std::string_view before, std::string_view after,
                         bool is_text) {
  if (after.size() < kShortestPatchedString ||
      !Spend(after.size() / kMoveSpeed))
    return {};
  const auto splits = [&](size_t at) {
    return is_text && at < after.size() && IsContinuationByte(after[at]);
  };
  size_t first =
      after.starts_with(before)
          ? before.size()
          : std::ranges::mismatch(before, after).in1 - before.begin();
  while (splits(first)) --first;
  size_t last = std::mismatch(before.rbegin(),
                              before.rend() - static_cast<ptrdiff_t>(first),
                              after.rbegin(),
                              after.rend() - static_cast<ptrdiff_t>(first))
                    .first -
                before.rbegin();
  while (splits(after.size() - last)) --last;
  if (2 * (first + last) < after.size()) return {};
  if (first < before.size()) replay_cost_ += after.size() / kMoveSpeed;
  const std::string_view with =
      after.substr(first, after.size() - first - last);
  return Record(is_text ? Op::kSpliceText : Op::kSpliceBinary, first,
                before.size() - first - last,
                is_text ? Value(with) : BinaryValue(with));
}

std::optional<List> Differ::MakePatches(const OldValue& before,
                                        const Value& after) {
  // The copy keeps the value from being released if memory runs short.
  const Value edited = before.value();
  if (!edited) return std::nullopt;
  List patches;
  if (const EditLog* log = before.log()) {
    const EditLog::Kind kind = log->kind();
    const auto replay = kind == EditLog::Kind::kList   ? &Differ::ReplayList
                        : kind == EditLog::Kind::kDict ? &Differ::ReplayDict
                                                       : &Differ::ReplayString;
    if (kind != EditLog::Kind::kNone &&
        !(this->*replay)(*log, edited, &patches))
      return std::nullopt;
  }
  // Whatever the log has not seen was done to a copy.
  if (AreSame(edited, after)) return patches;
  Value patch = MakePatch(edited, after);
  if (!patch) return std::nullopt;
  patches.Append(std::move(patch));
  return patches;
}

void Differ::AddElementPatches(const Value& place, const OldValue& before,
                               const Value& after, List* fields) {
  const std::optional<List> patches =
      Spend(kPatchCost / 4) ? MakePatches(before, after) : std::nullopt;
  if (!patches) return AddFields(fields, place, Record(Op::kReplace, after));
  for (const Value& patch : *patches) AddFields(fields, place, patch);
}

bool Differ::ReplayList(const EditLog& log, const Value& edited,
                        List* patches) {
  List list;
  if (!Spend(log.touched().size()) || !ToList(edited, &list)) return false;
  for (const RangeLog::Splice& splice : log.ranges().Splices(list.size())) {
    if (!Spend(1 + splice.inserted)) return false;
    const size_t moved = list.size() - splice.first - splice.inserted;
    if (splice.removed != splice.inserted)
      replay_cost_ += moved * sizeof(Value) / kMoveSpeed;
    patches->Append(
        Record(Op::kSpliceList, splice.first, splice.removed,
               List(list.elements().subspan(splice.first, splice.inserted))));
  }
  List patch = {ToField(Op::kPatchList)};
  for (const auto& touched : log.touched()) {
    if (const auto index = log.ranges().NewIndex(touched.key.small_int()))
      AddElementPatches(ToField(*index), touched.value.before, list[*index],
                        &patch);
  }
  if (patch.size() > 1 || (patches->empty() && log.dropped_string()))
    patches->Append(std::move(patch).ToValue());
  return true;
}

bool Differ::ReplayDict(const EditLog& log, const Value& edited,
                        List* patches) {
  Dict dict;
  if (!Spend(log.touched().size()) || !ToDict(edited, &dict)) return false;
  const auto entries = dict.table().entries();
  List erased;
  Vector<std::pair<size_t, const OldValue*>> present;
  for (const auto& touched : log.touched()) {
    Poll();
    if (touched.value.fate == EditLog::Touched::kErased)
      erased.Append(touched.key);
    const size_t position = dict.table().PositionOf(touched.key);
    if (position < entries.size())
      present.emplace_back(position, &touched.value.before);
  }
  // New keys must be added in the dict's order.
  std::ranges::sort(present);
  const bool erases = !erased.empty();
  List patch;
  AddFields(&patch, Op::kPatchDict, std::move(erased));
  for (const auto& [position, before] : present)
    AddElementPatches(entries[position].key, *before, entries[position].value,
                      &patch);
  if (erases || patch.size() > 2 || log.dropped_string())
    patches->Append(std::move(patch).ToValue());
  return true;
}

bool Differ::ReplayString(const EditLog& log, const Value& edited,
                          List* patches) {
  const bool is_text = log.kind() == EditLog::Kind::kText;
  std::optional<Chars> chars;
  if (!is_text && chars.emplace(edited).is_wide()) return false;
  const std::string_view bytes = chars ? chars->narrow() : edited.str();
  for (const RangeLog::Splice& splice : log.ranges().Splices(bytes.size())) {
    if (!Spend(1 + splice.inserted / 2)) return false;
    patches->Append(PatchSplice(splice, bytes, is_text));
  }
  return true;
}

Value Differ::PatchSplice(const RangeLog::Splice& splice,
                          std::string_view bytes, bool is_text) {
  const std::string_view with = bytes.substr(splice.first, splice.inserted);
  const bool is_at_end = splice.first + splice.inserted == bytes.size();
  if (splice.removed != splice.inserted &&
      (!is_at_end || (is_text && splice.removed > 0)))
    replay_cost_ += bytes.size() / kMoveSpeed;
  return Record(is_text ? Op::kSpliceText : Op::kSpliceBinary, splice.first,
                splice.removed, is_text ? Value(with) : BinaryValue(with));
}

Value PatchOfElement(size_t index, Value patch) {
  return Record(Op::kPatchList, index, std::move(patch));
}

void ApplyPatch(const Value& patch, Value* value) {
  CheckStack();
  Fields fields(patch);
  switch (const Op op = fields.UpTo(Op::kSpliceBinary)) {
    case Op::kReplace:
      *value = fields.Next();
      return;
    case Op::kSpliceList:
    case Op::kPatchList:
      return ChangeList(op, fields, value);
    case Op::kPatchDict:
      return ChangeDict(fields, value);
    default:
      return SpliceBytes(op, fields, value);
  }
}

}  // namespace tcl
