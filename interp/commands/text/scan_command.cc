// The `scan` command. A format is checked and compiled to directives once, and
// the result is cached in the format's value.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "interp/commands/support/format_reader.h"
#include "interp/commands/text/families.h"
#include "interp/value/big_int.h"
#include "interp/value/number.h"
#include "interp/value/number_syntax.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/value/utf8.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// The characters of a %[...] conversion.
struct BracketSet {
  bool Contains(char32_t c) const {
    const auto covers = [c](std::pair<char32_t, char32_t> range) {
      return c >= range.first && c <= range.second;
    };
    return std::any_of(ranges.begin(), ranges.end(), covers) != is_negated;
  }

  bool is_negated = false;
  Vector<std::pair<char32_t, char32_t>> ranges;
};

struct Directive {
  enum Kind : uint8_t {
    kSpace,
    kLiteral,
    kOffset,
    kChar,
    kWord,
    kSet,
    kInteger,
    kDouble,
  };

  Kind kind = kLiteral;
  char32_t letter = 0;  // The literal, or the conversion character.
  bool is_unlimited = false;
  size_t width = 0;  // 0 for no limit.
  // Which variable or list element gets the value. Unset for a literal, white
  // space or "%*".
  std::optional<size_t> slot;
  BracketSet set;
};

struct CompiledFormat final : RefCounted {
  // The number of variables that the format was checked against.
  size_t variable_count = 0;
  size_t slot_count = 0;
  Vector<Directive> directives;
};

bool IsBlank(char32_t c) { return IsInClass(c, CharClass::kSpace); }

// ---- Reading the format.

class FormatCompiler {
 public:
  FormatCompiler(Interp& in, std::string_view text, CompiledFormat* format)
      : in_(in), text_(text), format_(*format) {}

  Code Run() {
    while (!text_.at_end()) {
      Poll();
      Directive directive{.letter = text_.TakeChar()};
      if (IsBlank(directive.letter)) {
        directive.kind = Directive::kSpace;
      } else if (directive.letter == '%' && !text_.Take('%')) {
        TCL_TRY(ReadField(&directive));
      }
      format_.directives.push_back(std::move(directive));
    }
    return CheckSlots();
  }

 private:
  bool HasNoVariable(size_t slot) const {
    return format_.variable_count > 0 && slot >= format_.variable_count;
  }

  Code ChooseSlot(Directive* field) {
    const std::optional<size_t> position = text_.TakePosition();
    TCL_TRY(numbering_.AddField(in_, position.has_value()));
    field->slot = position.has_value() ? *position - 1 : format_.slot_count;
    if (*field->slot >= Value::kMaxSize || HasNoVariable(*field->slot)) {
      return numbering_.MissingArgumentError(
          in_, "different numbers of variable names and field specifiers");
    }
    format_.slot_count = std::max(format_.slot_count, *field->slot + 1);
    return kOk;
  }

  Code ReadField(Directive* field) {
    if (!text_.Take('*')) TCL_TRY(ChooseSlot(field));
    const std::optional<size_t> width = text_.TakeCount();
    field->width = width.value_or(0);
    bool has_size = text_.Take('l');
    field->is_unlimited = has_size && text_.Take('l');
    if (!has_size) has_size = text_.Take('L');
    if (!has_size) text_.Take('h');
    field->letter = text_.TakeChar();
    TCL_TRY(ChooseKind(field));

    if (field->kind == Directive::kChar && width.has_value()) {
      return FormatError(
          in_, "field width may not be specified in %c conversion", "BADWIDTH");
    }
    if (has_size && field->kind != Directive::kInteger &&
        field->kind != Directive::kDouble) {
      return FormatError(in_,
                         Cat("field size modifier may not be specified in %",
                             Value::Char(field->letter), " conversion"),
                         "BADSIZE");
    }
    if (field->letter == 'u' && field->is_unlimited) {
      return FormatError(in_, "unsigned bignum scans are invalid",
                         "BADUNSIGNED");
    }
    return field->kind == Directive::kSet ? ReadSet(&field->set) : kOk;
  }

  Code ChooseKind(Directive* field) {
    constexpr std::pair<std::u32string_view, Directive::Kind> kConversions[] = {
        {U"bdiouxX", Directive::kInteger}, {U"eEfgG", Directive::kDouble},
        {U"c", Directive::kChar},          {U"n", Directive::kOffset},
        {U"s", Directive::kWord},          {U"[", Directive::kSet},
    };
    for (const auto& [letters, kind] : kConversions) {
      if (letters.find(field->letter) != std::u32string_view::npos) {
        field->kind = kind;
        return kOk;
      }
    }
    return FormatError(in_,
                       Cat("bad scan conversion character \"",
                           Value::Char(field->letter), "\""),
                       "BADTYPE");
  }

