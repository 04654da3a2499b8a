#include "interp/value/value.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "interp/value/chars.h"
#include "interp/value/dict.h"
#include "interp/value/edit_log.h"
#include "interp/value/list.h"
#include "interp/value/number.h"
#include "interp/value/precision.h"
#include "interp/value/text.h"
#include "interp/value/text_builder.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// A string of up to this size is stored inline, after its Object. A longer one
// has a separate buffer, whose header holds the buffer's capacity.
constexpr size_t kMaxInlineSize = 200;
static_assert(kMaxInlineSize + 16 <= UINT8_MAX);
constexpr size_t kBufferHeader = sizeof(size_t);

char* InlineBytes(Object* object) {
  return reinterpret_cast<char*>(object + 1);
}

size_t Capacity(Object* object) {
  if (object->bytes == InlineBytes(object)) return object->inline_capacity;
  return *reinterpret_cast<size_t*>(object->bytes - kBufferHeader);
}

char* InitBuffer(void* block, size_t capacity) {
  *static_cast<size_t*>(block) = capacity;
  return static_cast<char*>(block) + kBufferHeader;
}

[[gnu::always_inline]] inline Object* AllocateObject(size_t inline_size,
                                                     Form form) {
  // Round the capacity up to use what the allocator would leave as padding.
  const size_t capacity = (inline_size + 7) / 16 * 16 + 8;
  return new (Allocate(sizeof(Object) + capacity))
      Object{.refs = 1,
             .form = form,
             .ascii = Object::kUnknown,
             .inline_capacity = static_cast<uint8_t>(capacity)};
}

// Gives `object`, which has no string, an uninitialised one of `size` bytes.
char* AttachString(Object* object, size_t size) {
  if (size > Value::kMaxSize) Budget::ThrowOutOfMemory();
  object->bytes = size <= object->inline_capacity
                      ? InlineBytes(object)
                      : InitBuffer(Allocate(kBufferHeader + size), size);
  object->size = size;
  return object->bytes;
}

void AttachString(Object* object, std::string_view text) {
  CopyBytes(text, AttachString(object, text.size()));
}

[[gnu::noinline]] void GrowString(Object* object, size_t needed) {
  if (needed > Value::kMaxSize) Budget::ThrowOutOfMemory();
  constexpr size_t kDoubleBelow = size_t{1} << 20;
  const size_t capacity =
      needed + (needed < kDoubleBelow ? needed : needed / 4);
  void* block = nullptr;
  if (object->bytes == InlineBytes(object)) {
    block = Allocate(kBufferHeader + capacity);
    std::memcpy(static_cast<char*>(block) + kBufferHeader, object->bytes,
                object->size);
  } else {
    block =
        Reallocate(object->bytes - kBufferHeader,
                   kBufferHeader + Capacity(object), kBufferHeader + capacity);
  }
  object->bytes = InitBuffer(block, capacity);
}

void AppendToString(Object* object, std::string_view text) {
  const size_t size = object->size + text.size();
  if (size > Capacity(object)) GrowString(object, size);
  if (text.size() == 1) {
    // A single byte of valid text is always ASCII.
    object->bytes[object->size] = text[0];
  } else {
    CopyBytes(text, object->bytes + object->size);
    if (object->ascii == Object::kYes && !IsAscii(text)) {
      object->ascii = Object::kNo;
    }
  }
  object->size = size;
  object->hash = 0;
}

// Parses `text` if it is the canonical string of an integer that can be
// unboxed.
[[gnu::always_inline]] inline bool ParseCanonicalInt(std::string_view text,
                                                     int64_t* n) {
  constexpr size_t kMaxDigits = 19;
  const bool is_negative = text.starts_with('-');
  text.remove_prefix(is_negative ? 1 : 0);
  if (text.empty() || !IsDigit(text[0]) || text.size() > kMaxDigits ||
      (text[0] == '0' && (is_negative || text.size() > 1))) {
    return false;
  }
  uint64_t magnitude = 0;
  for (const char c : text) {
    if (!IsDigit(c)) return false;
    magnitude = magnitude * 10 + (c - '0');
  }
  *n = static_cast<int64_t>(is_negative ? -magnitude : magnitude);
  return magnitude <= INT64_MAX && Value::FitsSmall(*n);
}

