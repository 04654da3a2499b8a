#include "server/rpc/core/field_count.h"

#include <google/protobuf/io/coded_stream.h>

#include <cstdint>

namespace tcleval {
namespace {

using google::protobuf::Descriptor;

// A protobuf wire type, which is the low three bits of a field's tag.
enum WireType { kVarint, kFixed64, kSized, kStartGroup, kEndGroup, kFixed32 };

// Each method returns false if the input is malformed.
class FieldCounter {
 public:
  FieldCounter(google::protobuf::io::ZeroCopyInputStream* bytes, size_t maximum)
      : input_(bytes), maximum_(maximum) {}

  size_t count() const { return count_; }

  bool ReadMessage(const Descriptor& type) {
    while (count_ <= maximum_) {
      const uint32_t tag = input_.ReadTag();
      if (tag == 0) return input_.ConsumedEntireMessage();
      ++count_;
      if (!ReadValue(type, tag)) return false;
    }
    return true;
  }

 private:
  bool ReadValue(const Descriptor& type, uint32_t tag) {
    uint64_t ignored = 0;
    switch (tag & 7) {
      case kVarint:
        return input_.ReadVarint64(&ignored);
      case kFixed64:
        return input_.Skip(sizeof(uint64_t));
      case kFixed32:
        return input_.Skip(sizeof(uint32_t));
      case kSized:
        return ReadSized(type.FindFieldByNumber(static_cast<int>(tag >> 3)));
      case kStartGroup:
      case kEndGroup:
        return true;  // A group's fields count as fields of the message.
      default:
        return false;
    }
  }

  bool ReadSized(const google::protobuf::FieldDescriptor* field) {
    int size = 0;
    if (!input_.ReadVarintSizeAsInt(&size)) return false;
    if (field == nullptr || field->message_type() == nullptr) {
      return input_.Skip(size);
    }
    const auto outer_limit = input_.PushLimit(size);
    const bool ok = ReadMessage(*field->message_type());
    input_.PopLimit(outer_limit);
    return ok;
  }

  google::protobuf::io::CodedInputStream input_;
  const size_t maximum_;
  size_t count_ = 0;
};

}  // namespace

std::optional<size_t> CountFields(
    const Descriptor& type, google::protobuf::io::ZeroCopyInputStream* bytes,
    size_t maximum) {
  FieldCounter counter(bytes, maximum);
  if (!counter.ReadMessage(type)) return std::nullopt;
  return counter.count();
}

}  // namespace tcleval
