// The `string` ensemble, and its subcommands that measure, cut and build.
#include <algorithm>
#include <cstring>
#include <utility>

#include "interp/commands/support/raw_text.h"
#include "interp/commands/support/slices.h"
#include "interp/commands/text/families.h"
#include "interp/value/chars.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/vm/convert.h"
#include "interp/vm/instructions/release_word.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

Code LengthCommand(Interp& in, Args args) {
  if (!args[1].is_object()) return in.Ok(CountChars(Text(args[1])));
  return in.Ok(Chars(args[1]).size());
}

Code BytelengthCommand(Interp& in, Args args) {
  // Tcl's own encoding spends two bytes on U+0000.
  const Text text(args[1]);
  const std::string_view bytes = text;
  return in.Ok(bytes.size() + std::count(bytes.begin(), bytes.end(), '\0'));
}

Code IndexCommand(Interp& in, Args args) {
  const Chars chars(args[1]);
  int64_t index = 0;
  TCL_TRY(GetIndex(in, args[2], LastIndex(chars.size()), &index));
  if (!IsWithin(index, chars.size())) return in.Ok();
  return in.Ok(Value::Char(chars[index]));
}

Code RangeCommand(Interp& in, Args args) {
  const Chars chars(args[1]);
  Slice slice;
  TCL_TRY(GetSlice(in, args[2], args[3], chars.size(), &slice));
  if (slice.count == chars.size()) return in.Ok(args[1]);
  return in.Ok(chars.Slice(slice.first, slice.count));
}

Code ReplaceCommand(Interp& in, Args args) {
  const size_t size = Chars(args[1]).size();
  const int64_t end = LastIndex(size);
  int64_t first = 0;
  int64_t last = 0;
  TCL_TRY(GetIndex(in, args[2], end, &first));
  TCL_TRY(GetIndex(in, args[3], end, &last));
  if (last < 0 || first > end || last < first) return in.Ok(args[1]);
  const Slice slice = Slice::Between(first, last, size);
  const Value replacement = args.size() == 5 ? args[4] : Value::Empty();
  const Chars with(replacement);
  Value text = TakeWord(in, args[1]);
  if (with.size() == slice.count && OverwriteChars(&text, slice.first, with)) {
    return in.Ok(std::move(text));
  }
  return in.Ok(Chars(text).Replaced(slice.first, slice.count, with));
}

Code CatCommand(Interp& in, Args args) {
  if (args.size() > 2 && IsWorthExtending(args[1])) {
    if (Value head = ReleaseWord(in, args[1])) {
      ExtendValue(&head, args.subspan(2));
      return in.Ok(std::move(head));
    }
  }
  return in.Ok(JoinValues(args.subspan(1)));
}

// Creates a value of `size` bytes, which `fill` writes. It is binary data if
// `model` is, and otherwise a string.
template <typename Fill>
Value MakeLike(const RawText& model, size_t size, Fill fill) {
  if (model.is_binary()) {
    String bytes(size, '\0');
    fill(bytes.data());
    return BinaryValue(bytes);
  }
  char* bytes = nullptr;
  Value result = Value::Uninitialized(size, &bytes);
  fill(bytes);
  return result;
}

Code RepeatCommand(Interp& in, Args args) {
  int count = 0;
  TCL_TRY(GetInt(in, args[2], &count));
  if (count == 1) return in.Ok(args[1]);
  const RawText text(args[1]);
  const std::string_view unit = text.bytes();
  if (count < 1 || unit.empty()) return in.Ok();
  const size_t size = unit.size() * count;
  if (size > Value::kMaxSize) {
    return in.Error(Cat("result exceeds max size for a Tcl value (",
                        Value::kMaxSize, " bytes)"),
                    {"TCL", "MEMORY"});
  }
  return in.Ok(MakeLike(text, size, [&](char* out) {
    std::memcpy(out, unit.data(), unit.size());
    // Double the copied block for as long as it fits in the processor's cache.
    constexpr size_t kLargeBlock = 16384;
    size_t block = unit.size();
    for (size_t done = block; done < size;) {
      Poll();
      std::memcpy(out + done, out, std::min(block, size - done));
      done += block;
      if (block < kLargeBlock) block = done;
    }
  }));
}