// The strings of the unboxed characters and of the smallest integers.
constexpr auto kCharBytes = [] {
  std::array<std::array<char, 2>, 256> table{};
  for (int c = 0; c < 256; ++c) {
    table[c] = {static_cast<char>(c < 0x80 ? c : 0xC0 | c >> 6),
                static_cast<char>(0x80 | (c & 0x3F))};
  }
  return table;
}();
constexpr auto kIntBytes = [] {
  std::array<std::array<char, 3>, 1000> table{};
  for (int n = 0; n < 1000; ++n) {
    table[n] = {static_cast<char>('0' + n / 100),
                static_cast<char>('0' + n / 10 % 10),
                static_cast<char>('0' + n % 10)};
  }
  return table;
}();

[[gnu::always_inline]] inline Value NewString(std::string_view text) {
  if (text.size() > kMaxInlineSize) {
    char* bytes = nullptr;
    Value value = Value::Uninitialized(text.size(), &bytes);
    CopyBytes(text, bytes);
    return value;
  }
  Object* object = AllocateObject(text.size(), Form::kNone);
  object->bytes = InlineBytes(object);
  object->size = text.size();
  CopyBytes(text, object->bytes);
  return Value::FromWord(std::bit_cast<Value::Word>(object));
}

// Calls `visit` with each element of a list, or each key and value of a dict.
template <typename Visit>
void ForEachElement(const Value& container, Visit visit) {
  if (container.form() == Form::kList) {
    for (const Value& element : List::Of(container)) visit(element);
    return;
  }
  for (const auto& entry : Dict::Of(container)) {
    visit(entry.key);
    visit(entry.value);
  }
}

// Generates the string of a list or dict. Nested containers are printed first,
// using an explicit stack so that deep nesting needs no recursion.
void PrintContainer(const Value& root) {
  constexpr size_t kUsualWaiting = 16;
  Vector<const Value*> waiting;
  TextBuilder text;
  Budget& budget = Budget::Current();
  for (const Value* next = &root;; waiting.pop_back()) {
    while (!next->has_string()) {
      const size_t before = waiting.size();
      ForEachElement(*next, [&](const Value& element) {
        if (!IsBareContainer(element)) return;
        if (waiting.empty()) waiting.reserve(kUsualWaiting);
        if (waiting.size() == before) waiting.push_back(next);
        waiting.push_back(&element);
      });
      if (waiting.size() > before) {
        next = waiting.back();
        waiting.pop_back();
        continue;
      }
      text.clear();
      ForEachElement(*next, [&](const Value& element) {
        budget.Poll();
        if (!element.is_small_int() && !element.is_small_double())
          return AppendElement(element.str(), &text);
        // A number needs no quoting.
        if (!text.empty()) text += ' ';
        text += Text(element);
      });
      AttachString(next->object(), text.view());
      next->object()->is_canonical = true;
    }
    if (waiting.empty()) return;
    next = waiting.back();
  }
}

void PrintBinary(Object* object, std::string_view bytes) {
  const size_t wide = std::count_if(bytes.begin(), bytes.end(),
                                    [](char c) { return (c & 0x80) != 0; });
  char* out = AttachString(object, bytes.size() + wide);
  for (const char c : bytes) out += EncodeChar(static_cast<uint8_t>(c), out);
}

void PrintChars(const Value& value) {
  if (const String* binary = PureBinary(value)) {
    return PrintBinary(value.object(), *binary);
  }
  const Chars chars(value);
  TextBuilder text;
  text.MakeRoom(chars.size());
  chars.AppendSlice(0, chars.size(), &text);
  AttachString(value.object(), text.view());
}

