// Splits a format of `clock format` or `clock scan` into text and groups.
#ifndef INTERP_CLOCK_FORMAT_GROUP_H_
#define INTERP_CLOCK_FORMAT_GROUP_H_

#include <string_view>

namespace tcl::clock {

struct FormatGroup {
  std::string_view text;  // As it was written.
  char modifier = 0;      // 'E', 'O' or none.
  char letter = 0;        // 0 for plain text, and for an incomplete group.
};

// Removes and returns the first group or run of plain text in `format`, which
// must not be empty.
inline FormatGroup TakeFormatGroup(std::string_view* format) {
  const std::string_view rest = *format;
  FormatGroup group;
  size_t size = rest.find('%');
  if (size == 0) {
    size = 1;
    if (size < rest.size() && (rest[size] == 'E' || rest[size] == 'O')) {
      group.modifier = rest[size++];
    }
    if (size < rest.size() && static_cast<unsigned char>(rest[size]) < 0x80) {
      group.letter = rest[size++];
    }
  }
  group.text = rest.substr(0, size);
  format->remove_prefix(group.text.size());
  return group;
}

}  // namespace tcl::clock

#endif  // INTERP_CLOCK_FORMAT_GROUP_H_