Code ReverseCommand(Interp& in, Args args) {
  const RawText text(args[1]);
  if (text.bytes().size() < 2) return in.Ok(args[1]);
  return in.Ok(MakeLike(text, text.bytes().size(), [&text](char* out) {
    if (text.is_binary() || IsAscii(text.bytes())) {
      std::reverse_copy(text.begin(), text.end(), out);
      return;
    }
    for (const char* cursor = text.end(); cursor != text.begin();) {
      Poll();
      const char* const stop = cursor;
      text.Previous(cursor);
      out = std::copy(cursor, stop, out);
    }
  }));
}

enum class Case { kLower, kTitle, kUpper };

char32_t ConvertChar(char32_t c, Case wanted, bool is_first) {
  if (wanted == Case::kUpper) return ToUpper(c);
  if (wanted == Case::kLower) return ToLower(c);
  if (is_first) return ToTitle(c);
  // Georgian has no title case: its capitals are for whole words.
  const bool is_georgian_capital = c >= 0x1C90 && c <= 0x1CBF;
  return is_georgian_capital ? c : ToLower(c);
}

Value ConvertAscii(std::string_view text, Case wanted) {
  char* out = nullptr;
  Value result = Value::Uninitialized(text.size(), &out);
  const char from = wanted == Case::kUpper ? 'a' : 'A';
  std::transform(text.begin(), text.end(), out, [from](char c) {
    return static_cast<char>(static_cast<uint8_t>(c - from) < 26 ? c ^ 0x20
                                                                 : c);
  });
  out[0] = static_cast<char>(ConvertChar(text[0], wanted, /*is_first=*/true));
  return result;
}

Value ConvertCase(std::string_view text, Case wanted) {
  if (text.size() > 1 && IsAscii(text)) return ConvertAscii(text, wanted);
  String out;
  out.reserve(text.size());
  for (const char* cursor = text.begin(); cursor != text.end();) {
    Poll();
    const char* const start = cursor;
    const char32_t c = NextChar(cursor);
    char bytes[kMaxUtf8Size];
    const size_t size =
        EncodeChar(ConvertChar(c, wanted, start == text.begin()), bytes);
    // As in tclsh, a character stays as it is if its UTF-8 would grow.
    const std::string_view original(start, cursor);
    out.append(size > original.size() ? original
                                      : std::string_view(bytes, size));
  }
  return Value(out);
}

template <Case kWanted>
Code CaseCommand(Interp& in, Args args) {
  if (args.size() == 2) return in.Ok(ConvertCase(Text(args[1]), kWanted));
  const Chars chars(args[1]);
  int64_t first = 0;
  TCL_TRY(GetIndex(in, args[2], LastIndex(chars.size()), &first));
  int64_t last = std::max<int64_t>(first, 0);
  if (args.size() == 4) {
    TCL_TRY(GetIndex(in, args[3], LastIndex(chars.size()), &last));
  }
  const Slice slice = Slice::Between(first, last, chars.size());
  if (slice.count == 0) return in.Ok(args[1]);
  const Value part = chars.Slice(slice.first, slice.count);
  const Value converted = ConvertCase(Text(part), kWanted);
  return in.Ok(chars.Replaced(slice.first, slice.count, Chars(converted)));
}

enum Side { kLeft = 1, kRight = 2, kBothSides = kLeft | kRight };

template <typename Predicate>
Value TrimChars(const Value& value, Side sides, Predicate is_trimmed) {
  const Chars chars(value);
  size_t begin = 0;
  size_t end = chars.size();
  for (; (sides & kLeft) != 0 && begin != end && is_trimmed(chars[begin]);
       ++begin)
    Poll();
  for (; (sides & kRight) != 0 && begin != end && is_trimmed(chars[end - 1]);
       --end)
    Poll();
  return end - begin == chars.size() ? value : chars.Slice(begin, end - begin);
}