void PrintObject(const Value& value) {
  Object* object = value.object();
  switch (object->form) {
    case Form::kInt:
      return AttachString(object, Text(object->integer));
    case Form::kDouble: {
      char digits[kMaxDoubleSize];
      return AttachString(object, {digits, PrintDouble(object->real, digits)});
    }
    case Form::kBig:
      return AttachString(object, PrintBigInt(value));
    case Form::kChars:
      return PrintChars(value);
    default:
      return PrintContainer(value);
  }
}

[[gnu::always_inline]] inline void DropForm(Object* object) noexcept {
  switch (std::exchange(object->form, Form::kNone)) {
    case Form::kList:
      return std::launder(reinterpret_cast<List*>(&object->handle))->~List();
    case Form::kDict:
      return std::launder(reinterpret_cast<Dict*>(&object->handle))->~Dict();
    case Form::kBig:
    case Form::kChars:
    case Form::kCached:
      return object->shared->DropRef();
    default:
      return;
  }
}

void FreeObject(Object* object) noexcept {
  Deallocate(object, sizeof(Object) + object->inline_capacity);
}

// Returns whether `text` is the string of `value`, which is unboxed. A number
// is printed only if `text` looks like one.
bool IsStringOfUnboxed(std::string_view text, const Value& value) {
  if (value.has_string()) return SameBytes(text, value.str());
  if (value.is_small_int()) {
    int64_t n = 0;
    return ParseCanonicalInt(text, &n) && n == value.small_int();
  }
  if (text.empty() ||
      (std::isfinite(value.small_double()) && !IsDigit(text.back())))
    return false;
  return SameBytes(text, Text(value));
}

[[gnu::noinline]] bool AreEqualOncePrinted(const Value& a, const Value& b) {
  if (a.empty() || b.empty()) return a.empty() && b.empty();
  if (IsBareChars(a) || IsBareChars(b)) {
    if (a.form() == b.form() && Chars(a).size() != Chars(b).size())
      return false;
    return CompareStrings(a, b) == 0;
  }
  if (!a.is_object() && !b.is_object()) {
    if (!a.is_small_double() || !b.is_small_double()) return false;
    // Different doubles have different strings, unless they are rounded to
    // `tcl_precision` or are not numbers.
    if (Precision::Current().digits == 0 && !std::isnan(a.small_double()))
      return a.word() == b.word();
  }
  return SameBytes(Text(a).view(), Text(b).view());
}

// Returns the character array of `value`, if it may be changed in place.
// Otherwise returns null.
CharArray* OwnedChars(const Value& value) {
  if (value.form() != Form::kChars) return nullptr;
  auto* array = static_cast<CharArray*>(value.object()->shared);
  return array->is_changeable() ? array : nullptr;
}

// Appends `text` to `array`, and to the string if there is one. Keeping the
// array means that alternating appends and indexing take linear time overall.
// Returns false if the array is narrow and `text` has a wide character.
bool AppendToChars(Object* object, CharArray& array, std::string_view text) {
  const char* const end = text.data() + text.size();
  const auto is_narrow = [](char c) { return static_cast<uint8_t>(c) < 0xC4; };
  if (!array.is_wide() && !std::all_of(text.data(), end, is_narrow)) {
    return false;
  }
  const auto reserve = [&](auto& chars) {
    const size_t needed = chars.size() + text.size();
    if (needed > Value::kMaxSize) Budget::ThrowOutOfMemory();
    if (needed > chars.capacity()) chars.reserve(needed + needed / 2);
  };
  array.is_wide() ? reserve(array.wide) : reserve(array.narrow);
  if (object->bytes != nullptr) AppendToString(object, text);
  for (const char* cursor = text.data(); cursor != end;) {
    const char32_t c = NextChar(cursor);
    array.is_wide() ? array.wide.push_back(c)
                    : array.narrow.push_back(static_cast<char>(c));
  }
  return true;
}

}  // namespace

