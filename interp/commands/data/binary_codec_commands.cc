// `binary encode` and `binary decode`.
//
// Tcl has its own rules for which malformed input a decoder accepts, and for
// the position that an error reports, so no general library can do this job.
#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#include "interp/commands/data/families.h"
#include "interp/value/budget.h"
#include "interp/value/chars.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

constexpr std::string_view kHexDigits = "0123456789abcdef";
constexpr std::string_view kBase64Digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::string_view kUuDigits =
    "`!\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_";

// Both base64 and uuencode write three bytes as four digits of six bits.
constexpr size_t kGroupBytes = 3;
constexpr size_t kGroupDigits = 4;
constexpr int kDigitBits = 6;

// ---- Encoding.

size_t DigitsFor(size_t bytes) {
  return (bytes * 8 + kDigitBits - 1) / kDigitBits;
}

size_t PaddedDigitsFor(size_t bytes) {
  return (bytes + kGroupBytes - 1) / kGroupBytes * kGroupDigits;
}

// Encodes `bytes` as whole groups of digits, padding the input with zeros.
void WriteGroups(std::string_view bytes, std::string_view alphabet, char* out) {
  const auto byte = [bytes](size_t i) -> uint32_t {
    return i < bytes.size() ? static_cast<uint8_t>(bytes[i]) : 0;
  };
  Budget& budget = Budget::Current();
  for (size_t i = 0; i < bytes.size(); i += kGroupBytes) {
    budget.Poll();
    const uint32_t group = byte(i) << 16 | byte(i + 1) << 8 | byte(i + 2);
    *out++ = alphabet[group >> 18];
    *out++ = alphabet[group >> 12 & 63];
    *out++ = alphabet[group >> 6 & 63];
    *out++ = alphabet[group & 63];
  }
}

struct Wrapping {
  int min_length;
  int max_length;
  int length;  // The length of a line, excluding `line_end`.
  bool (*allows_line_end)(std::string_view);
  std::string_view line_end = "\n";
};

constexpr std::string_view kWrapUsage = "?-maxlen len? ?-wrapchar char? data";

// Reads the options before the last argument.
Code GetWrapping(Interp& in, Args args, Wrapping* wrapping) {
  enum class Option { kMaxLength, kLineEnd };
  static constexpr std::string_view kNames[] = {"-maxlen", "-wrapchar"};
  if (args.size() % 2 != 0) return in.WrongArgs(args.first(1), kWrapUsage);
  for (size_t i = 1; i + 1 < args.size(); i += 2) {
    Option option{};
    TCL_TRY(GetOption(in, args[i], kNames, &option, "option", Match::kExact));
    if (option == Option::kLineEnd) {
      wrapping->line_end = args[i + 1].str();
      if (wrapping->allows_line_end == nullptr ||
          wrapping->allows_line_end(wrapping->line_end)) {
        continue;
      }
      return in.Error("invalid wrapchar; will defeat decoding",
                      {"TCL", "BINARY", "ENCODE", "WRAPCHAR"});
    }
    TCL_TRY(GetInt(in, args[i + 1], &wrapping->length));
    if (wrapping->length < wrapping->min_length ||
        wrapping->length > wrapping->max_length) {
      return in.Error("line length out of range",
                      {"TCL", "BINARY", "ENCODE", "LINE_LENGTH"});
    }
  }
  return kOk;
}

Code EncodeHexCommand(Interp& in, Args args) {
  const Chars bytes = BytesOf(args[1]);
  if (bytes.size() == 0) return in.Ok();
  char* cursor = nullptr;
  Value digits = Value::Uninitialized(bytes.size() * 2, &cursor);
  Budget& budget = Budget::Current();
  for (const char byte : bytes.narrow()) {
    budget.Poll();
    *cursor++ = kHexDigits[byte >> 4 & 15];
    *cursor++ = kHexDigits[byte & 15];
  }
  return in.Ok(std::move(digits));
}

