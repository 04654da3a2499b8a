#include "interp/value/list.h"

#include <algorithm>
#include <cstring>

#include "interp/value/chars.h"
#include "interp/value/dict.h"
#include "interp/value/precision.h"
#include "interp/value/text.h"
#include "interp/value/text_builder.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// Returns whether `value` has the given form and no string. Only then can the
// parsed form stand in for the value, since a string may be spelled
// differently.
bool IsPure(const Value& value, Form form) {
  return value.form() == form && !value.has_string();
}

// A number with no string is a valid one-element list. ToList leaves it in
// numeric form, which is more useful than the list form.
bool IsPureNumber(const Value& value) {
  return value.is_small_int() || value.is_small_double() ||
         IsPure(value, Form::kInt) || IsPure(value, Form::kDouble) ||
         IsPure(value, Form::kBig);
}

void SetList(Object* object, List list) {
  new (&object->handle) List(std::move(list));
  object->form = Form::kList;
}

// Unrolling pays only for a long sequence, and most are short.
template <typename T, typename Visit>
[[gnu::always_inline]] inline void ForEachUnrolled(std::span<T> items,
                                                   Visit visit) {
  constexpr size_t kLong = 16;
  if (items.size() < kLong) [[likely]] {
    for (T& item : items) visit(item);
    return;
  }
#pragma GCC unroll 4
  for (T& item : items) visit(item);
}

// `out` must be uninitialised memory. Returns the end of the copies.
[[gnu::always_inline]] inline Value* CopyValues(Args values, Value* out) {
  ForEachUnrolled(values,
                  [&](const Value& value) { new (out++) Value(value); });
  return out;
}

bool ParseList(std::string_view text, List* list, ListError* error) {
  ListScanner scanner(text);
  while (scanner.Next()) list->Append(scanner.element());
  if (scanner.failed() && error != nullptr) *error = scanner.error();
  return !scanner.failed();
}

std::string_view TrimForConcat(std::string_view text) {
  while (!text.empty() && IsSpace(text.front())) text.remove_prefix(1);
  size_t size = text.size();
  while (size > 0 && IsSpace(text[size - 1])) --size;
  // Keep a trailing space that a backslash escapes.
  if (size > 0 && size < text.size() && text[size - 1] == '\\') ++size;
  return text.substr(0, size);
}

bool StartsWithHash(const Value& value) {
  if (IsBareChars(value)) return Chars(value)[0] == '#';
  return value.has_string() && value.str().starts_with('#');
}

// Returns whether joining the values' elements has the same result as joining
// their strings.
bool CanConcatAsLists(Args values) {
  bool is_first = true;
  for (const Value& value : values) {
    if (value.empty()) continue;
    if (!IsCanonicalList(value)) return false;
    // A leading "#" is quoted only at the start of a list.
    if (!is_first && StartsWithHash(List::Of(value)[0])) return false;
    is_first = false;
  }
  return true;
}

}  // namespace

List::Rep* List::NewRep(size_t size, size_t capacity) {
  if (capacity > kMaxSize) Budget::ThrowOutOfMemory();
  return new (Allocate(Bytes(capacity)))
      Rep{1, static_cast<uint32_t>(size), static_cast<uint32_t>(capacity)};
}

List::List(Args elements) {
  if (elements.empty()) return;
  rep_ = NewRep(elements.size(), elements.size());
  CopyValues(elements, rep_->elements());
}

List List::Joined(std::initializer_list<Args> parts) {
  size_t size = 0;
  for (const Args part : parts) size += part.size();
  List list;
  if (size == 0) return list;
  list.rep_ = NewRep(size, size);
  Value* out = list.rep_->elements();
  for (const Args part : parts) out = CopyValues(part, out);
  return list;
}

void List::Destroy(Rep* rep) noexcept {
  ForEachUnrolled(std::span(rep->elements(), rep->size),
                  [](Value& element) { element.~Value(); });
  Deallocate(rep, Bytes(rep->capacity));
}