  // Parses a %[...] set. A "]" that comes first, and a "-" that comes first or
  // last, are literal members.
  Code ReadSet(BracketSet* set) {
    set->is_negated = text_.Take('^');
    const size_t size = text_.rest().find(']', 1);
    if (size == std::string_view::npos) {
      return FormatError(in_, "unmatched [ in format string", "BRACKET");
    }
    FormatReader members(text_.TakeBytes(size));
    text_.Take(']');
    const auto add = [set](char32_t a, char32_t b) {
      set->ranges.emplace_back(std::minmax(a, b));
    };
    char32_t low = 0;
    if (members.peek() == ']' || members.peek() == '-') {
      low = members.TakeChar();
      add(low, low);
    }
    while (!members.at_end()) {
      const char32_t c = members.TakeChar();
      if (members.peek() == '-') {
        low = c;
      } else if (c != '-') {
        add(c, c);
      } else if (members.at_end()) {
        add(low, low);
        add(c, c);
      } else {
        add(low, members.TakeChar());
      }
    }
    return kOk;
  }

  Code CheckSlots() {
    format_.slot_count = std::max(format_.slot_count, format_.variable_count);
    Vector<uint32_t> uses(format_.slot_count);
    for (const Directive& directive : format_.directives) {
      if (directive.slot.has_value()) ++uses[*directive.slot];
    }
    for (const uint32_t count : uses) {
      if (count > 1) {
        return FormatError(
            in_,
            "variable is assigned by multiple \"%n$\" conversion specifiers",
            "POLYASSIGNED");
      }
      if (count == 0 && format_.variable_count > 0) {
        return FormatError(
            in_, "variable is not assigned by any conversion specifiers",
            "UNASSIGNED");
      }
    }
    return kOk;
  }

  Interp& in_;
  FormatReader text_;
  CompiledFormat& format_;
  FieldNumbering numbering_;
};

Code GetCompiledFormat(Interp& in, const Value& text, size_t variable_count,
                       Ref<CompiledFormat>* format) {
  *format = text.cached<CompiledFormat>();
  if (*format && (*format)->variable_count == variable_count) return kOk;
  *format = New<CompiledFormat>();
  (*format)->variable_count = variable_count;
  TCL_TRY(FormatCompiler(in, text.str(), format->get()).Run());
  text.Cache(format->get());
  return kOk;
}

// ---- Reading numbers. ReadInteger and ReadDouble take the text after the
// sign, and return how many bytes they consumed, or 0 if there is no number.

// Steps over a prefix such as "0x", if a digit follows it.
bool SkipPrefix(std::string_view* text, char letter, int base) {
  if (text->size() < 3 || (*text)[0] != '0' || ((*text)[1] | 0x20) != letter ||
      DigitValue((*text)[2]) >= base) {
    return false;
  }
  text->remove_prefix(2);
  return true;
}

int ReadBase(char32_t conversion, std::string_view* text) {
  switch (conversion) {
    case 'i':
      if (SkipPrefix(text, 'x', 16)) return 16;
      return text->starts_with('0') ? 8 : 10;
    case 'x':
    case 'X':
      SkipPrefix(text, 'x', 16);
      return 16;
    case 'b':
      SkipPrefix(text, 'b', 2);
      return 2;
    case 'o':
      return 8;
    default:
      return 10;
  }
}

// A magnitude that fits in 64 unsigned bits wraps around. A larger one
// saturates.
int64_t ParseInt64(std::string_view digits, int base, bool is_negative) {
  uint64_t magnitude = 0;
  if (std::from_chars(digits.begin(), digits.end(), magnitude, base).ec !=
      std::errc()) {
    return is_negative ? INT64_MIN : INT64_MAX;
  }
  return static_cast<int64_t>(is_negative ? -magnitude : magnitude);
}

size_t ReadInteger(const Directive& field, std::string_view text,
                   bool is_negative, Value* value) {
  std::string_view digits = text;
  const int base = ReadBase(field.letter, &digits);
  digits = digits.substr(0, CountDigits(digits, base));
  if (digits.empty()) return 0;
  if (field.is_unlimited) {
    *value = ParseDigits(digits, base, is_negative);
    if (!*value) Budget::ThrowOutOfMemory();
  } else {
    const int64_t word = ParseInt64(digits, base, is_negative);
    *value = field.letter == 'u' ? UnsignedValue(word) : Value::Int(word);
  }
  return digits.end() - text.begin();
}

size_t ReadDouble(const Directive& field, std::string_view text,
                  bool is_negative, Value* value) {
  double d = 0;
  const size_t size = ParseUnsignedDouble(text, &d);
  if (std::isnan(d) && field.slot.has_value()) return 0;
  // "-0" is read as an integer, and so yields 0.0 rather than -0.0.
  const bool is_integer_zero = d == 0 && CountDigits(text, 10) == size;
  *value = Value::Double(is_negative && !is_integer_zero ? -d : d);
  return size;
}

// Whether `text`, which is not a number, could be the start of one.
bool IsUnfinishedNumber(const Directive& field, std::string_view text) {
  if (text.empty()) return true;
  if (field.kind != Directive::kDouble) return false;
  constexpr std::string_view kStarts[] = {".", "i", "in", "n", "na"};
  return std::any_of(std::begin(kStarts), std::end(kStarts),
                     [text](std::string_view start) {
                       return CompareIgnoringCase(text, start) == 0;
                     });
}

// ---- Reading the input.

