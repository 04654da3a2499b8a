#include "interp/value/text.h"

#include <algorithm>
#include <charconv>
#include <cstring>

#include "interp/value/chars.h"
#include "interp/value/number.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// Joins the values as binary data. Returns a null Value if a character does not
// fit in a byte.
Value JoinBinary(Args values) {
  String bytes;
  for (const Value& value : values) {
    Poll();
    const Chars chars(value);
    if (chars.is_wide()) return {};
    bytes.append(chars.narrow());
  }
  return BinaryValue(bytes);
}

}  // namespace

std::string_view Text::PrintInt(int64_t n) {
  return {buffer_, std::to_chars(buffer_, std::end(buffer_), n).ptr};
}

std::string_view Text::PrintNumber(const Value& value) {
  static_assert(sizeof buffer_ >= kMaxDoubleSize);
  if (value.is_small_int()) return PrintInt(value.small_int());
  return {buffer_, PrintDouble(value.small_double(), buffer_)};
}

void AppendPieces(std::initializer_list<std::string_view> pieces, String* out) {
  size_t size = out->size();
  for (const std::string_view piece : pieces) size += piece.size();
  PollIfLong(size - out->size());
  if (size > out->capacity()) out->reserve(size);
  for (const std::string_view piece : pieces) out->append(piece);
}

bool ShortJoin::AddUnboxed(const Value& value) {
  if (!value || value.is_object() ||
      std::end(bytes_) - end_ < ptrdiff_t{kMaxDoubleSize}) {
    return false;
  }
  end_ = value.is_small_int()
             ? std::to_chars(end_, std::end(bytes_), value.small_int()).ptr
             : CopyBytes(Text(value), end_);
  return true;
}

Value ImportValue(std::string_view bytes) {
  return IsValidText(bytes) ? Value(bytes) : Value(ImportText(bytes));
}

Value JoinValues(Args values) {
  if (values.size() == 1) return values[0];
  // The idiom `$x[set x {}]` takes a value out of its variable so that it is
  // unshared. Return that same value, with its parsed form.
  if (values.size() == 2 && values[1].word() == Value::kEmptyWord) {
    return values[0];
  }
  if (std::any_of(values.begin(), values.end(), PureBinary)) {
    if (Value joined = JoinBinary(values)) return joined;
  }
  if (ShortJoin join;
      std::all_of(values.begin(), values.end(),
                  [&](const Value& value) { return join.Add(value); })) {
    return join.ToValue();
  }
  size_t size = 0;
  for (const Value& value : values) {
    Poll();
    size += value.str().size();
  }
  char* bytes = nullptr;
  Value joined = Value::Uninitialized(size, &bytes);
  for (const Value& value : values) bytes = CopyBytes(value.str(), bytes);
  return joined;
}

void ExtendValue(Value* head, Args tail) {
  const Value joined = JoinValues(tail);
  if (!joined.empty()) head->Append(joined);
}

String Abbreviate(std::string_view text, size_t limit) {
  return Cat(FirstBytes(text, limit), text.size() > limit ? "..." : "");
}

}  // namespace tcl
