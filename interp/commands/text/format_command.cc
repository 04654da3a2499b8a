// The `format` command.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string_view>

#include "interp/commands/support/format_reader.h"
#include "interp/commands/text/families.h"
#include "interp/value/big_int.h"
#include "interp/value/chars.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

// One parsed conversion specifier.
struct Field {
  enum class Size { kShort, kWord, kUnlimited };

  bool left_justifies = false;
  bool pads_with_zeros = false;
  bool is_alternate = false;
  std::string_view positive_sign;
  size_t width = 0;
  std::optional<size_t> precision;
  Size size = Size::kWord;
  char conversion = '\0';
};

// An upper bound on the length of a formatted double, besides its precision.
constexpr size_t kDoubleOverhead =
    std::numeric_limits<double>::max_exponent10 + 12;

Code TooLargeError(Interp& in) {
  return FormatError(in, "max size for a Tcl value exceeded", "OVERFLOW");
}

void MakeUpperCase(String* text, size_t start) {
  for (size_t i = start; i < text->size(); ++i) {
    char& c = (*text)[i];
    if (c >= 'a' && c <= 'z') c = static_cast<char>(c - 'a' + 'A');
  }
}

// Inserts zeros at `at`, to bring `size` up to `wanted`.
void InsertZeros(size_t at, size_t size, size_t wanted, String* out) {
  if (size < wanted) out->insert(at, wanted - size, '0');
}

// Pads the `length` characters from `start` on to the field's width.
void Justify(const Field& field, size_t start, size_t length, char fill,
             String* out) {
  if (length >= field.width) return;
  out->insert(field.left_justifies ? out->size() : start, field.width - length,
              fill);
}

void AppendText(const Field& field, std::string_view text, String* out) {
  const size_t start = out->size();
  out->append(text);
  if (field.width == 0) return;
  Justify(field, start, CountChars(text), field.pads_with_zeros ? '0' : ' ',
          out);
}

// ---- Integers.

int BaseOf(char conversion) {
  switch (conversion) {
    case 'x':
    case 'X':
      return 16;
    case 'o':
      return 8;
    case 'b':
      return 2;
    default:
      return 10;
  }
}

// Appends the sign, any prefix and the digits. Returns where the digits start.
size_t AppendSignAndDigits(const Field& field, const Value& n, String* out) {
  const int base = BaseOf(field.conversion);
  const bool is_unlimited = field.size == Field::Size::kUnlimited;
  const bool is_signed =
      is_unlimited || field.conversion == 'd' || field.conversion == 'i';
  int64_t word = WrapToInt64(n);
  if (field.size == Field::Size::kShort) {
    word = is_signed ? static_cast<int16_t>(word) : word & UINT16_MAX;
  }
  const bool is_negative =
      is_unlimited ? IntegerSign(n) < 0 : is_signed && word < 0;
  if (is_negative) {
    out->push_back('-');
  } else if (is_signed && !field.positive_sign.empty()) {
    out->append(field.positive_sign);
  }
  if (field.is_alternate && (base == 2 || base == 16)) {
    out->append({'0', field.conversion});
  }

  const size_t start = out->size();
  if (field.is_alternate && base == 8 &&
      (is_unlimited ? IntegerSign(n) : word) != 0) {
    out->push_back('0');
  }
  if (is_unlimited) {
    AppendDigits(n, base, out);
  } else {
    const auto bits = static_cast<uint64_t>(word);
    char digits[std::numeric_limits<uint64_t>::digits];
    const char* end = std::to_chars(digits, std::end(digits),
                                    is_negative ? -bits : bits, base)
                          .ptr;
    out->append(digits, end - digits);
  }
  if (field.conversion == 'X') MakeUpperCase(out, start);
  return start;
}

