// `binary format` and `binary scan`.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <string_view>

#include "interp/commands/data/families.h"
#include "interp/commands/support/format_reader.h"
#include "interp/value/big_int.h"
#include "interp/value/chars.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// Polls once every kInterval items, for loops too tight to poll on each one.
void PollAtItem(size_t index) {
  constexpr size_t kInterval = 4096;
  if (index % kInterval == kInterval - 1) Poll();
}

// ---- Fields.

struct FieldType {
  enum Kind : uint8_t {
    kBad,
    kForward,
    kBack,
    kSeek,
    // These take an argument:
    kBytes,
    kDigits,
    kInteger,
    kReal,
  };

  Kind kind = kBad;
  uint8_t bits = 0;  // The size of one item.
  // Whether the most significant byte of an item, or digit of a byte, is first.
  bool is_big_endian = false;
};

constexpr FieldType TypeOf(char letter) {
  constexpr bool kNative = std::endian::native == std::endian::big;
  // clang-format off
  switch (letter) {
    case 'x': return {FieldType::kForward};
    case 'X': return {FieldType::kBack};
    case '@': return {FieldType::kSeek};
    case 'a':
    case 'A': return {FieldType::kBytes, 8};
    case 'b': return {FieldType::kDigits, 1, false};
    case 'B': return {FieldType::kDigits, 1, true};
    case 'h': return {FieldType::kDigits, 4, false};
    case 'H': return {FieldType::kDigits, 4, true};
    case 'c': return {FieldType::kInteger, 8};
    case 's': return {FieldType::kInteger, 16, false};
    case 'S': return {FieldType::kInteger, 16, true};
    case 't': return {FieldType::kInteger, 16, kNative};
    case 'i': return {FieldType::kInteger, 32, false};
    case 'I': return {FieldType::kInteger, 32, true};
    case 'n': return {FieldType::kInteger, 32, kNative};
    case 'w': return {FieldType::kInteger, 64, false};
    case 'W': return {FieldType::kInteger, 64, true};
    case 'm': return {FieldType::kInteger, 64, kNative};
    case 'r': return {FieldType::kReal, 32, false};
    case 'R': return {FieldType::kReal, 32, true};
    case 'f': return {FieldType::kReal, 32, kNative};
    case 'q': return {FieldType::kReal, 64, false};
    case 'Q': return {FieldType::kReal, 64, true};
    case 'd': return {FieldType::kReal, 64, kNative};
    default: return {};
  }
  // clang-format on
}

struct Field : FieldType {
  bool takes_argument() const { return kind >= kBytes; }
  bool is_numeric() const { return kind >= kInteger; }
  bool has_count() const { return wants_all || count.has_value(); }
  // Returns the field's number of items, taking "*" to mean `all`.
  size_t Items(size_t all) const { return wants_all ? all : count.value_or(1); }
  size_t BytesFor(size_t items) const { return (items * bits + 7) / 8; }

  // The rest of the format, from the spaces before this field. Used in errors.
  std::string_view source;
  char letter = '\0';
  bool is_unsigned = false;
  bool wants_all = false;
  std::optional<size_t> count;
};

// Parses the next field. Returns false at the end of the format.
bool ReadField(FormatReader& format, Field* field) {
  Poll();
  field->source = format.rest();
  while (format.peek() == ' ') format.TakeBytes(1);
  if (format.at_end()) return false;
  field->letter = format.TakeBytes(1).front();
  static_cast<FieldType&>(*field) = TypeOf(field->letter);
  field->is_unsigned = format.Take('u');
  field->wants_all = format.Take('*');
  field->count = field->wants_all ? std::nullopt : format.TakeCount();
  return true;
}

// Makes the checks that `binary format` and `binary scan` share.
Code CheckField(Interp& in, const Field& field, Args unused_arguments) {
  if (field.kind == FieldType::kBad) {
    return in.Error(
        Cat("bad field specifier \"", FirstChars(field.source, 1), "\""));
  }
  if (field.kind == FieldType::kSeek && !field.has_count()) {
    return in.Error("missing count for \"@\" field specifier");
  }
  if (field.takes_argument() && unused_arguments.empty()) {
    return in.Error("not enough arguments for all format specifiers");
  }
  return kOk;
}

