#include "interp/commands/support/radix_sort.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <utility>

#include "interp/value/budget.h"
#include "interp/value/bytes.h"
#include "interp/value/memory.h"

namespace tcl {
namespace {

constexpr size_t kSmallRun = 32;
constexpr int kDigitBits = 8;

void InsertionSort(std::span<SortItem> items) {
  for (size_t i = 1; i < items.size(); ++i) {
    const SortItem item = items[i];
    size_t place = i;
    for (; place > 0 && items[place - 1].rank > item.rank; --place) {
      items[place] = items[place - 1];
    }
    items[place] = item;
  }
}

// An MSD radix sort: distributes the items into buckets by the highest bits in
// which their ranks differ, and then sorts each bucket. Each level of recursion
// uses up at least six of the 64 bits.
void RadixSort(std::span<SortItem> items, Vector<SortItem>* scratch) {
  if (items.size() <= kSmallRun) return InsertionSort(items);
  Poll();
  uint64_t lowest = items[0].rank;
  uint64_t highest = lowest;
  bool is_sorted = true;
  for (const SortItem& item : items) {
    is_sorted &= item.rank >= highest;
    lowest = std::min(lowest, item.rank);
    highest = std::max(highest, item.rank);
  }
  if (is_sorted) return;

  const int width = 64 - std::countl_zero(highest - lowest);
  // More buckets than items would cost more to scan than they save.
  const int bits = std::min<int>(kDigitBits, std::bit_width(items.size()));
  const int shift = std::max(width - bits, 0);
  std::array<uint32_t, 1 << kDigitBits> storage;
  const std::span<uint32_t> places(storage.data(),
                                   ((highest - lowest) >> shift) + 1);
  std::fill(places.begin(), places.end(), 0);
  for (const SortItem& item : items) ++places[(item.rank - lowest) >> shift];
  uint32_t start = 0;
  for (uint32_t& place : places) start += std::exchange(place, start);
  scratch->assign(items.begin(), items.end());
  for (const SortItem& item : *scratch) {
    items[places[(item.rank - lowest) >> shift]++] = item;
  }
  if (shift == 0) return;
  start = 0;
  for (const uint32_t end : places) {
    if (end - start > kSmallRun)
      RadixSort(items.subspan(start, end - start), scratch);
    start = end;
  }
  // Only the small buckets are still unsorted, so no item has far to move.
  InsertionSort(items);
}

constexpr size_t kChunkSize = 7;

// Packs the first kChunkSize bytes of `text` into the high bytes of a rank. The
// low byte is the length of `text`, or kChunkSize + 1 if it is longer than a
// chunk.
uint64_t ChunkRank(std::string_view text) {
  if (text.size() > kChunkSize) {
    static_assert(std::endian::native == std::endian::little);
    return (__builtin_bswap64(LoadBytes<uint64_t>(text.data())) &
            ~uint64_t{0xFF}) |
           (kChunkSize + 1);
  }
  uint64_t rank = text.size();
  for (size_t i = 0; i < text.size(); ++i) {
    rank |= uint64_t{static_cast<uint8_t>(text[i])} << 8 * (kChunkSize - i);
  }
  return rank;
}

}  // namespace

void SortByRank(std::span<SortItem> items) {
  Vector<SortItem> scratch;
  RadixSort(items, &scratch);
}

// Sorts by a chunk of the texts, and then each run of ties by the next chunk.
void SortByText(std::span<SortItem> items,
                std::span<const std::string_view> texts, bool decreasing) {
  struct Run {
    std::span<SortItem> items;
    size_t offset;  // The items' texts are equal up to this byte.
  };
  const uint64_t flip = decreasing ? ~uint64_t{0} : 0;
  Budget& budget = Budget::Current();
  Vector<SortItem> scratch;
  Vector<Run> runs;
  for (Run run = {items, 0};; run = runs.back(), runs.pop_back()) {
    for (SortItem& item : run.items) {
      budget.Poll();
      item.rank = ChunkRank(texts[item.index].substr(run.offset)) ^ flip;
    }
    RadixSort(run.items, &scratch);
    for (size_t first = 0, end = 0; first < run.items.size(); first = end) {
      const uint64_t rank = run.items[first].rank;
      while (end < run.items.size() && run.items[end].rank == rank) ++end;
      if (end - first > 1 && ((rank ^ flip) & 0xFF) > kChunkSize) {
        runs.push_back(
            {run.items.subspan(first, end - first), run.offset + kChunkSize});
      }
    }
    if (runs.empty()) return;
  }
}

}  // namespace tcl