Code AppendInteger(Interp& in, const Field& field, const Value& n,
                   String* out) {
  if (field.conversion == 'u' && field.size == Field::Size::kUnlimited) {
    return FormatError(in, "unsigned bignum format is invalid", "BADUNSIGNED");
  }
  const NumberKind kind = Classify(n);
  if (kind == NumberKind::kNone || kind == NumberKind::kDouble) {
    return ExpectedError(in, "integer", n);
  }
  if (field.precision.value_or(0) > Value::kMaxSize) return TooLargeError(in);
  const size_t start = out->size();
  const size_t digits = AppendSignAndDigits(field, n, out);
  if (field.precision.has_value()) {
    InsertZeros(digits, out->size() - digits, *field.precision, out);
  } else if (field.pads_with_zeros) {
    InsertZeros(digits, out->size() - start, field.width, out);
  }
  Justify(field, start, out->size() - start, ' ', out);
  return kOk;
}

// ---- Doubles. These avoid printf, whose output depends on the locale.

void AppendDecimal(double d, std::chars_format style, int precision,
                   String* out) {
  constexpr int kUsualPrecision = 64;
  char usual[kDoubleOverhead + kUsualPrecision];
  String large;
  if (precision > kUsualPrecision) large.resize(kDoubleOverhead + precision);
  char* buffer = large.empty() ? usual : large.data();
  const char* end = std::to_chars(buffer, buffer + kDoubleOverhead + precision,
                                  d, style, precision)
                        .ptr;
  out->append(buffer, end - buffer);
}

// Appends `d` as %g does, but keeps the trailing zeros.
void AppendAllSignificant(double d, int digits, String* out) {
  const size_t start = out->size();
  AppendDecimal(d, std::chars_format::scientific, digits - 1, out);
  const auto exponent = static_cast<int>(
      std::strtol(out->c_str() + out->rfind('e') + 1, nullptr, 10));
  if (exponent < -4 || exponent >= digits) return;
  out->resize(start);
  AppendDecimal(d, std::chars_format::fixed, digits - 1 - exponent, out);
}

// Appends `d`, which must be finite and not negative.
void AppendMagnitude(const Field& field, double d, String* out) {
  const size_t start = out->size();
  const auto precision = static_cast<int>(field.precision.value_or(6));
  if (field.conversion == 'f') {
    AppendDecimal(d, std::chars_format::fixed, precision, out);
  } else if (field.conversion == 'e' || field.conversion == 'E') {
    AppendDecimal(d, std::chars_format::scientific, precision, out);
  } else if (field.is_alternate) {
    AppendAllSignificant(d, std::max(precision, 1), out);
  } else {
    AppendDecimal(d, std::chars_format::general, precision, out);
  }
  if (field.is_alternate && out->find('.', start) == String::npos) {
    out->insert(std::min(out->find('e', start), out->size()), 1, '.');
  }
}

Code AppendDouble(Interp& in, const Field& field, const Value& value,
                  String* out) {
  double d = 0;
  TCL_TRY(GetDouble(in, value, &d));
  if (field.precision.value_or(0) > Value::kMaxSize - kDoubleOverhead) {
    return TooLargeError(in);
  }
  const size_t start = out->size();
  out->append(std::signbit(d) ? "-" : field.positive_sign);
  const size_t digits = out->size();
  if (std::isinf(d)) {
    out->append("inf");
  } else {
    AppendMagnitude(field, std::fabs(d), out);
    if (field.pads_with_zeros && !field.left_justifies) {
      InsertZeros(digits, out->size() - start, field.width, out);
    }
  }
  if (field.conversion == 'E' || field.conversion == 'G') {
    MakeUpperCase(out, digits);
  }
  Justify(field, start, out->size() - start, ' ', out);
  return kOk;
}

// ---- The format string.

class Formatter {
 public:
  Formatter(Interp& in, std::string_view format, Args values)
      : in_(in), format_(format), values_(values) {}

  Code Run() {
    while (!format_.at_end()) {
      Poll();
      if (!format_.Take('%')) {
        out_.append(format_.TakeBytes(format_.rest().find('%')));
      } else if (format_.Take('%')) {
        out_.push_back('%');
      } else {
        Field field;
        TCL_TRY(ReadField(&field));
        TCL_TRY(Convert(field, values_[next_++]));
      }
    }
    return in_.Ok(std::string_view(out_));
  }

 private:
  Code RequireValues(size_t count) {
    if (next_ < values_.size() && count <= values_.size() - next_) return kOk;
    return numbering_.MissingArgumentError(
        in_, "not enough arguments for all format specifiers");
  }

