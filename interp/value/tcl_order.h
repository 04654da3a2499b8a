// Reproduces the order in which tclsh iterates over a hash table. Tcl promises
// no order, but programs come to depend on this one.
#ifndef INTERP_VALUE_TCL_ORDER_H_
#define INTERP_VALUE_TCL_ORDER_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

// A model of the chains in tclsh's hash table. That table starts with 4 chains,
// and has four times as many after each growth. A new key goes to the front of
// its chain, and so does each key that is rehashed during a growth. Erasing a
// key leaves the others in order, so adding only the remaining keys reproduces
// the order.
//
// The model holds no keys. It knows each by a number, counting from 0 in the
// order in which they were added. A stop leaves it consistent.
class TclChains final : public RefCounted {
 public:
  // The count of the numbers that are in use.
  size_t size() const { return links_.size(); }
  size_t chain_count() const { return heads_.size(); }

  void Reserve(size_t count) { links_.reserve(count); }
  // Gives `key` the next number. `generation` is the number of times that the
  // table had grown when the key was inserted. A null key only uses up a
  // number.
  void Add(const Value& key, int generation);
  // Grows the table until it has grown `generation` times in all.
  void GrowTo(int generation) {
    if (generation > generation_) Grow(generation);
  }
  // Forgets all but the first `count` numbers.
  void Truncate(size_t count);

  // Calls `visit` with the numbers of whole chains, in order, starting at
  // `chain`. It stops after the chain in which `wanted` calls have returned
  // true, and returns the index of the next chain. If `visit` returns false,
  // the number's key has been erased, and the number is not visited again.
  template <typename Visitor>
  size_t Visit(size_t chain, size_t wanted, Visitor visit) {
    uint32_t* const heads = heads_.data();
    const size_t end = heads_.size();
    while (first_chain_ < end && heads[first_chain_] == kEnd) ++first_chain_;
    size_t count = 0;
    for (chain = std::max(chain, first_chain_); chain < end && count < wanted;
         ++chain) {
      for (uint32_t* link = &heads[chain]; *link != kEnd;) {
        if (visit(*link)) {
          link = &links_[*link].next;
          ++count;
        } else {
          *link = links_[*link].next;
        }
      }
    }
    return chain;
  }

 private:
  static constexpr uint32_t kEnd = UINT32_MAX;

  struct Link {
    uint32_t hash;
    uint32_t next;
  };

  void Grow(int generation);
  size_t ChainOf(uint32_t hash) const { return hash & (heads_.size() - 1); }

  Vector<Link> links_;
  Vector<uint32_t> heads_;
  int generation_ = -1;     // It is -1 until the chains are allocated.
  size_t first_chain_ = 0;  // The chains before this one are empty.
};

// A key and its generation, which is the number of times that tclsh's hash
// table would have grown by the time the key was inserted.
struct AgedKey {
  const Value* key;
  int generation;
};

// Takes keys in insertion order, and returns them in the order in which tclsh
// iterates over a hash table that has grown `generation` times.
List InTclOrder(const Vector<AgedKey>& keys, int generation);

// Returns the report of `array statistics` or `dict info` for a tclsh hash
// table that holds `keys` and has grown `generation` times.
String DescribeTclTable(const List& keys, int generation);

}  // namespace tcl

#endif  // INTERP_VALUE_TCL_ORDER_H_