Code EncodeBase64Command(Interp& in, Args args) {
  Wrapping wrapping{.min_length = 0, .max_length = INT32_MAX, .length = 0};
  TCL_TRY(GetWrapping(in, args, &wrapping));
  const Chars bytes = BytesOf(args.back());
  if (bytes.size() == 0) return in.Ok();
  const size_t size = PaddedDigitsFor(bytes.size());
  char* out = nullptr;
  Value digits = Value::Uninitialized(size, &out);
  WriteGroups(bytes.narrow(), kBase64Digits, out);
  std::fill(out + DigitsFor(bytes.size()), out + size, '=');
  if (wrapping.length == 0) return in.Ok(std::move(digits));

  String lines;
  for (size_t i = 0; i < size; i += wrapping.length) {
    Poll();
    if (i > 0) lines.append(wrapping.line_end);
    lines.append(digits.str().substr(i, wrapping.length));
  }
  return in.Ok(std::string_view(lines));
}

// Whether `text` can end a uuencoded line. A decoder skips white space up to a
// newline, but a space is a digit and so is not allowed.
bool IsUuLineEnd(std::string_view text) {
  const size_t other = text.find_first_not_of("\t\v\f\r");
  return other == std::string_view::npos || text[other] == '\n';
}

Code EncodeUuCommand(Interp& in, Args args) {
  Wrapping wrapping{.min_length = 5,
                    .max_length = 85,
                    .length = 61,
                    .allows_line_end = IsUuLineEnd};
  TCL_TRY(GetWrapping(in, args, &wrapping));
  const size_t line_bytes = (wrapping.length - 1) / kGroupDigits * kGroupBytes;
  const Chars bytes = BytesOf(args.back());
  String lines;
  for (size_t i = 0; i < bytes.size(); i += line_bytes) {
    const std::string_view line = bytes.narrow().substr(i, line_bytes);
    lines.push_back(kUuDigits[line.size()]);
    const size_t start = lines.size();
    lines.resize(start + PaddedDigitsFor(line.size()));
    WriteGroups(line, kUuDigits, lines.data() + start);
    lines.resize(start + DigitsFor(line.size()));
    lines.append(wrapping.line_end);
  }
  return in.Ok(std::string_view(lines));
}

// ---- Decoding.

// Maps a character to its value as a digit, or to kNoDigit.
class DigitTable {
 public:
  static constexpr uint8_t kNoDigit = 0xFF;

  constexpr DigitTable(std::string_view alphabet, std::string_view variant) {
    values_.fill(kNoDigit);
    for (const std::string_view digits : {alphabet, variant}) {
      for (size_t i = 0; i < digits.size(); ++i) {
        values_[digits[i]] = static_cast<uint8_t>(i);
      }
    }
  }
  uint8_t operator[](char32_t c) const {
    return c < values_.size() ? values_[c] : kNoDigit;
  }

 private:
  std::array<uint8_t, 256> values_{};
};

constexpr uint8_t kNoDigit = DigitTable::kNoDigit;
constexpr DigitTable kHexValues(kHexDigits, "0123456789ABCDEF");
constexpr DigitTable kBase64Values(kBase64Digits, "");
constexpr DigitTable kUuValues(kUuDigits, " ");

// Packs digits of `Bits` bits each into bytes. Bits left over are dropped.
template <int Bits>
class BitPacker {
 public:
  BitPacker(const Chars& text, const DigitTable& values)
      : text_(text), values_(values), bytes_(text.size() * Bits / 8, '\0') {}

  size_t digit_count() const { return digit_count_; }

  void Add(uint32_t digit) {
    pending_ = pending_ << Bits | digit;
    const size_t bits = ++digit_count_ * Bits;
    if (bits % 8 < Bits) {
      bytes_[bits / 8 - 1] = static_cast<char>(pending_ >> bits % 8);
    }
  }