// Frees Objects that may own other blocks. Beyond a small recursion depth, an
// Object is put on a linked list (through its `bytes` field) for the outermost
// call to free, so that deep nesting cannot overflow the native stack.
class ObjectDeleter {
 public:
  [[gnu::noinline]] static void Destroy(Object* object) noexcept {
    constexpr int kMaxDepth = 32;
    if (object->bytes != nullptr) Value::FreeString(object);
    Budget& budget = Budget::Current();
    if (budget.free_depth_ == kMaxDepth) {
      object->bytes =
          static_cast<char*>(std::exchange(budget.deferred_, object));
      return;
    }
    ++budget.free_depth_;
    while (true) {
      DropForm(object);
      FreeObject(object);
      if (budget.free_depth_ > 1 || budget.deferred_ == nullptr) break;
      object = static_cast<Object*>(budget.deferred_);
      budget.deferred_ = object->bytes;
    }
    --budget.free_depth_;
  }
};

void Value::Destroy(Object* object) noexcept {
  const bool is_one_block =
      object->form <= Form::kDouble &&
      (object->bytes == InlineBytes(object) || object->bytes == nullptr);
  is_one_block ? FreeObject(object) : ObjectDeleter::Destroy(object);
}

void Value::FreeString(Object* object) noexcept {
  if (object->bytes != InlineBytes(object)) {
    Deallocate(object->bytes - kBufferHeader, kBufferHeader + Capacity(object));
  }
  object->bytes = nullptr;
  object->hash = 0;
  object->ascii = Object::kUnknown;
  object->is_canonical = false;
}

Value::Value(std::string_view text) {
  if (text.empty()) {
    word_ = kEmptyWord;
  } else if (text.size() == 1) {
    word_ = IsDigit(text[0])
                ? SmallInt(text[0] - '0').word_
                : Word{static_cast<uint8_t>(text[0])} << 8 | kCharTag;
  } else if (int64_t n = 0; ParseCanonicalInt(text, &n)) {
    word_ = SmallInt(n).word_;
  } else {
    word_ = NewString(text).ReleaseWord();
  }
}

Value Value::Char(char32_t c) {
  if (c >= '0' && c <= '9') return SmallInt(c - '0');
  if (c < kCharBytes.size()) return FromWord(Word{c} << 8 | kCharTag);
  char bytes[kMaxUtf8Size];
  return Value({bytes, EncodeChar(c, bytes)});
}

Value Value::Uninitialized(size_t size, char** bytes) {
  Value value = FromWord(std::bit_cast<Word>(
      AllocateObject(size <= kMaxInlineSize ? size : 0, Form::kNone)));
  *bytes = AttachString(value.object(), size);
  return value;
}

Value Value::NewObject(Form form) {
  return FromWord(std::bit_cast<Word>(AllocateObject(0, form)));
}

Value Value::BoxInt(int64_t n) {
  Value value = NewObject(Form::kInt);
  value.object()->integer = n;
  return value;
}

Value Value::BoxDouble(double d) {
  Value value = NewObject(Form::kDouble);
  value.object()->real = d;
  return value;
}

std::string_view Value::MakeString() const {
  if (is_char()) {
    return {kCharBytes[char_code()].data(), char_code() < 0x80 ? 1U : 2U};
  }
  if (is_small_int()) {
    const int64_t n = small_int();
    if (n >= 0 && n < std::ssize(kIntBytes)) {
      const size_t size = n < 10 ? 1 : n < 100 ? 2 : 3;
      return {kIntBytes[n].data() + 3 - size, size};
    }
    word_ = BoxInt(n).ReleaseWord();
  } else if (is_small_double()) {
    word_ = BoxDouble(small_double()).ReleaseWord();
  } else if (!is_object()) {
    return "";
  }
  PrintObject(*this);
  return {object()->bytes, object()->size};
}

Object* Value::ResetForm() const {
  if (!is_object()) word_ = NewString(Text(*this)).ReleaseWord();
  if (object()->bytes == nullptr) PrintObject(*this);
  DropForm(object());
  object()->is_canonical = false;
  return object();
}

