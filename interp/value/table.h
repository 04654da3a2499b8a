// A hash table from strings to T that preserves insertion order. It implements
// dicts, arrays, and the tables of variables, commands and namespaces.
#ifndef INTERP_VALUE_TABLE_H_
#define INTERP_VALUE_TABLE_H_

#include <cstddef>
#include <cstdint>
#include <new>
#include <string_view>
#include <utility>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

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

  // Finds `key`, or adds it with a default T.
  T& operator[](const Value& key) {
    const uint32_t hash = HashOf(key);
    if (Entry* entry = size_ == 0 ? nullptr : FindEntry(key, hash)) {
      return entry->value;
    }
    return Add(key, hash, T());
  }

  // Returns whether `key` was present. The table is consistent again before the
  // T's destructor runs. Never throws if the key already has its string.
  template <typename Key>
  bool Erase(const Key& key) {
    Entry* entry = size_ == 0 ? nullptr : FindWithoutPolling(key);
    if (entry == nullptr) return false;
    uint32_t* link = &Bucket(entry->hash);
    while (entries_ + *link != entry) link = &entries_[*link].next;
    *link = entry->next;
    const Entry erased = std::move(*entry);
    --size_;
    while (used_ > 0 && !entries_[used_ - 1].key) entries_[--used_].~Entry();
    if (used_ > 0 && !entries_[0].key) {
      uint32_t& first = entries_[0].next;
      if (entry == entries_) first = 1;
      while (!entries_[first].key) ++first;
    }
    if (size_ < used_ / 4) Compact();
    return true;
  }

  // Returns the keys in the order in which tclsh would list them. Tcl promises
  // no order, but programs come to depend on this one.
  List KeysInTclOrder() const {
    Vector<AgedKey> keys;
    keys.reserve(size_);
    for (const Entry& entry : *this) {
      keys.push_back({&entry.key, static_cast<int>(entry.generation)});
    }
    return InTclOrder(keys, generation_);
  }
  // The number of times that tclsh's table would have grown, and the number of
  // buckets that it would now have.
  int generation() const { return static_cast<int>(generation_); }
  void set_generation(int generation) { generation_ = generation; }
  size_t tcl_bucket_count() const { return size_t{4} << (2 * generation_); }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;
  static constexpr uint32_t kHashMask = (1U << 28) - 1;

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

  // Destructors erase entries, so Erase must not poll.
  template <typename Key>
  Entry* FindWithoutPolling(const Key& key) const {
    const DeferPolls defer;
    return FindEntry(key, HashOf(key));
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
    std::swap(generation_, other.generation_);
  }

  Entry* entries_ = nullptr;
  uint32_t size_ = 0;
  uint32_t used_ = 0;      // Entries, including tombstones.
  uint32_t capacity_ = 0;  // A power of two.
  uint32_t generation_ = 0;
};

}  // namespace tcl

#endif  // INTERP_VALUE_TABLE_H_