  // Adds the run of digits that starts at `next`, and returns the index of its
  // end.
  size_t AddRun(size_t next) {
    for (; next < text_.size(); ++next) {
      Poll();
      if (!text_.is_wide() && digit_count_ % kGroupDigits == 0) {
        next += AddGroups(text_.narrow().substr(next, kChunkSize));
      }
      if (next == text_.size() || values_[text_[next]] == kNoDigit) break;
      Add(values_[text_[next]]);
    }
    return next;
  }

  Value ToValue() const {
    return BinaryValue({bytes_.data(), digit_count_ * Bits / 8});
  }

 private:
  static constexpr size_t kChunkSize = 1 << 16;

  // The fast path, which adds four digits at a time. Returns how many it added.
  size_t AddGroups(std::string_view text) {
    const DigitTable& values = values_;
    char* out = bytes_.data() + digit_count_ * Bits / 8;
    size_t used = 0;
    for (; used + kGroupDigits <= text.size(); used += kGroupDigits) {
      const auto digit = [&](size_t i) -> uint32_t {
        return values[static_cast<uint8_t>(text[used + i])];
      };
      if ((digit(0) | digit(1) | digit(2) | digit(3)) == kNoDigit) break;
      const uint32_t group =
          ((digit(0) << Bits | digit(1)) << Bits | digit(2)) << Bits | digit(3);
      if (Bits == kDigitBits) *out++ = static_cast<char>(group >> 16);
      *out++ = static_cast<char>(group >> 8);
      *out++ = static_cast<char>(group);
    }
    digit_count_ += used;
    return used;
  }

  const Chars& text_;
  const DigitTable& values_;
  String bytes_;
  size_t digit_count_ = 0;
  uint32_t pending_ = 0;
};

bool IsAsciiSpace(char32_t c) {
  return c <= ' ' && IsSpace(static_cast<char>(c));
}

Code InvalidError(Interp& in, std::string_view what, const Chars& text,
                  size_t position) {
  return in.Error(Cat("invalid ", what, " \"", Value::Char(text[position]),
                      "\" at position ", position),
                  {"TCL", "BINARY", "DECODE", "INVALID"});
}

Code DecodeHex(Interp& in, const Chars& text, bool is_strict) {
  BitPacker<4> bytes(text, kHexValues);
  for (size_t i = bytes.AddRun(0); i < text.size(); i = bytes.AddRun(i + 1)) {
    if (is_strict || !IsAsciiSpace(text[i])) {
      return InvalidError(in, "hexadecimal digit", text, i);
    }
  }
  return in.Ok(bytes.ToValue());
}

// For -strict: checks the padding that follows the digits, which stop at `end`.
Code CheckBase64End(Interp& in, const Chars& text, size_t end) {
  const size_t in_group = end % kGroupDigits;
  const size_t group_end = end - in_group + kGroupDigits;
  size_t fault = end;
  if (end == text.size()) {
    if (in_group != 1) return kOk;
    fault = end - 1;
  } else if (in_group > 1) {
    while (fault < text.size() && text[fault] == '=') ++fault;
    if (fault == text.size() && fault <= group_end) return kOk;
    fault = std::min(fault, group_end - 1);
  }
  return InvalidError(in, "base64 character", text, fault);
}

Code DecodeBase64(Interp& in, const Chars& text, bool is_strict) {
  BitPacker<kDigitBits> bytes(text, kBase64Values);
  size_t end = bytes.AddRun(0);
  for (; !is_strict && end < text.size(); end = bytes.AddRun(end + 1)) {
    if (text[end] != '=') continue;
    // Padding ends the data, but counts as zero at the start of a group.
    if (bytes.digit_count() % kGroupDigits != 0) break;
    bytes.Add(0);
  }
  if (is_strict) TCL_TRY(CheckBase64End(in, text, end));
  return in.Ok(bytes.ToValue());
}

// Decodes uuencoded text. Each line is a digit that gives its number of bytes,
// followed by whole groups.
class UuDecoder {
 public:
  UuDecoder(Interp& in, const Chars& text, bool is_strict)
      : in_(in), text_(text), is_strict_(is_strict) {}