// Returns the cursor's position after an `x`, `X` or `@` field. It may be past
// `end`.
size_t Move(const Field& field, size_t cursor, size_t end) {
  switch (field.kind) {
    case FieldType::kForward:
      return cursor + field.Items(end - cursor);
    case FieldType::kBack:
      return cursor - std::min(field.Items(cursor), cursor);
    default:
      return field.Items(end);
  }
}

// Locates the digits of a `b`, `B`, `h` or `H` field within its bytes. It
// copies what it needs from the Field so that the compiler can keep that in
// registers, although writes through a char pointer may alias the Field.
struct DigitLayout {
  explicit DigitLayout(const Field& field)
      : bits(field.bits), mirror(field.is_big_endian ? 8 - bits : 0) {}

  size_t ByteOf(size_t index) const { return index * bits / 8; }
  size_t ShiftOf(size_t index) const { return index * bits % 8 ^ mirror; }

  size_t bits;
  size_t mirror;
};

// Converts an item between the field's byte order and the machine's.
template <typename Unsigned>
Unsigned Reorder(const Field& field, Unsigned bits) {
  if (field.is_big_endian == (std::endian::native == std::endian::big)) {
    return bits;
  }
  return static_cast<Unsigned>(__builtin_bswap64(bits) >>
                               (64 - 8 * sizeof(Unsigned)));
}

// Calls `function` with a zero of the unsigned type that holds one item.
template <typename Function>
auto WithItemType(const Field& field, Function function) {
  switch (field.bits) {
    case 8:
      return function(uint8_t{});
    case 16:
      return function(uint16_t{});
    case 32:
      return function(uint32_t{});
    default:
      return function(uint64_t{});
  }
}

// ---- binary format

// Counts the items that `field` writes, and checks that a list has them.
Code CountItems(Interp& in, const Field& field, const Value& value,
                size_t* items) {
  if (!field.is_numeric() || !field.has_count()) {
    *items = field.Items(field.wants_all ? Chars(value).size() : 0);
    return kOk;
  }
  List list;
  TCL_TRY(GetList(in, value, &list));
  *items = field.Items(list.size());
  if (*items <= list.size()) return kOk;
  return in.Error("number of elements in list does not match count");
}

// Checks the format and computes the size of the result, without writing it.
Code Measure(Interp& in, FormatReader format, Args values, size_t* size) {
  size_t cursor = 0;
  for (Field field; ReadField(format, &field);) {
    TCL_TRY(CheckField(in, field, values));
    if (field.takes_argument()) {
      size_t items = 0;
      TCL_TRY(CountItems(in, field, values.front(), &items));
      values = values.subspan(1);
      cursor += field.BytesFor(items);
    } else if (field.kind == FieldType::kForward && field.wants_all) {
      return in.Error(R"(cannot use "*" in format string with "x")");
    } else {
      cursor = Move(field, cursor, *size);
    }
    *size = std::max(*size, cursor);
  }
  return kOk;
}

Code GetRealBits(Interp& in, const Field& field, const Value& value,
                 uint64_t* bits) {
  if (Classify(value) == NumberKind::kNone) {
    return ExpectedError(in, "floating-point number", value);
  }
  const double d = NearestDouble(value);
  constexpr double kMaxFloat = std::numeric_limits<float>::max();
  *bits = field.bits == 64 ? std::bit_cast<uint64_t>(d)
                           : std::bit_cast<uint32_t>(static_cast<float>(
                                 std::clamp(d, -kMaxFloat, kMaxFloat)));
  return kOk;
}

