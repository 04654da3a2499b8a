// A hash table from strings to T that preserves insertion order. It implements
// dicts, arrays, and the tables of variables, commands and namespaces.
#ifndef INTERP_VALUE_TABLE_H_
#define INTERP_VALUE_TABLE_H_

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <new>
#include <string_view>
#include <utility>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/tcl_order.h"
#include "interp/value/value.h"

namespace tcl {

// The entries are stored in an array in insertion order, and each bucket is a
// chain of indices into that array. Erasing leaves a tombstone until the array
// is compacted.
//
// Inserting or erasing invalidates every pointer and iterator. A `Key` is a
// Value or a std::string_view.
template <typename T>
class Table {
 public:
  struct Entry {
    Value key;  // Null if the entry is a tombstone.
    T value;
    uint32_t hash : 28;
    uint32_t generation : 4;
    uint32_t next;
  };

  template <typename E>
  class Iterator {
   public:
    Iterator(E* at, E* end) : at_(at), end_(end) { SkipErased(); }
    E& operator*() const { return *at_; }
    E* operator->() const { return at_; }
    Iterator& operator++() {
      ++at_;
      SkipErased();
      return *this;
    }
    bool operator==(const Iterator& other) const { return at_ == other.at_; }

   private:
    void SkipErased() {
      while (at_ != end_ && !at_->key) ++at_;
    }
    E* at_;
    E* end_;
  };

  Table() = default;
  Table(const Table& other) : Table() {
    if (!other.empty()) Rebuild(std::bit_ceil(other.size_));
    for (const Entry& entry : other) Add(entry.key, entry.hash, entry.value);
  }
  Table(Table&& other) noexcept { Swap(other); }
  Table& operator=(Table other) noexcept {
    Swap(other);
    return *this;
  }
  ~Table() { Free(entries_, used_, capacity_); }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  Iterator<Entry> begin() { return {First(), entries_ + used_}; }
  Iterator<Entry> end() { return {entries_ + used_, entries_ + used_}; }
  Iterator<const Entry> begin() const { return {First(), entries_ + used_}; }
  Iterator<const Entry> end() const {
    return {entries_ + used_, entries_ + used_};
  }
  // The entries in insertion order, including any tombstones between them.
  std::span<const Entry> entries() const { return {First(), entries_ + used_}; }

  template <typename Key>
  T* Find(const Key& key) const {
    if (size_ == 0) return nullptr;
    Entry* entry = FindEntry(key, HashOf(key));
    return entry == nullptr ? nullptr : &entry->value;
  }

  // Returns the index of `key` in entries(), or entries().size() if absent.
  size_t PositionOf(const Value& key) const {
    const Entry* entry = size_ == 0 ? nullptr : FindEntry(key, HashOf(key));
    return (entry == nullptr ? entries_ + used_ : entry) - First();
  }

  // For inline caches. Returns the entry at `hint`, if its key is the very word
  // `key`. Otherwise returns null.
  const Entry* FindByHint(const Value& key, size_t hint) const {
    return hint < used_ && entries_[hint].key.word() == key.word()
               ? &entries_[hint]
               : nullptr;
  }
  // If `*key` is present, sets the arguments with which FindByHint finds it.
  void MakeHint(Value* key, size_t* hint) const {
    const Entry* entry = size_ == 0 ? nullptr : FindEntry(*key, HashOf(*key));
    if (entry == nullptr) return;
    *key = entry->key;
    *hint = entry - entries_;
  }

  // Finds `key`, or adds it with a default T.
  T& operator[](const Value& key) {
    const uint32_t hash = HashOf(key);
    if (Entry* entry = size_ == 0 ? nullptr : FindEntry(key, hash)) {
      return entry->value;
    }
    return Add(key, hash, T());
  }

  // Makes room for `count` entries in all.
  void Reserve(uint32_t count) {
    if (count > capacity_) Rebuild(std::bit_ceil(count));
  }