  Code Run() {
    while (!at_end()) {
      Poll();
      const uint8_t length = kUuValues[text_[next_]];
      if (length == kNoDigit) {
        TCL_TRY(SkipSpace());
      } else {
        ++next_;
        TCL_TRY(ReadLine(length));
      }
    }
    return in_.Ok(BinaryValue(bytes_));
  }

 private:
  bool at_end() const { return next_ == text_.size(); }

  Code InvalidCharacterError() {
    return InvalidError(in_, "uuencode character", text_, next_);
  }

  Code ShortError() {
    return in_.Error("short uuencode data",
                     {"TCL", "BINARY", "DECODE", "SHORT"});
  }

  // Skips one character between lines that is not a digit. Fails unless it is
  // white space and the decoding is not strict.
  Code SkipSpace() {
    if (is_strict_ || !IsAsciiSpace(text_[next_])) {
      return InvalidCharacterError();
    }
    ++next_;
    return kOk;
  }

  Code ReadLine(size_t length) {
    do {
      uint32_t group = 0;
      TCL_TRY(ReadGroup(&group));
      for (int shift = 16; shift >= 0 && length > 0; shift -= 8, --length) {
        bytes_.push_back(static_cast<char>(group >> shift));
      }
    } while (length > 0 && !at_end());
    if (length > 0 && is_strict_) return ShortError();
    if (!at_end() && text_[next_] == '\n') ++next_;
    return kOk;
  }

  // Reads four digits. If the text ends early, tclsh fills the group with the
  // last character that it skipped, and then with NULs, and so does this.
  Code ReadGroup(uint32_t* group) {
    for (size_t i = 0; i < kGroupDigits; ++i) {
      char32_t c = 0;
      while (!at_end() && kUuValues[c] == kNoDigit) {
        c = text_[next_];
        if (is_strict_ && kUuValues[c] == kNoDigit) {
          if (c == '\n') return ShortError();
          if (!IsAsciiSpace(c)) return InvalidCharacterError();
        }
        ++next_;
      }
      *group = *group << kDigitBits | ((c - ' ') & 63);
    }
    return kOk;
  }

  Interp& in_;
  const Chars& text_;
  bool is_strict_;
  size_t next_ = 0;
  String bytes_;
};

Code DecodeUu(Interp& in, const Chars& text, bool is_strict) {
  return UuDecoder(in, text, is_strict).Run();
}

template <Code (*Decode)(Interp&, const Chars&, bool)>
Code DecodeCommand(Interp& in, Args args) {
  static constexpr std::string_view kNames[] = {"-strict"};
  const bool is_strict = args.size() == 3;
  if (int option = 0; is_strict) {
    TCL_TRY(
        GetOptionIndex(in, args[1], kNames, "option", Match::kExact, &option));
  }
  return Decode(in, Chars(args.back()), is_strict);
}

constexpr Builtin kCommands[] = {
    {"tcl::binary::decode::base64", 1, 2, "?options? data",
     DecodeCommand<DecodeBase64>},
    {"tcl::binary::decode::hex", 1, 2, "?options? data",
     DecodeCommand<DecodeHex>},
    {"tcl::binary::decode::uuencode", 1, 2, "?options? data",
     DecodeCommand<DecodeUu>},
    {"tcl::binary::encode::base64", 1, kMany, kWrapUsage, EncodeBase64Command},
    {"tcl::binary::encode::hex", 1, 1, "data", EncodeHexCommand},
    {"tcl::binary::encode::uuencode", 1, kMany, kWrapUsage, EncodeUuCommand},
};

constexpr BuiltinEnsemble kEnsembles[] = {
    {"tcl::binary::decode", "tcl::binary::decode", /*allows_prefixes=*/false},
    {"tcl::binary::encode", "tcl::binary::encode", /*allows_prefixes=*/false},
};

}  // namespace

Family BinaryCodecFamily() {
  return {.commands = kCommands, .ensembles = kEnsembles};
}

}  // namespace tcl
