// Parses durations, sizes and counts, as the flags of both programs spell them.
#ifndef COMMON_UNITS_H_
#define COMMON_UNITS_H_

#include <chrono>
#include <cstddef>
#include <optional>
#include <string>

namespace tcleval {

// The largest values that a flag may have. They keep every sum of such values
// far from overflow.
inline constexpr std::chrono::nanoseconds kLongestDuration =
    std::chrono::hours(24 * 365 * 10);
inline constexpr size_t kLargestSize = size_t{1} << 50;
inline constexpr size_t kLargestCount = 1'000'000'000;

// Reads "200ms", "1.5s" or "1h30m". A bare number is seconds. The caller checks
// the range.
std::optional<std::chrono::nanoseconds> ParseDuration(const std::string& text);

// Reads "4096", "64KiB" or "2g", up to kLargestSize.
std::optional<size_t> ParseSize(const std::string& text);

// Reads decimal digits, up to kLargestSize.
std::optional<size_t> ParseCount(const std::string& text);

}  // namespace tcleval

#endif  // COMMON_UNITS_H_
