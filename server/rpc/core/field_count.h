// Counts a request's fields before it is parsed. A field can take two bytes on
// the wire and over a hundred once parsed, so a limit on a request's size alone
// does not bound the memory or time that parsing takes.
#ifndef SERVER_RPC_CORE_FIELD_COUNT_H_
#define SERVER_RPC_CORE_FIELD_COUNT_H_

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/zero_copy_stream.h>

#include <cstddef>
#include <optional>

namespace tcleval {

// Counts the fields of the serialized message in `bytes`, including those of
// nested messages, but stops once the count exceeds `maximum`. Returns nothing
// if the message is malformed. `type` must not be recursive. Thread-safe.
std::optional<size_t> CountFields(
    const google::protobuf::Descriptor& type,
    google::protobuf::io::ZeroCopyInputStream* bytes, size_t maximum);

}  // namespace tcleval

#endif  // SERVER_RPC_CORE_FIELD_COUNT_H_