  // Returns whether `key` was present. The table is consistent again before the
  // T's destructor runs. Never throws if the key already has its string.
  template <typename Key>
  bool Erase(const Key& key) {
    if (size_ == 0) return false;
    uint32_t* link = IsShort(key) ? FindLink(key) : FindLinkWithoutPolling(key);
    if (*link == kNone) return false;
    Entry* entry = entries_ + *link;
    *link = entry->next;
    const Entry erased = std::move(*entry);
    --size_;
    while (used_ > 0 && !entries_[used_ - 1].key) entries_[--used_].~Entry();
    if (used_ < settled_) settled_ = used_;
    if (used_ > 0 && !entries_[0].key) {
      uint32_t& first = entries_[0].next;
      if (entry == entries_) first = 1;
      while (!entries_[first].key) ++first;
    }
    if (size_ < used_ / 4) Compact();
    return true;
  }

  // Returns the keys in the order in which tclsh would list them.
  List KeysInTclOrder() const {
    return KeysInTclOrder([](const Value& /*key*/) { return true; });
  }
  // The same, for only the keys that `wanted` accepts.
  template <typename Predicate>
  List KeysInTclOrder(const Predicate& wanted) const {
    Vector<AgedKey> keys;
    keys.reserve(size_);
    for (const Entry& entry : *this) {
      if (wanted(entry.key))
        keys.push_back({&entry.key, static_cast<int>(entry.generation)});
    }
    return InTclOrder(keys, generation_);
  }
  // Calls `visit` with entries in tclsh's order. `chain`, `wanted` and the
  // result are as for TclChains::Visit. `chains` keeps the order between calls,
  // so that only the keys added since the last call need be placed. It must be
  // the same object in every call on this table.
  template <typename Visitor>
  size_t VisitInTclOrder(TclChains& chains, size_t chain, size_t wanted,
                         Visitor visit) const {
    chains.Truncate(settled_);
    settled_ = std::min(used_, kMaxSettled);
    if (chains.size() == 0) chains.Reserve(used_);
    for (size_t i = chains.size(); i < used_; ++i) {
      chains.Add(entries_[i].key,
                 std::min<int>(entries_[i].generation, generation_));
    }
    chains.GrowTo(generation_);
    return chains.Visit(chain, wanted, [&](uint32_t i) {
      const Entry& entry = entries_[i];
      if (entry.key) visit(entry);
      return static_cast<bool>(entry.key);
    });
  }
  // The number of times that tclsh's table would have grown, and the number of
  // buckets that it would now have.
  int generation() const { return static_cast<int>(generation_); }
  void set_generation(int generation) {
    generation_ = generation;
    settled_ = 0;
  }
  size_t tcl_bucket_count() const { return size_t{4} << (2 * generation_); }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;
  static constexpr uint32_t kHashMask = (1U << 28) - 1;
  static constexpr uint32_t kMaxSettled = (1U << 28) - 1;

  static uint32_t HashOf(const Value& key) { return key.hash() & kHashMask; }
  static uint32_t HashOf(std::string_view key) {
    return Value::Hash(key) & kHashMask;
  }
  // One allocation holds `capacity` entries, followed by `capacity` buckets.
  static size_t Bytes(size_t capacity) {
    return capacity * (sizeof(Entry) + sizeof(uint32_t));
  }
  static void Free(Entry* entries, uint32_t used, uint32_t capacity) {
    if (entries == nullptr) return;
    for (uint32_t i = 0; i < used; ++i) entries[i].~Entry();
    Deallocate(entries, Bytes(capacity));
  }
  // Returns the first live entry. When entry 0 is a tombstone, its `next` holds
  // that entry's index, so that begin() stays fast when the table is used as a
  // queue.
  Entry* First() const {
    return used_ == 0 || entries_[0].key ? entries_
                                         : entries_ + entries_[0].next;
  }
  uint32_t& Bucket(uint32_t hash) const {
    auto* buckets = reinterpret_cast<uint32_t*>(entries_ + capacity_);
    return buckets[hash & (capacity_ - 1)];
  }

