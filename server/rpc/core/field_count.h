// A field can take two bytes on the wire and over a hundred once parsed, so a
// limit on a request's size does not bound the memory or time of parsing it.
#ifndef SERVER_RPC_CORE_FIELD_COUNT_H_
#define SERVER_RPC_CORE_FIELD_COUNT_H_

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/zero_copy_stream.h>

#include <cstddef>
#include <optional>

namespace tcleval {

// Counts the fields of the serialized message in `bytes`, those of inner
// messages included, but stops once there are more than `most`. Returns nothing
// if the message is malformed. `type` must not contain itself. Thread-safe.
std::optional<size_t> CountFields(
    const google::protobuf::Descriptor& type,
    google::protobuf::io::ZeroCopyInputStream* bytes, size_t maximum);

}  // namespace tcleval

#endif  // SERVER_RPC_CORE_FIELD_COUNT_H_
