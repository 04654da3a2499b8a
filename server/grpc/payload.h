// Turns the bytes of a request message into the request, within the limits.
#ifndef SERVER_GRPC_PAYLOAD_H_
#define SERVER_GRPC_PAYLOAD_H_

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include <cstddef>

#include "absl/status/status.h"
#include "server/base/options.h"
#include "server/grpc/request_guard.h"

namespace tcleval {

// One message as gRPC delivers it. gRPC's own decompression must be off, since
// it has no bound.
class Payload {
 public:
  // The buffer for gRPC to fill.
  grpc::ByteBuffer* buffer() { return &buffer_; }

  // Returns whether this is only a piece of a message that RequestGuard has
  // refused. If so, drops it, and the next must be read.
  bool DropIfFiller();

  // Returns whether the message is larger than `bytes` once it is inflated. The
  // work that this takes is bounded by `bytes`.
  bool Exceeds(size_t bytes);

  // Inflates the message, checks it against `limits`, and parses it. Sets
  // `*bytes` to its inflated size. The payload is left empty.
  absl::Status Parse(const CallLimits& limits,
                     google::protobuf::Message* request, size_t* bytes);

 private:
  bool is_compressed() const;
  // Returns zero if the message is one that the client wrote.
  Marker ReadMarker();
  // Replaces a compressed message with its content. If that fails, with
  // RESOURCE_EXHAUSTED or INVALID_ARGUMENT, the message is left as it is.
  absl::Status Inflate(size_t max_bytes);

  grpc::ByteBuffer buffer_;
};

}  // namespace tcleval

#endif  // SERVER_GRPC_PAYLOAD_H_