  // Takes the argument for a "*". The field's own argument must come after it.
  Code TakeStarValue(int64_t* n) {
    TCL_TRY(RequireValues(2));
    int value = 0;
    TCL_TRY(GetInt(in_, values_[next_++], &value));
    *n = value;
    return kOk;
  }

  void ReadFlags(Field* field) {
    while (true) {
      if (format_.Take('0')) {
        field->pads_with_zeros = true;
      } else if (format_.Take('-')) {
        field->left_justifies = true;
      } else if (format_.Take('#')) {
        field->is_alternate = true;
      } else if (format_.Take('+')) {
        field->positive_sign = "+";
      } else if (format_.Take(' ')) {
        if (field->positive_sign.empty()) field->positive_sign = " ";
      } else {
        return;
      }
    }
  }

  Code ReadWidthAndPrecision(Field* field) {
    int64_t starred = 0;
    if (format_.Take('*')) {
      TCL_TRY(TakeStarValue(&starred));
      if (starred < 0) field->left_justifies = true;
      field->width = std::abs(starred);
    } else {
      field->width = format_.TakeCount().value_or(0);
    }
    // As in Tcl, a count with no point before it is read, and has no effect.
    const bool has_point = format_.Take('.');
    size_t precision = 0;
    if (format_.Take('*')) {
      TCL_TRY(TakeStarValue(&starred));
      precision = std::max<int64_t>(starred, 0);
    } else {
      precision = format_.TakeCount().value_or(0);
    }
    if (has_point) field->precision = precision;
    return field->width >
                   Value::kMaxSize - std::min(out_.size(), Value::kMaxSize)
               ? TooLargeError(in_)
               : kOk;
  }

  // Parses a field from after the "%" up to the conversion character, which it
  // does not consume.
  Code ReadField(Field* field) {
    const std::optional<size_t> position = format_.TakePosition();
    TCL_TRY(numbering_.AddField(in_, position.has_value()));
    if (position.has_value()) next_ = *position - 1;
    TCL_TRY(RequireValues(1));
    ReadFlags(field);
    TCL_TRY(ReadWidthAndPrecision(field));
    if (format_.Take('h')) {
      field->size = Field::Size::kShort;
    } else if (format_.Take('l') && format_.Take('l')) {
      field->size = Field::Size::kUnlimited;
    }
    field->conversion = format_.peek();
    return kOk;
  }

  Code Convert(const Field& field, const Value& value) {
    const char32_t conversion = format_.TakeChar();
    switch (conversion) {
      case 's': {
        const Value cut =
            CutForReading(value, field.precision.value_or(SIZE_MAX));
        const Text text(cut);
        AppendText(field,
                   field.precision.has_value()
                       ? FirstChars(text, *field.precision)
                       : text.view(),
                   &out_);
        return kOk;
      }
      case 'c': {
        int code = 0;
        TCL_TRY(GetInt(in_, value, &code));
        char bytes[kMaxUtf8Size];
        AppendText(field, {bytes, EncodeChar(code, bytes)}, &out_);
        return kOk;
      }
      case 'b':
      case 'd':
      case 'i':
      case 'o':
      case 'u':
      case 'x':
      case 'X':
        return AppendInteger(in_, field, value, &out_);
      case 'e':
      case 'E':
      case 'f':
      case 'g':
      case 'G':
        return AppendDouble(in_, field, value, &out_);
      case '\0':
        return FormatError(in_,
                           "format string ended in middle of field specifier",
                           "INCOMPLETE");
      default:
        return FormatError(
            in_, Cat("bad field specifier \"", Value::Char(conversion), "\""),
            "BADTYPE");
    }
  }

  Interp& in_;
  FormatReader format_;
  Args values_;
  size_t next_ = 0;  // The value that is to be used next.
  FieldNumbering numbering_;
  String out_;
};

Code FormatCommand(Interp& in, Args args) {
  return Formatter(in, args[1].str(), args.subspan(2)).Run();
}

constexpr Builtin kCommands[] = {
    {"format", 1, kMany, "formatString ?arg ...?", FormatCommand},
};

}  // namespace

Family FormatFamily() { return {.commands = kCommands}; }

}  // namespace tcl