template <typename Predicate>
Value Trim(const Value& value, Side sides, Predicate is_trimmed) {
  if (IsBareChars(value)) return TrimChars(value, sides, is_trimmed);
  const RawText text(value);
  const char* begin = text.begin();
  const char* end = text.end();
  for (const char* cursor = begin;
       (sides & kLeft) != 0 && begin != end && is_trimmed(text.Next(cursor));
       begin = cursor) {
    Poll();
  }
  for (const char* cursor = end; (sides & kRight) != 0 && begin != end &&
                                 is_trimmed(text.Previous(cursor));
       end = cursor) {
    Poll();
  }
  if (begin == text.begin() && end == text.end()) return value;
  return text.ValueOf({begin, end});
}

template <Side kSides>
Code TrimCommand(Interp& in, Args args) {
  if (args.size() == 2) {
    return in.Ok(Trim(args[1], kSides, [](char32_t c) {
      return c < 0x80 ? c == 0 || IsSpace(static_cast<char>(c))
                      : IsInClass(c, CharClass::kSpace);
    }));
  }
  const CharList set(Text(args[2]).view());
  return in.Ok(
      Trim(args[1], kSides, [&set](char32_t c) { return set.Contains(c); }));
}

bool IsWordChar(char32_t c) { return IsInClass(c, CharClass::kWordChar); }

Code WordstartCommand(Interp& in, Args args) {
  const Chars chars(args[1]);
  int64_t index = 0;
  TCL_TRY(GetIndex(in, args[2], LastIndex(chars.size()), &index));
  index = std::min(index, LastIndex(chars.size()));
  if (index <= 0) return in.Ok(0);
  if (!IsWordChar(chars[index])) return in.Ok(index);
  for (; index > 0 && IsWordChar(chars[index - 1]); --index) Poll();
  return in.Ok(index);
}

Code WordendCommand(Interp& in, Args args) {
  const Chars chars(args[1]);
  int64_t index = 0;
  TCL_TRY(GetIndex(in, args[2], LastIndex(chars.size()), &index));
  size_t end = ClampIndex(index, chars.size());
  if (end < chars.size() && !IsWordChar(chars[end])) return in.Ok(end + 1);
  for (; end < chars.size() && IsWordChar(chars[end]); ++end) Poll();
  return in.Ok(end);
}

constexpr std::string_view kCaseUsage = "string ?first? ?last?";
constexpr std::string_view kTrimUsage = "string ?chars?";

constexpr Builtin kCommands[] = {
    {"tcl::string::bytelength", 1, 1, "string", BytelengthCommand},
    {"tcl::string::cat", 0, kMany, "", CatCommand},
    {"tcl::string::index", 2, 2, "string charIndex", IndexCommand},
    {"tcl::string::length", 1, 1, "string", LengthCommand},
    {"tcl::string::range", 3, 3, "string first last", RangeCommand},
    {"tcl::string::repeat", 2, 2, "string count", RepeatCommand},
    {"tcl::string::replace", 3, 4, "string first last ?string?",
     ReplaceCommand},
    {"tcl::string::reverse", 1, 1, "string", ReverseCommand},
    {"tcl::string::tolower", 1, 3, kCaseUsage, CaseCommand<Case::kLower>},
    {"tcl::string::totitle", 1, 3, kCaseUsage, CaseCommand<Case::kTitle>},
    {"tcl::string::toupper", 1, 3, kCaseUsage, CaseCommand<Case::kUpper>},
    {"tcl::string::trim", 1, 2, kTrimUsage, TrimCommand<kBothSides>},
    {"tcl::string::trimleft", 1, 2, kTrimUsage, TrimCommand<kLeft>},
    {"tcl::string::trimright", 1, 2, kTrimUsage, TrimCommand<kRight>},
    {"tcl::string::wordend", 2, 2, "string index", WordendCommand},
    {"tcl::string::wordstart", 2, 2, "string index", WordstartCommand},
};

constexpr BuiltinEnsemble kEnsembles[] = {{"string", "tcl::string"}};

}  // namespace

Family StringFamily() {
  return {.commands = kCommands, .ensembles = kEnsembles};
}

}  // namespace tcl