Code GetItemBits(Interp& in, const Field& field, const Value& value,
                 uint64_t* bits) {
  if (field.kind == FieldType::kReal) {
    return GetRealBits(in, field, value, bits);
  }
  int64_t word = value.small_int();
  if (!value.is_small_int()) TCL_TRY(GetWide(in, value, &word));
  *bits = word;
  return kOk;
}

Code WriteNumbers(Interp& in, const Field& field, Args numbers, char* out) {
  return WithItemType(field, [&]<typename Unsigned>(Unsigned item) {
    for (size_t i = 0; i < numbers.size(); ++i) {
      PollAtItem(i);
      uint64_t bits = 0;
      TCL_TRY(GetItemBits(in, field, numbers[i], &bits));
      item = Reorder(field, static_cast<Unsigned>(bits));
      std::memcpy(out + i * sizeof item, &item, sizeof item);
    }
    return kOk;
  });
}

Code WriteDigits(Interp& in, const Field& field, const Value& value,
                 size_t items, char* out) {
  std::fill_n(out, field.BytesFor(items), '\0');
  const Text text(value);
  const std::string_view digits = text.view().substr(0, items);
  const DigitLayout layout(field);
  int byte = 0;
  for (size_t i = 0; i < digits.size(); ++i) {
    PollAtItem(i);
    const int digit = DigitValue(digits[i]);
    if (digit >> layout.bits != 0) {
      return in.Error(Cat("expected ",
                          field.bits == 1 ? "binary" : "hexadecimal",
                          " string but got \"", value, "\" instead"));
    }
    if (i * layout.bits % 8 == 0) byte = 0;
    byte |= digit << layout.ShiftOf(i);
    out[layout.ByteOf(i)] = static_cast<char>(byte);
  }
  return kOk;
}

// Returns the low bytes of up to `count` characters from index `first`. Only
// wide text needs `scratch`, which then holds the result.
std::string_view LowBytes(const Chars& chars, size_t first, size_t count,
                          String* scratch) {
  if (!chars.is_wide()) return chars.narrow().substr(first, count);
  const std::u32string_view part = chars.wide().substr(first, count);
  PollIfLong(part.size());
  scratch->resize(part.size());
  std::copy(part.begin(), part.end(), scratch->begin());
  return *scratch;
}

Code WriteField(Interp& in, const Field& field, const Value& value,
                size_t items, char* out) {
  if (field.kind == FieldType::kBytes) {
    const Chars chars(value);
    String scratch;
    const size_t copied = LowBytes(chars, 0, items, &scratch).copy(out, items);
    std::fill(out + copied, out + items, field.letter == 'A' ? ' ' : '\0');
    return kOk;
  }
  if (field.kind == FieldType::kDigits) {
    return WriteDigits(in, field, value, items, out);
  }
  if (!field.has_count()) return WriteNumbers(in, field, {&value, 1}, out);
  List list;
  TCL_TRY(GetList(in, value, &list));
  return WriteNumbers(in, field, list.elements().first(items), out);
}

// Writes the result to `out`, which is zero-filled and has the size that
// Measure computed.
Code Write(Interp& in, FormatReader format, Args values, char* out) {
  size_t cursor = 0;
  size_t end = 0;
  for (Field field; ReadField(format, &field);) {
    if (field.takes_argument()) {
      size_t items = 0;
      TCL_TRY(CountItems(in, field, values.front(), &items));
      TCL_TRY(WriteField(in, field, values.front(), items, out + cursor));
      values = values.subspan(1);
      cursor += field.BytesFor(items);
    } else {
      if (field.kind == FieldType::kForward) {
        std::fill_n(out + cursor, field.Items(0), '\0');
      }
      cursor = Move(field, cursor, end);
    }
    end = std::max(end, cursor);
  }
  return kOk;
}

Code BinaryFormatCommand(Interp& in, Args args) {
  const FormatReader format(args[1].str());
  size_t size = 0;
  TCL_TRY(Measure(in, format, args.subspan(2), &size));
  if (size > Value::kMaxSize) Budget::ThrowOutOfMemory();
  String bytes(size, '\0');
  TCL_TRY(Write(in, format, args.subspan(2), bytes.data()));
  return in.Ok(BinaryValue(bytes));
}

