#include "common/units.h"

#include <charconv>
#include <initializer_list>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/time/time.h"

namespace tcleval {
namespace {

// Parses digits followed by one of `units`. Each unit is a suffix, paired with
// the power of two that it multiplies by.
std::optional<size_t> ParseScaled(
    const std::string& text,
    std::initializer_list<std::pair<std::string_view, int>> units) {
  size_t number = 0;
  const char* end = text.data() + text.size();
  auto [stop, error] = std::from_chars(text.data(), end, number);
  const std::string suffix = absl::AsciiStrToLower(std::string(stop, end));
  for (auto [unit, shift] : units) {
    if (error == std::errc() && suffix == unit &&
        number <= kLargestSize >> shift) {
      return number << shift;
    }
  }
  return {};
}

}  // namespace

std::optional<std::chrono::nanoseconds> ParseDuration(const std::string& text) {
  const bool has_unit = !text.empty() && absl::ascii_isalpha(text.back());
  absl::Duration duration;
  if (!absl::ParseDuration(has_unit ? text : text + "s", &duration)) return {};
  return absl::ToChronoNanoseconds(duration);
}

std::optional<size_t> ParseCount(const std::string& text) {
  return ParseScaled(text, {{"", 0}});
}

std::optional<size_t> ParseSize(const std::string& text) {
  return ParseScaled(text, {{"", 0},
                            {"b", 0},
                            {"k", 10},
                            {"kib", 10},
                            {"m", 20},
                            {"mib", 20},
                            {"g", 30},
                            {"gib", 30},
                            {"t", 40},
                            {"tib", 40}});
}

}  // namespace tcleval
