// Small text conversions for error messages and logs. All are thread-safe.
#ifndef COMMON_TEXT_H_
#define COMMON_TEXT_H_

#include <chrono>
#include <cstddef>
#include <string>
#include <string_view>

namespace tcleval {

// Returns `text` as a quoted JSON string on one line, with every control
// character escaped. A byte that is not valid UTF-8 becomes U+FFFD.
std::string Quote(std::string_view text);

// Returns `text` if it fits in `max_bytes`. Otherwise returns its start and its
// end, `max_bytes` in all, with "..." between them. No character is split.
std::string Abridge(std::string_view text, size_t max_bytes);

// Formats a duration, as in "200ms" or "1h30m".
std::string DurationText(std::chrono::nanoseconds duration);

// Formats a size in the largest unit that is exact, as in "16MiB" or "1000B".
std::string SizeText(size_t bytes);

}  // namespace tcleval

#endif  // COMMON_TEXT_H_