// ---- binary scan

template <typename Unsigned>
Value ReadNumber(const Field& field, const char* data) {
  Unsigned bits = 0;
  std::memcpy(&bits, data, sizeof bits);
  bits = Reorder(field, bits);
  if constexpr (sizeof bits == sizeof(double)) {
    if (field.kind == FieldType::kReal) {
      return Value::Double(std::bit_cast<double>(bits));
    }
    if (field.is_unsigned) return UnsignedValue(bits);
  } else if constexpr (sizeof bits == sizeof(float)) {
    if (field.kind == FieldType::kReal) {
      return Value::Double(std::bit_cast<float>(bits));
    }
  }
  return Value::Int(field.is_unsigned
                        ? static_cast<int64_t>(bits)
                        : static_cast<std::make_signed_t<Unsigned>>(bits));
}

Value ReadNumbers(const Field& field, const char* data, size_t items) {
  return WithItemType(field, [&]<typename Unsigned>(Unsigned item) {
    if (!field.has_count()) return ReadNumber<Unsigned>(field, data);
    List numbers;
    numbers.Reserve(items);
    for (size_t i = 0; i < items; ++i) {
      PollAtItem(i);
      numbers.Append(ReadNumber<Unsigned>(field, data + i * sizeof item));
    }
    return std::move(numbers).ToValue();
  });
}

Value ReadDigits(const Field& field, const char* data, size_t items) {
  if (items == 0) return Value::Empty();
  char* out = nullptr;
  Value digits = Value::Uninitialized(items, &out);
  const DigitLayout layout(field);
  const int mask = (1 << field.bits) - 1;
  for (size_t i = 0; i < items; ++i) {
    PollAtItem(i);
    const auto byte = static_cast<uint8_t>(data[layout.ByteOf(i)]);
    out[i] = "0123456789abcdef"[byte >> layout.ShiftOf(i) & mask];
  }
  return digits;
}

// Decodes one field. `data` holds exactly that field's bytes.
Value ReadValue(const Field& field, std::string_view data, size_t items) {
  if (field.is_numeric()) return ReadNumbers(field, data.data(), items);
  if (field.kind == FieldType::kDigits) {
    return ReadDigits(field, data.data(), items);
  }
  if (field.letter == 'A') {
    constexpr std::string_view kPadding(" \0", 2);
    data = data.substr(0, data.find_last_not_of(kPadding) + 1);
  }
  return BinaryValue(data);
}

Code BinaryScanCommand(Interp& in, Args args) {
  FormatReader format(args[2].str());
  const Chars data(args[1]);
  String scratch;
  const Args names = args.subspan(3);
  size_t assigned = 0;
  size_t cursor = 0;
  for (Field field; ReadField(format, &field);) {
    TCL_TRY(CheckField(in, field, names.subspan(assigned)));
    if (!field.takes_argument()) {
      cursor = std::min(Move(field, cursor, data.size()), data.size());
      continue;
    }
    const size_t left = data.size() - cursor;
    const size_t items = field.Items(left * 8 >> std::countr_zero(field.bits));
    const size_t size = field.BytesFor(items);
    if (size > left) break;
    TCL_TRY(SetVar(
        in, names[assigned++],
        ReadValue(field, LowBytes(data, cursor, size, &scratch), items)));
    cursor += size;
  }
  return in.Ok(assigned);
}

constexpr Builtin kCommands[] = {
    {"tcl::binary::format", 1, kMany, "formatString ?arg ...?",
     BinaryFormatCommand},
    {"tcl::binary::scan", 2, kMany, "value formatString ?varName ...?",
     BinaryScanCommand},
};

constexpr BuiltinEnsemble kEnsembles[] = {{"binary", "tcl::binary"}};

}  // namespace

Family BinaryFamily() {
  return {.commands = kCommands, .ensembles = kEnsembles};
}

}  // namespace tcl
