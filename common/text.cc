#include "common/text.h"

#include <utf8proc.h>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"

namespace tcleval {
namespace {

bool IsContinuationByte(char byte) { return (byte & 0xC0) == 0x80; }

// Whether a terminal or a line-based reader might act on `character`.
bool IsControl(int32_t character) {
  return character < 0x20 || (character >= 0x7F && character < 0xA0) ||
         character == 0x2028 || character == 0x2029;
}

}  // namespace

std::string Quote(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    int32_t character = 0;
    utf8proc_ssize_t length = utf8proc_iterate(
        reinterpret_cast<const uint8_t*>(text.data()),
        static_cast<utf8proc_ssize_t>(text.size()), &character);
    if (length < 0) {
      quoted += "\\ufffd";
      length = 1;
    } else if (character == '\n') {
      quoted += "\\n";
    } else if (IsControl(character)) {
      absl::StrAppend(&quoted, "\\u", absl::Hex(character, absl::kZeroPad4));
    } else {
      if (character == '"' || character == '\\') quoted += '\\';
      quoted += text.substr(0, length);
    }
    text.remove_prefix(length);
  }
  return quoted + '"';
}

std::string Abridge(std::string_view text, size_t max_bytes) {
  if (text.size() <= max_bytes) return std::string(text);
  size_t head = max_bytes / 2;
  size_t tail = text.size() - max_bytes / 2;
  while (head > 0 && IsContinuationByte(text[head])) --head;
  while (tail < text.size() && IsContinuationByte(text[tail])) ++tail;
  return std::string(text.substr(0, head)).append("...").append(text, tail);
}

std::string DurationText(std::chrono::nanoseconds duration) {
  return absl::FormatDuration(absl::FromChrono(duration));
}

std::string SizeText(size_t bytes) {
  const char* unit = "B";
  for (const char* larger : {"KiB", "MiB", "GiB", "TiB"}) {
    if (bytes == 0 || bytes % 1024 != 0) break;
    bytes /= 1024;
    unit = larger;
  }
  return absl::StrCat(bytes, unit);
}

}  // namespace tcleval
