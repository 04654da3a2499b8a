#include "interp/value/chars.h"

#include <algorithm>
#include <cstring>

#include "interp/value/edit_log.h"
#include "interp/value/text.h"
#include "interp/value/text_builder.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

template <typename Array>
void Decode(std::string_view text, Array* array) {
  array->resize(CountChars(text));
  const char* cursor = text.data();
  for (auto& c : *array) {
    if ((cursor - text.data()) % 4096 == 0) Poll();
    c = static_cast<typename Array::value_type>(NextChar(cursor));
  }
}

Ref<CharArray> MakeCharArray(std::string_view text) {
  Ref<CharArray> array = New<CharArray>();
  const auto is_narrow = [](char c) { return static_cast<uint8_t>(c) < 0xC4; };
  if (std::all_of(text.begin(), text.end(), is_narrow)) {
    Decode(text, &array->narrow);
  } else {
    Decode(text, &array->wide);
  }
  return array;
}

void SetChars(Object* object, CharArray* array) {
  array->AddRef();
  object->shared = array;
  object->form = Form::kChars;
}

// Copies `count` characters from index `first`. Each must fit in a Unit.
template <typename Unit>
Unit* CopyChars(const Chars& from, size_t first, size_t count, Unit* out) {
  if (from.is_wide())
    return std::copy_n(from.wide().data() + first, count, out);
  const auto* bytes = reinterpret_cast<const uint8_t*>(from.narrow().data());
  if constexpr (sizeof(Unit) == 1) {
    return static_cast<Unit*>(mempcpy(out, bytes + first, count));
  }
  return std::copy_n(bytes + first, count, out);
}

// A shorter slice of wide text is stored as UTF-8.
constexpr size_t kShortestWideSlice = 64;

template <typename Out>
void Encode(const Chars& chars, size_t first, size_t count, Out* out) {
  constexpr size_t kBatch = 64;
  char bytes[kBatch * kMaxUtf8Size];
  for (const size_t end = first + count; first < end;) {
    PollIfLong(end - first);
    char* cursor = bytes;
    for (const size_t pause = std::min(end, first + kBatch); first < pause;
         ++first) {
      const char32_t c = chars[first];
      *cursor = static_cast<char>(c);
      cursor += c < 0x80 ? 1 : EncodeChar(c, cursor);
    }
    *out += std::string_view(bytes, cursor);
  }
}

int CompareChars(const Chars& a, const Chars& b) {
  const size_t common = std::min(a.size(), b.size());
  PollIfLong(common);
  if (!a.is_wide() && !b.is_wide()) return a.narrow().compare(b.narrow());
  for (size_t i = 0; i < common; ++i) {
    if (a[i] != b[i]) return a[i] < b[i] ? -1 : 1;
  }
  return a.size() < b.size() ? -1 : static_cast<int>(a.size() > b.size());
}

// Compares an array of characters with UTF-8.
int CompareChars(const Chars& a, std::string_view b) {
  PollIfLong(std::min(a.size(), b.size()));
  const char* cursor = b.data();
  const char* const end = cursor + b.size();
  size_t i = 0;
  for (; i < a.size() && cursor != end; ++i) {
    const char32_t c = NextChar(cursor);
    if (a[i] != c) return a[i] < c ? -1 : 1;
  }
  return cursor != end ? -1 : static_cast<int>(i < a.size());
}

}  // namespace

Value ValueOf(const Ref<CharArray>& array) {
  if (array->narrow.empty() && !array->is_wide()) return Value::Empty();
  Value value = Value::NewObject(Form::kNone);
  SetChars(value.object(), array.get());
  return value;
}

Ref<CharArray> ByteArrayOf(const Value& value) {
  if (PureBinary(value) != nullptr)
    return static_cast<CharArray*>(value.object()->shared);
  Ref<CharArray> array = New<CharArray>();
  array->narrow = BytesOf(value).narrow();
  return array;
}

void Chars::Use(CharArray* array) {
  array_ = array;
  is_wide_ = array->is_wide();
  if (!is_wide_) {
    data_ = array->narrow.data();
    size_ = array->narrow.size();
  } else if (array->base) {
    data_ = array->window.data();
    size_ = array->window.size();
  } else {
    data_ = array->wide.data();
    size_ = array->wide.size();
  }
}

void Chars::Load(const Value& value) {
  if (value.form() == Form::kChars) {
    return Use(static_cast<CharArray*>(value.object()->shared));
  }
  const std::string_view text = value.str();
  if (IsAscii(text)) {
    if (value.is_object()) value.object()->ascii = Object::kYes;
    data_ = text.data();
    size_ = text.size();
    return;
  }
  const Ref<CharArray> array = MakeCharArray(text);
  if (value.is_object()) SetChars(value.ResetForm(), array.get());
  Use(array.get());
}

