// Stable radix sorts for `lsort`. They call Poll, and so may pause or stop.
#ifndef INTERP_COMMANDS_SUPPORT_RADIX_SORT_H_
#define INTERP_COMMANDS_SUPPORT_RADIX_SORT_H_

#include <cstdint>
#include <span>
#include <string_view>

namespace tcl {

struct SortItem {
  uint64_t rank;
  uint32_t index;
};

void SortByRank(std::span<SortItem> items);

// Sorts by the bytes of `texts[item.index]`, and overwrites the ranks.
void SortByText(std::span<SortItem> items,
                std::span<const std::string_view> texts, bool decreasing);

}  // namespace tcl

#endif  // INTERP_COMMANDS_SUPPORT_RADIX_SORT_H_