void Value::Cache(RefCounted* derived) const {
  const Ref<RefCounted> keep(derived);
  Object* box = ResetForm();
  derived->AddRef();
  box->shared = derived;
  box->form = Form::kCached;
}

bool Value::IsEmptySlow() const {
  if (!is_object()) return word_ == kNullWord;
  if (object()->bytes != nullptr) return object()->size == 0;
  switch (object()->form) {
    case Form::kList:
      return List::Of(*this).empty();
    case Form::kDict:
      return Dict::Of(*this).empty();
    case Form::kChars:
      return Chars(*this).size() == 0;
    default:
      return false;
  }
}

bool Value::EqualSlow(const Value& a, const Value& b) {
  if (a.is_object() && b.is_object()) {
    const Object& x = *a.object();
    const Object& y = *b.object();
    if (x.bytes != nullptr && y.bytes != nullptr) {
      if (x.size != y.size) return false;
      PollIfLong(x.size);
      return SameBytes({x.bytes, x.size}, {y.bytes, y.size});
    }
  } else if (a.is_object() ? a.has_string() : b.is_object() && b.has_string()) {
    return a.is_object() ? IsStringOfUnboxed(a.str(), b)
                         : IsStringOfUnboxed(b.str(), a);
  }
  return AreEqualOncePrinted(a, b);
}

bool Value::EqualSlow(const Value& a, std::string_view b) {
  if (!a.is_object()) return IsStringOfUnboxed(b, a);
  if (b.empty()) return a.empty();
  if (IsBareChars(a) && Chars(a).size() > b.size()) return false;
  return SameBytes(a.str(), b);
}

uint32_t Value::Hash(std::string_view text) {
  if (int64_t n = 0; ParseCanonicalInt(text, &n)) return HashInt(n);
  if (text.size() == 1) return HashAsciiChar(text[0]);
  if (text.size() <= kShortText) return 0x80000000 | HashShortText(text);
  PollIfLong(text.size());
  return 0x80000000 | HashLongText(text);
}

uint32_t Value::HashSlow() const {
  // Use str(), which stores the string, so that a double used as a key keeps
  // the string that it was hashed by even if tcl_precision changes.
  const uint32_t hash = Hash(str());
  if (is_object()) object()->hash = hash;
  return hash;
}

void Value::Append(std::string_view text) {
  if (is_sole_owner() && object()->form == Form::kNone) [[likely]] {
    return AppendToString(object(), text);
  }
  if (IsLastOwner(*this)) {
    // An append needs no record beyond the size that the string had before.
    if (EditLog* log = EditLog::OfLastOwner(*this)) log->BeginStringEdit();
    CharArray* array = OwnedChars(*this);
    if (array != nullptr && AppendToChars(object(), *array, text)) return;
    return AppendToString(ResetForm(), text);
  }
  const Text head(*this);
  char* bytes = nullptr;
  Value joined = Uninitialized(head.view().size() + text.size(), &bytes);
  CopyBytes(text, CopyBytes(head, bytes));
  *this = std::move(joined);
}

void Value::Append(const Value& tail) {
  if (is_sole_owner() && form() == Form::kNone && &tail != this &&
      tail.has_string()) [[likely]] {
    return AppendToString(object(), tail.str());
  }
  // If `tail` is this value, the copy makes it shared, and so prevents an
  // append in place.
  const Value held = tail;
  const String* binary = PureBinary(held);
  if (!is_sole_owner()) {
    if (IsLastOwner(*this) ||
        (binary == nullptr && PureBinary(*this) == nullptr)) {
      return Append(Text(held).view());
    }
  } else if (binary == nullptr || Chars(*this).is_wide()) {
    return Append(Text(held).view());
  } else if (CharArray* array = OwnedChars(*this)) {
    if (array->narrow.size() + binary->size() > kMaxSize) {
      Budget::ThrowOutOfMemory();
    }
    if (has_string()) return Append(held.str());
    array->narrow.append(*binary);
    return;
  }
  const Value both[] = {*this, held};
  *this = JoinValues(both);
}

}  // namespace tcl