class Scanner {
 public:
  explicit Scanner(std::string_view input) : input_(input), rest_(input) {}

  // Follows the directives until one fails, and fills in their slots.
  void Run(const CompiledFormat& format, std::span<Value> slots) {
    for (const Directive& directive : format.directives) {
      Poll();
      Value value;
      if (!Follow(directive, &value)) return;
      if (value) has_converted_ = true;
      if (directive.slot.has_value()) slots[*directive.slot] = std::move(value);
    }
  }

  // Whether the input ended before anything was converted.
  bool found_nothing() const { return ran_out_ && !has_converted_; }

 private:
  // Consumes characters while they match, up to `width` of them unless that is
  // 0.
  template <typename Predicate>
  std::string_view TakeWhile(size_t width, Predicate matches) {
    FormatReader ahead = rest_;
    size_t size = 0;
    for (size_t count = 0; !ahead.at_end() && (width == 0 || count < width) &&
                           matches(ahead.TakeChar());
         ++count) {
      Poll();
      size = rest_.rest().size() - ahead.rest().size();
    }
    return rest_.TakeBytes(size);
  }

  bool HasInput() {
    ran_out_ = rest_.at_end();
    return !ran_out_;
  }

  bool SkipBlanksToInput() {
    TakeWhile(0, IsBlank);
    return HasInput();
  }

  bool Follow(const Directive& directive, Value* value) {
    switch (directive.kind) {
      case Directive::kSpace:
        TakeWhile(0, IsBlank);
        return true;
      case Directive::kLiteral:
        return HasInput() && rest_.TakeChar() == directive.letter;
      case Directive::kOffset:
        *value = Offset();
        return true;
      case Directive::kChar:
        if (!HasInput()) return false;
        *value = Value::Int(rest_.TakeChar());
        return true;
      case Directive::kWord:
        if (!SkipBlanksToInput()) return false;
        *value = Value(
            TakeWhile(directive.width, [](char32_t c) { return !IsBlank(c); }));
        return true;
      case Directive::kSet:
        if (!HasInput()) return false;
        *value = Value(TakeWhile(directive.width, [&](char32_t c) {
          return directive.set.Contains(c);
        }));
        return !value->empty();
      default:
        return SkipBlanksToInput() && TakeNumber(directive, value);
    }
  }

  // Returns the value of %n. Tcl 8.6 counts the bytes of its modified UTF-8, in
  // which NUL takes two.
  Value Offset() {
    const size_t offset = input_.size() - rest_.rest().size();
    nuls_ += std::count(input_.begin() + counted_, input_.begin() + offset, 0);
    counted_ = offset;
    return Value::Int(static_cast<int64_t>(offset) + nuls_);
  }

  bool TakeNumber(const Directive& field, Value* value) {
    std::string_view text = rest_.rest();
    if (field.width > 0) text = FirstBytes(text, field.width);
    const bool fills_width = field.width == 0 || text.size() == field.width;
    const bool is_negative = text.starts_with('-');
    const size_t sign_size = is_negative || text.starts_with('+') ? 1 : 0;
    text.remove_prefix(sign_size);
    const size_t size = field.kind == Directive::kInteger
                            ? ReadInteger(field, text, is_negative, value)
                            : ReadDouble(field, text, is_negative, value);
    if (size == 0) {
      ran_out_ = fills_width && IsUnfinishedNumber(field, text);
      return false;
    }
    rest_.TakeBytes(sign_size + size);
    return true;
  }

  std::string_view input_;
  FormatReader rest_;
  bool ran_out_ = false;
  bool has_converted_ = false;
  size_t counted_ = 0;  // How much of the input `nuls_` covers.
  int64_t nuls_ = 0;
};

// Sets every variable that it can, and reports the error of the first that
// failed.
Code AssignVariables(Interp& in, Args names, Args values) {
  int assigned = 0;
  std::optional<Completion> failure;
  for (size_t i = 0; i < names.size(); ++i) {
    if (!values[i]) continue;
    ++assigned;
    if (SetVar(in, names[i], values[i]) != kOk) {
      Completion latest = std::exchange(in.completion, {});
      if (!failure.has_value()) failure = std::move(latest);
    }
  }
  if (!failure.has_value()) return in.Ok(assigned);
  in.completion = std::move(*failure);
  return kError;
}

Code ScanCommand(Interp& in, Args args) {
  const Args names = args.subspan(3);
  Ref<CompiledFormat> format;
  TCL_TRY(GetCompiledFormat(in, args[2], names.size(), &format));
  Vector<Value> values(format->slot_count);
  const Text input(args[1]);
  Scanner scanner(input);
  scanner.Run(*format, values);

  if (scanner.found_nothing()) return names.empty() ? in.Ok() : in.Ok(-1);
  if (!names.empty()) return AssignVariables(in, names, values);
  for (Value& value : values) {
    if (!value) value = Value::Empty();
  }
  return in.Ok(List(values));
}

constexpr Builtin kCommands[] = {
    {"scan", 2, kMany, "string format ?varName ...?", ScanCommand},
};

}  // namespace

Family ScanFamily() { return {.commands = kCommands}; }

}  // namespace tcl
