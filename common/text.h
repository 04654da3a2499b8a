// Small conversions for messages and logs. All are thread-safe.
#ifndef COMMON_TEXT_H_
#define COMMON_TEXT_H_

#include <chrono>
#include <cstddef>
#include <string>
#include <string_view>

namespace tcleval {

// `text` as a JSON string on one line, with no control character left in it.
// A byte that is not UTF-8 becomes U+FFFD.
std::string Quote(std::string_view text);

// `text`, or if it has more than `max_bytes`, that much of its two ends with
// "..." between them. No character is split.
std::string Abridge(std::string_view text, size_t max_bytes);

// As in "200ms" or "1h30m".
std::string DurationText(std::chrono::nanoseconds duration);

// As in "16MiB" or "1000B": the largest unit that is exact.
std::string SizeText(size_t bytes);

}  // namespace tcleval

#endif  // COMMON_TEXT_H_
