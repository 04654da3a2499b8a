// The `string is` command.
#include <algorithm>
#include <array>
#include <optional>

#include "interp/commands/support/raw_text.h"
#include "interp/commands/text/families.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// The result of a class test: nothing if the string is of the class, and
// otherwise the index at which it fails, or -1 for a number that is too large.
using Failure = std::optional<int64_t>;

template <CharClass kClass>
Failure TestChars(const Value& value) {
  const RawText text(value);
  int64_t index = 0;
  for (const char* cursor = text.begin(); cursor != text.end(); ++index) {
    PollIfLong(index);
    if (!IsInClass(text.Next(cursor), kClass)) return index;
  }
  return {};
}

Failure FailUnless(bool holds, int64_t index) {
  return holds ? Failure() : index;
}

Failure TestBoolean(const Value& value) {
  return FailUnless(ParseBooleanWord(Text(value)).has_value(), 0);
}

template <bool kWanted>
Failure TestTruth(const Value& value) {
  return FailUnless(ParseBooleanWord(Text(value)) == kWanted, 0);
}

// Returns the length of the longest prefix that is a number, including the
// white space around it.
int64_t NumberSize(std::string_view text, bool integer_only) {
  const char* const start = std::find_if_not(text.begin(), text.end(), IsSpace);
  size_t size = 0;
  if (!ParseNumberPrefix({start, text.end()}, integer_only, &size)) return 0;
  return std::find_if_not(start + size, text.end(), IsSpace) - text.begin();
}

Failure TestDouble(const Value& value) {
  if (Classify(value) != NumberKind::kNone) return {};
  return NumberSize(Text(value), /*integer_only=*/false);
}

Failure TestEntier(const Value& value) {
  const NumberKind kind = Classify(value);
  if (kind == NumberKind::kInt || kind == NumberKind::kBig) return {};
  return NumberSize(Text(value), /*integer_only=*/true);
}

// Tcl 8.6 accepts any integer whose magnitude fits in 32 unsigned bits.
Failure TestInteger(const Value& value) {
  if (const Failure failure = TestEntier(value)) return failure;
  constexpr int64_t kLimit = UINT32_MAX;
  return FailUnless(Classify(value) == NumberKind::kInt &&
                        IntOf(value) >= -kLimit && IntOf(value) <= kLimit,
                    -1);
}

Failure TestWideInteger(const Value& value) {
  if (const Failure failure = TestEntier(value)) return failure;
  if (Classify(value) == NumberKind::kInt) return {};
  // The magnitude must be below 2^64. Values near that limit round to it as
  // doubles, so the low 64 bits decide which side they are on.
  const double nearest = NearestDouble(value);
  const int64_t low = WrapToInt64(value);
  if (nearest == 0x1p64) return FailUnless(low < 0, -1);
  if (nearest == -0x1p64) return FailUnless(low > 0, -1);
  return FailUnless(nearest > -0x1p64 && nearest < 0x1p64, -1);
}

Failure TestList(const Value& value) {
  List list;
  ListError error;
  if (ToList(value, &list, &error)) return {};
  return CountChars(value.str().substr(0, error.offset));
}

struct StringClass {
  std::string_view name;
  Failure (*test)(const Value& value);
};

// In the order in which the error message names them.
constexpr StringClass kClasses[] = {
    {"alnum", TestChars<CharClass::kAlnum>},
    {"alpha", TestChars<CharClass::kAlpha>},
    {"ascii", TestChars<CharClass::kAscii>},
    {"control", TestChars<CharClass::kControl>},
    {"boolean", TestBoolean},
    {"digit", TestChars<CharClass::kDigit>},
    {"double", TestDouble},
    {"entier", TestEntier},
    {"false", TestTruth<false>},
    {"graph", TestChars<CharClass::kGraph>},
    {"integer", TestInteger},
    {"list", TestList},
    {"lower", TestChars<CharClass::kLower>},
    {"print", TestChars<CharClass::kPrint>},
    {"punct", TestChars<CharClass::kPunct>},
    {"space", TestChars<CharClass::kSpace>},
    {"true", TestTruth<true>},
    {"upper", TestChars<CharClass::kUpper>},
    {"wideinteger", TestWideInteger},
    {"wordchar", TestChars<CharClass::kWordChar>},
    {"xdigit", TestChars<CharClass::kXDigit>},
};

constexpr auto kClassNames = [] {
  std::array<std::string_view, std::size(kClasses)> names;
  for (size_t i = 0; i < names.size(); ++i) names[i] = kClasses[i].name;
  return names;
}();

// The fast path for a class's full name. Returns its index, or else the number
// of classes.
size_t FindClass(std::string_view word) {
  static constexpr auto kFirstByInitial = [] {
    std::array<uint8_t, 256> table{};
    for (size_t i = kClassNames.size(); i-- > 0;) table[kClassNames[i][0]] = i;
    return table;
  }();
  size_t i = word.empty() ? 0 : kFirstByInitial[static_cast<uint8_t>(word[0])];
  while (i < kClassNames.size() && !SameBytes(word, kClassNames[i])) ++i;
  return i;
}

Code IsCommand(Interp& in, Args args) {
  enum class Option { kStrict, kFailIndex };
  static constexpr std::string_view kOptions[] = {"-strict", "-failindex"};
  size_t number = FindClass(args[1].str());
  if (number == kClassNames.size())
    TCL_TRY(GetOption(in, args[1], kClassNames, &number, "class"));
  const StringClass& wanted = kClasses[number];
  bool is_strict = false;
  const Value* variable = nullptr;
  for (size_t i = 2; i + 1 < args.size(); ++i) {
    Option option = Option::kStrict;
    if (args[i] != "-strict")
      TCL_TRY(GetOption(in, args[i], kOptions, &option));
    if (option == Option::kStrict) {
      is_strict = true;
    } else if (++i + 1 < args.size()) {
      variable = &args[i];
    } else {
      return in.WrongArgs(args.first(1),
                          Cat(wanted.name, " ?-strict? ?-failindex var? str"));
    }
  }
  // The empty string is a list, even with -strict.
  const Failure failure = wanted.test != TestList && args.back().empty()
                              ? FailUnless(!is_strict, 0)
                              : wanted.test(args.back());
  if (failure && variable != nullptr) {
    TCL_TRY(SetVar(in, *variable, Value::Int(*failure)));
  }
  return in.Ok(!failure);
}

constexpr Builtin kCommands[] = {
    {"tcl::string::is", 2, 5, "class ?-strict? ?-failindex var? str",
     IsCommand},
};

}  // namespace

Family StringIsFamily() { return {.commands = kCommands}; }

}  // namespace tcl