  template <typename Key>
  Entry* FindEntry(const Key& key, uint32_t hash) const {
    for (uint32_t i = Bucket(hash); i != kNone; i = entries_[i].next) {
      if (entries_[i].hash == hash && entries_[i].key == key) {
        return &entries_[i];
      }
    }
    return nullptr;
  }

  // Returns the link that leads to `key`'s entry, or else the kNone that ends
  // its chain.
  template <typename Key>
  uint32_t* FindLink(const Key& key) {
    const uint32_t hash = HashOf(key);
    uint32_t* link = &Bucket(hash);
    while (*link != kNone &&
           !(entries_[*link].hash == hash && entries_[*link].key == key)) {
      link = &entries_[*link].next;
    }
    return link;
  }

  // Destructors erase entries, so Erase must not poll. Hashing and comparing a
  // short key never do.
  static bool IsShort(std::string_view key) { return key.size() <= kLongText; }
  static bool IsShort(const Value& key) {
    return !key.is_object() || (key.has_string() && IsShort(key.str()));
  }
  template <typename Key>
  [[gnu::noinline]] uint32_t* FindLinkWithoutPolling(const Key& key) {
    const DeferPolls defer;
    return FindLink(key);
  }

  T& Add(Value key, uint32_t hash, T value) {
    if (used_ == capacity_) {
      Rebuild(std::bit_ceil(size_ + size_ / 2 + 2));
    }
    Entry* entry = new (entries_ + used_)
        Entry{std::move(key), std::move(value), hash, generation_, kNone};
    entry->next = std::exchange(Bucket(hash), used_++);
    if (++size_ >= 3 * tcl_bucket_count()) ++generation_;
    return entry->value;
  }

  [[gnu::noinline]] void Rebuild(uint32_t capacity) {
    if (capacity == capacity_) return Compact();
    settled_ = 0;
    auto* fresh = static_cast<Entry*>(Allocate(Bytes(capacity)));
    Entry* old = std::exchange(entries_, fresh);
    const uint32_t old_used = std::exchange(used_, 0);
    const uint32_t old_capacity = std::exchange(capacity_, capacity);
    for (uint32_t i = 0; i < capacity; ++i) Bucket(i) = kNone;
    for (uint32_t i = 0; i < old_used; ++i) {
      if (!old[i].key) continue;
      Entry* entry = new (entries_ + used_) Entry(std::move(old[i]));
      entry->next = std::exchange(Bucket(entry->hash), used_++);
    }
    Free(old, old_used, old_capacity);
  }

  // Removes the tombstones, so that iteration stays linear in size().
  [[gnu::noinline]] void Compact() {
    settled_ = 0;
    for (Entry& entry : *this) Bucket(entry.hash) = kNone;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < used_; ++i) {
      if (!entries_[i].key) continue;
      if (i != kept) entries_[kept] = std::move(entries_[i]);
      entries_[kept].next = std::exchange(Bucket(entries_[kept].hash), kept);
      ++kept;
    }
    while (used_ > kept) entries_[--used_].~Entry();
  }

  void Swap(Table& other) noexcept {
    std::swap(entries_, other.entries_);
    std::swap(size_, other.size_);
    std::swap(used_, other.used_);
    std::swap(capacity_, other.capacity_);
    const int own_generation = generation();
    set_generation(other.generation());
    other.set_generation(own_generation);
  }

  Entry* entries_ = nullptr;
  uint32_t size_ = 0;
  uint32_t used_ = 0;      // Entries, including tombstones.
  uint32_t capacity_ = 0;  // A power of two.
  uint32_t generation_ : 4 = 0;
  // No entry below this index has been moved or replaced since the last call of
  // VisitInTclOrder, though it may have become a tombstone.
  mutable uint32_t settled_ : 28 = 0;
};

}  // namespace tcl

#endif  // INTERP_VALUE_TABLE_H_
