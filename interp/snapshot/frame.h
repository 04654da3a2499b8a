// Encodes and decodes frames, the units in which a session is saved. (They are
// unrelated to call frames.) A frame holds either a whole session, and is then
// a snapshot, or what has changed since the previous frame. docs/snapshots.md
// describes the format.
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
// The tag that says how the new value of a record or variable is encoded.
enum class Change : uint8_t { kUnset, kValue, kPatch, kSame };

// The id of the record from which all others are reached.
inline constexpr int64_t kSessionId = 1;

// Builds one frame. A shared value is written once however often it occurs, and
// nested values are written without recursion. The buffer is charged to the
// session's Budget while the writer lives.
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
  // Set `is_record` if `value` was built only to be saved. Its lists then hold
  // an extra reference to each element, which is not a sign of sharing.
  void PutValue(const Value& value, bool is_record = false);
  // Writes `record`, a list, with binary data in place of the field at `index`.
  void PutRecordWithBytes(const Value& record, size_t index,
                          std::string_view bytes);

  size_t size() const { return size_; }
  size_t charged() const { return capacity_; }
  // Whether anything has been written after the header.
  bool has_content() const;
  // Fills in the size, appends the checksum, and returns the frame.
  std::string Finish();

 private:
  struct Shared {
    // A reference, so that no other value can reuse the address.
    Value keeps_address;
    uint64_t index = 0;
  };

  // Makes room for `count` more bytes, and returns where to write them.
  char* Room(size_t count) {
    if (count > capacity_ - size_) Grow(count);
    return bytes_ + size_;
  }
  void Grow(size_t count);
  void PutBytes(std::string_view bytes);
  void PutDouble(double d);
  // If `value` has been written before, writes a back-reference and returns
  // true. Otherwise the caller must write the value, which is first tagged as
  // shared if it may occur again.
  bool PutReference(const Value& value);
  void PutScalar(const Value& value);

  size_t capacity_ = 256;
  char* bytes_ = static_cast<char*>(Allocate(capacity_));
  size_t size_ = 0;
  Table<Shared> shared_;  // By address.
};

// Decodes one frame. Its methods throw Damaged if the bytes are invalid.
class FrameReader {
 public:
  // Checks the frame's header and checksum. `frame` must outlive the reader.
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
