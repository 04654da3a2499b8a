// Frames: the bytes in which state is saved. A frame holds either a whole
// session, and is then a snapshot, or what has changed since the frame before.
// docs/snapshots.md gives the format.
#ifndef INTERP_SNAPSHOT_FRAME_H_
#define INTERP_SNAPSHOT_FRAME_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"

namespace tcl {

inline constexpr uint32_t kFormatVersion = 1;

enum class FrameOp : uint8_t { kEnd, kRecord, kDrop, kNewTable, kTable };
// What follows, to say what a record or a variable holds now.
enum class Change : uint8_t { kUnset, kValue, kPatch, kSame };

// The id of the record from which all others are reached.
inline constexpr int64_t kSessionId = 1;

// A value is written once however often it occurs, and at any depth with no
// recursion. The bytes are charged to the session while the writer lives.
class FrameWriter {
 public:
  explicit FrameWriter(bool is_whole);
  ~FrameWriter();
  FrameWriter(const FrameWriter&) = delete;
  FrameWriter& operator=(const FrameWriter&) = delete;

  template <typename Enum>
  void PutTag(Enum tag) {
    PutNumber(static_cast<uint64_t>(tag));
  }
  void PutNumber(uint64_t n) {
    constexpr size_t kLongest = 10;
    char* at = Room(kLongest);
    for (; n >= 0x80; n >>= 7) *at++ = static_cast<char>(n | 0x80);
    *at++ = static_cast<char>(n);
    size_ = at - bytes_;
  }
  // `is_made_up` tells that its lists were made for saving, so that what they
  // hold has one more reference than it seems to.
  void PutValue(const Value& value, bool is_made_up = false);

  size_t size() const { return size_; }
  size_t charged() const { return capacity_; }
  // Whether anything has been put.
  bool has_content() const;
  std::string Finish();

 private:
  struct Shared {
    Value keeps_address;
    uint64_t index = 0;
  };

  // Where the next `count` bytes can go.
  char* Room(size_t count) {
    if (count > capacity_ - size_) Grow(count);
    return bytes_ + size_;
  }
  void Grow(size_t count);
  void PutBytes(std::string_view bytes);
  void PutDouble(double d);
  // Gives true if it has been written before, and so needs no more.
  bool PutReference(const Value& value);
  void PutScalar(const Value& value);

  size_t capacity_ = 256;
  char* bytes_ = static_cast<char*>(Allocate(capacity_));
  size_t size_ = 0;
  Table<Shared> shared_;  // By address.
};

// Its methods throw Damaged.
class FrameReader {
 public:
  // Checks the frame's header and checksum. It views `frame`.
  explicit FrameReader(std::string_view frame);

  bool is_whole() const { return is_whole_; }
  size_t bytes_left() const { return rest_.size(); }

  template <typename Enum>
  Enum GetTag(Enum last) {
    return static_cast<Enum>(GetNumber(static_cast<int64_t>(last)));
  }
  int64_t GetNumber(int64_t most);
  Value GetValue();

 private:
  uint64_t GetBits() {
    if (rest_.empty() || rest_[0] & 0x80) return GetLongBits();
    const auto n = static_cast<uint8_t>(rest_[0]);
    rest_.remove_prefix(1);
    return n;
  }
  uint64_t GetLongBits();
  std::string_view GetBytes(size_t size);
  std::string_view GetText();
  double GetDouble();
  [[gnu::always_inline]] inline Value GetScalar(uint8_t tag);

  std::string_view rest_;
  bool is_whole_ = false;
  Vector<Value> shared_;
};

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_FRAME_H_