Value Chars::Slice(size_t first, size_t count) const {
  if (count == 1) return Value::Char((*this)[first]);
  if (!array_) {
    Value slice(narrow().substr(first, count));
    if (slice.is_object()) slice.object()->ascii = Object::kYes;
    return slice;
  }
  if (!is_wide_) return BinaryValue(narrow().substr(first, count));
  if (count >= kShortestWideSlice) {
    if (Value slice = WideSlice(wide().substr(first, count))) return slice;
  }
  TextBuilder text;
  AppendSlice(first, count, &text);
  return Value(text.view());
}

// Returns a null Value if `piece` is better stored as UTF-8.
Value Chars::WideSlice(std::u32string_view piece) const {
  const Ref<CharArray> array = New<CharArray>();
  const Ref<CharArray>& whole = array_->base ? array_->base : array_;
  if (2 * piece.size() >= whole->wide.size()) {
    array->base = whole;
    array->window = piece;
  } else if (std::ranges::any_of(piece, [](char32_t c) { return c > 0xFF; })) {
    array->wide.assign(piece.begin(), piece.end());
  } else {
    return {};
  }
  return ValueOf(array);
}

Value Chars::Replaced(size_t first, size_t count, const Chars& with) const {
  const size_t size = size_ - count + with.size();
  if (size > Value::kMaxSize) Budget::ThrowOutOfMemory();
  if (size == 0) return Value::Empty();
  const auto fill = [&](auto* out) {
    out = CopyChars(*this, 0, first, out);
    out = CopyChars(with, 0, with.size(), out);
    CopyChars(*this, first + count, size_ - first - count, out);
  };
  if (!array_ && !with.array_) {
    char* bytes = nullptr;
    Value text = Value::Uninitialized(size, &bytes);
    fill(bytes);
    text.object()->ascii = Object::kYes;
    return text;
  }
  const Ref<CharArray> array = New<CharArray>();
  if (is_wide_ || with.is_wide_) {
    array->wide.resize(size);
    fill(array->wide.data());
  } else {
    array->narrow.resize(size);
    fill(array->narrow.data());
  }
  return ValueOf(array);
}

bool OverwriteChars(Value* value, size_t first, const Chars& with) {
  const Ref<EditLog> log = EditLog::OfLastOwner(*value);
  if (!value->is_sole_owner() && !log) return false;
  const auto record = [&] {
    if (log && log->BeginStringEdit())
      log->RecordSplice(first, with.size(), with.size());
  };
  Object* object = value->object();
  if (object->form == Form::kNone && object->ascii == Object::kYes &&
      !with.is_wide() && IsAscii(with.narrow())) {
    record();
    CopyChars(with, 0, with.size(), object->bytes + first);
    object->hash = 0;
    return true;
  }
  if (object->form != Form::kChars) return false;
  auto* array = static_cast<CharArray*>(object->shared);
  if (!array->is_changeable()) return false;
  // A log counts bytes, so it can follow only if each character is one byte.
  if (log && (PureBinary(*value) == nullptr || with.is_wide() ||
              log->kind() == EditLog::Kind::kText)) {
    return false;
  }
  record();
  if (array->is_wide()) {
    CopyChars(with, 0, with.size(), array->wide.data() + first);
  } else if (!with.is_wide()) {
    CopyChars(with, 0, with.size(), array->narrow.data() + first);
  } else {
    return false;
  }
  value->DropString();
  return true;
}

void Chars::AppendSlice(size_t first, size_t count, String* out) const {
  if (array_) return Encode(*this, first, count, out);
  *out += narrow().substr(first, count);
}

void Chars::AppendSlice(size_t first, size_t count, TextBuilder* out) const {
  if (array_) return Encode(*this, first, count, out);
  *out += narrow().substr(first, count);
}

Value CutForReading(const Value& value, size_t count) {
  if (!IsBareChars(value)) return value;
  const Chars chars(value);
  return count < chars.size() ? chars.Slice(0, count) : value;
}

int CompareStrings(const Value& a, const Value& b) {
  if (IsBareChars(a)) {
    return b.form() == Form::kChars ? CompareChars(Chars(a), Chars(b))
                                    : CompareChars(Chars(a), Text(b));
  }
  if (IsBareChars(b)) return -CompareStrings(b, a);
  return Text(a).view().compare(Text(b).view());
}

Chars BytesOf(const Value& value) {
  Chars chars(value);
  if (chars.is_wide()) {
    const Ref<CharArray> low = New<CharArray>();
    low->narrow.assign(chars.wide().begin(), chars.wide().end());
    chars.Use(low.get());
  }
  return chars;
}

Value BinaryValue(std::string_view bytes) {
  if (bytes.size() == 1) return Value::Char(static_cast<uint8_t>(bytes[0]));
  if (IsAscii(bytes)) {
    Value text(bytes);
    if (text.is_object()) text.object()->ascii = Object::kYes;
    return text;
  }
  if (bytes.size() > Value::kMaxSize) Budget::ThrowOutOfMemory();
  const Ref<CharArray> array = New<CharArray>();
  array->narrow = bytes;
  return ValueOf(array);
}

}  // namespace tcl
