#include "interp/value/table.h"

#include <algorithm>
#include <cmath>

#include "interp/value/text.h"

namespace tcl {
namespace {

uint32_t TclHash(std::string_view text) {
  uint32_t hash = 0;
  for (const char c : text) hash = hash * 9 + static_cast<uint8_t>(c);
  return hash;
}

}  // namespace

// Simulates tclsh's hash table. That table starts with 4 chains, and has four
// times as many after each growth. A new key goes to the front of its chain,
// and so does each key that is rehashed during a growth. Erasing a key leaves
// the others in order, so replaying the insertions of only the remaining keys
// reproduces the iteration order.
List InTclOrder(const Vector<AgedKey>& keys, int generation) {
  constexpr uint32_t kEnd = UINT32_MAX;
  Vector<uint32_t> hashes;
  hashes.reserve(keys.size());
  Vector<uint32_t> next(keys.size());
  Vector<uint32_t> chains;
  Vector<uint32_t> walk;
  walk.reserve(keys.size());
  for (int age = 0; age <= generation; ++age) {
    while (hashes.size() < keys.size() &&
           keys[hashes.size()].generation <= age) {
      Poll();
      walk.push_back(hashes.size());
      hashes.push_back(TclHash(Text(*keys[hashes.size()].key)));
    }
    if (walk.empty()) continue;
    chains.assign(size_t{4} << (2 * age), kEnd);
    for (const uint32_t i : walk) {
      next[i] = std::exchange(chains[hashes[i] & (chains.size() - 1)], i);
    }
    walk.clear();
    for (const uint32_t head : chains) {
      for (uint32_t i = head; i != kEnd; i = next[i]) walk.push_back(i);
    }
  }
  List ordered;
  ordered.Reserve(keys.size());
  for (const uint32_t i : walk) ordered.Append(*keys[i].key);
  return ordered;
}

String DescribeTclTable(const List& keys, int generation) {
  Vector<uint32_t> lengths(size_t{4} << (2 * generation));
  double probes = 0;
  for (const Value& key : keys) {
    Poll();
    probes += ++lengths[TclHash(Text(key)) & (lengths.size() - 1)];
  }
  constexpr uint32_t kLongChain = 10;
  size_t counts[kLongChain + 1] = {};
  for (const uint32_t length : lengths) ++counts[std::min(length, kLongChain)];
  String text =
      Cat(keys.size(), " entries in table, ", lengths.size(), " buckets\n");
  for (uint32_t length = 0; length <= kLongChain; ++length) {
    Append(&text, "number of buckets with ", length,
           length == kLongChain ? " or more" : "", " entries: ", counts[length],
           '\n');
  }
  const auto tenths = static_cast<int64_t>(
      keys.empty()
          ? 0
          : std::nearbyint(10 * probes / static_cast<double>(keys.size())));
  Append(&text, "average search distance for entry: ", tenths / 10, '.',
         tenths % 10);
  return text;
}

}  // namespace tcl