void List::Reserve(size_t capacity) {
  if (rep_ != nullptr && rep_->refs == 1) {
    if (capacity <= rep_->capacity) return;
    if (capacity > kMaxSize) Budget::ThrowOutOfMemory();
    // A Value is trivially relocatable: it can be moved as raw bytes.
    rep_ = static_cast<Rep*>(
        Reallocate(rep_, Bytes(rep_->capacity), Bytes(capacity)));
    rep_->capacity = capacity;
    return;
  }
  Rep* copy = NewRep(size(), std::max(capacity, size()));
  CopyValues(elements(), copy->elements());
  // The allocation may have released the other references.
  if (rep_ != nullptr && --rep_->refs == 0) Destroy(rep_);
  rep_ = copy;
}

void List::MakeRoom(size_t needed) {
  if (rep_ != nullptr && rep_->refs == 1 && needed <= rep_->capacity) return;
  // An odd capacity fills the allocator's block exactly, with no padding.
  const size_t roomy = std::min((size() + size() / 2 + 2) | 1, kMaxSize);
  Reserve(needed > size() ? std::max(needed, roomy) : needed);
}

void List::Replace(size_t first, size_t count, Args with) {
  if (count == 0 && with.empty()) return;
  const size_t after = size() - first - count;
  MakeRoom(first + with.size() + after);
  Value* at = rep_->elements() + first;
  for (Value& element : std::span(at, count)) element.~Value();
  std::memmove(static_cast<void*>(at + with.size()),
               static_cast<void*>(at + count), after * sizeof(Value));
  CopyValues(with, at);
  rep_->size = first + with.size() + after;
}

void List::PrepareToReadAsText() const {
  if (rep_ == nullptr || !std::exchange(rep_->was_read_as_text, true)) return;
  for (const Value& element : *this) {
    if (!element.is_small_double()) continue;
    Poll();
    element.str();
  }
}

Value List::ToValue() && {
  if (empty()) return Value::Empty();
  Value value = Value::NewObject(Form::kNone);
  SetList(value.object(), std::move(*this));
  return value;
}

bool IsDefinedByElements(const Value& value) {
  // A double among the elements may no longer print as it did, if
  // `tcl_precision` has ever been set.
  return !value.has_string() ||
         (value.object()->is_canonical && !Precision::Current().has_been_set);
}

bool ToList(const Value& value, List* list, ListError* error) {
  if (value.form() == Form::kList) {
    *list = List::Of(value);
    return true;
  }
  if (IsPureNumber(value)) {
    *list = List{value};
    return true;
  }
  List parsed;
  if (value.form() == Form::kDict && IsDefinedByElements(value)) {
    parsed = Dict::Of(value).ToList();
    Dict::Of(value).~Dict();
    SetList(value.object(), parsed);
  } else {
    if (!ParseList(value.str(), &parsed, error)) return false;
    if (value.is_object()) SetList(value.ResetForm(), parsed);
  }
  *list = std::move(parsed);
  return true;
}

List* ToMutableList(Value* value, ListError* error) {
  if (!value->is_sole_owner() || value->form() != Form::kList) {
    List list;
    if (!ToList(*value, &list, error)) return nullptr;
    Value fresh = Value::NewObject(Form::kNone);
    SetList(fresh.object(), std::move(list));
    *value = std::move(fresh);
  }
  value->DropString();
  return &List::Of(*value);
}

Value Concat(Args values) {
  if (CanConcatAsLists(values)) {
    size_t size = 0;
    for (const Value& value : values)
      size += value.empty() ? 0 : List::Of(value).size();
    List joined;
    for (const Value& value : values) {
      Poll();
      if (value.empty()) continue;
      if (List::Of(value).size() == size) return List::Of(value).ToValue();
      joined.Reserve(size);
      joined.AppendAll(List::Of(value).elements());
    }
    return std::move(joined).ToValue();
  }
  TextBuilder joined;
  for (const Value& value : values) {
    Poll();
    const Text text(value);
    const std::string_view trimmed = TrimForConcat(text);
    if (trimmed.empty()) continue;
    if (!joined.empty()) joined += ' ';
    joined += trimmed;
  }
  return Value(joined.view());
}

}  // namespace tcl
