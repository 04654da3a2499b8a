// Parsing that the format strings of `format`, `scan` and `binary` share.
#ifndef INTERP_COMMANDS_SUPPORT_FORMAT_READER_H_
#define INTERP_COMMANDS_SUPPORT_FORMAT_READER_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "interp/value/utf8.h"
#include "interp/vm/code.h"

namespace tcl {

// Steps through a format string, which must outlive it.
class FormatReader {
 public:
  // TakeCount saturates at this value, which is larger than any string.
  static constexpr size_t kHugeCount = size_t{INT32_MAX} + 1;

  explicit FormatReader(std::string_view format) : rest_(format) {}

  std::string_view rest() const { return rest_; }
  bool at_end() const { return rest_.empty(); }
  // The next byte, or NUL at the end.
  char peek() const { return at_end() ? '\0' : rest_.front(); }

  // Each Take method steps past what it reads.
  bool Take(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }
  std::string_view TakeBytes(size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }
  // Returns NUL at the end of the format.
  char32_t TakeChar() {
    if (at_end()) return 0;
    const char* cursor = rest_.data();
    const char32_t c = NextChar(cursor);
    rest_.remove_prefix(cursor - rest_.data());
    return c;
  }
  std::optional<size_t> TakeCount() {
    if (!IsDigit(peek())) return std::nullopt;
    size_t count = 0;
    for (; IsDigit(peek()); rest_.remove_prefix(1)) {
      count = std::min(count * 10 + (peek() - '0'), kHugeCount);
    }
    return count;
  }
  // Takes a position, such as the "2$" of "%2$s", if one comes next.
  std::optional<size_t> TakePosition() {
    const std::string_view start = rest_;
    const std::optional<size_t> position = TakeCount();
    if (position.has_value() && Take('$')) return position;
    rest_ = start;
    return std::nullopt;
  }

 private:
  std::string_view rest_;
};

// Checks that either all fields of a format have a position, or none does.
class FieldNumbering {
 public:
  // Records a field, and fails if the format now mixes the two kinds.
  Code AddField(Interp& in, bool has_position) {
    (has_position ? has_positions_ : has_others_) = true;
    return has_positions_ && has_others_ ? MixedError(in) : kOk;
  }

  // Raises the error for a field with no argument. `shortage` is the message
  // for a format without positions.
  Code MissingArgumentError(Interp& in, std::string_view shortage) const;

 private:
  static Code MixedError(Interp& in);

  bool has_positions_ = false;
  bool has_others_ = false;
};

// Raises an error whose errorCode is TCL FORMAT `kind`.
Code FormatError(Interp& in, std::string_view message, std::string_view kind);

}  // namespace tcl

#endif  // INTERP_COMMANDS_SUPPORT_FORMAT_READER_H_
