#include "interp/value/tcl_order.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "interp/value/text.h"

namespace tcl {
namespace {

uint32_t TclHash(std::string_view text) {
  uint32_t hash = 0;
  for (const char c : text) hash = hash * 9 + static_cast<uint8_t>(c);
  return hash;
}

}  // namespace

void TclChains::Add(const Value& key, int generation) {
  Poll();
  if (!key) return links_.push_back({0, kEnd});
  GrowTo(generation);
  const uint32_t hash = TclHash(Text(key));
  const size_t chain = ChainOf(hash);
  links_.push_back({hash, heads_[chain]});
  heads_[chain] = links_.size() - 1;
  first_chain_ = std::min(first_chain_, chain);
}

void TclChains::Grow(int generation) {
  while (generation_ < generation) {
    // The order of fewer than two keys does not depend on the growths between.
    const int next = links_.size() < 2 ? generation : generation_ + 1;
    Vector<uint32_t> old(size_t{4} << (2 * next), kEnd);
    heads_.swap(old);
    generation_ = next;
    first_chain_ = 0;
    for (uint32_t number : old) {
      while (number != kEnd) {
        Link& link = links_[number];
        uint32_t& head = heads_[ChainOf(link.hash)];
        number = std::exchange(link.next, std::exchange(head, number));
      }
    }
  }
}

void TclChains::Truncate(size_t count) {
  if (count == 0) {
    links_.clear();
    heads_.clear();
    generation_ = -1;
  }
  for (; links_.size() > count; links_.pop_back()) {
    Poll();
    if (heads_.empty()) continue;
    const uint32_t last = links_.size() - 1;
    uint32_t* link = &heads_[ChainOf(links_[last].hash)];
    while (*link != last && *link != kEnd) link = &links_[*link].next;
    if (*link == last) *link = links_[last].next;
  }
}

List InTclOrder(const Vector<AgedKey>& keys, int generation) {
  if (keys.empty()) return {};
  if (keys.size() == 1) return {*keys[0].key};
  TclChains chains;
  chains.Reserve(keys.size());
  for (const AgedKey& aged : keys) {
    chains.Add(*aged.key, std::min(aged.generation, generation));
  }
  chains.GrowTo(generation);
  List ordered;
  ordered.Reserve(keys.size());
  chains.Visit(0, keys.size(), [&](uint32_t number) {
    ordered.Append(*keys[number].key);
    return true;
  });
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
