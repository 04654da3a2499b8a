#include "server/grpc/payload.h"

#include <grpcpp/impl/codegen/proto_utils.h>
#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <string>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/rpc/core/field_count.h"

namespace tcleval {
namespace {

using google::protobuf::Message;

constexpr size_t kPieceBytes = size_t{32} << 10;

absl::Status TooLarge(size_t limit) {
  return absl::ResourceExhaustedError(absl::StrCat(
      "the request is larger than ", limit,
      " bytes, which is this method's limit (see --max-request-bytes)"));
}

}  // namespace

// grpc::ByteBuffer has no accessor for its compression. It is documented to
// hold only a grpc_byte_buffer pointer, so the flag is read through that.
bool Payload::is_compressed() const {
  const grpc_byte_buffer* raw = nullptr;
  static_assert(sizeof buffer_ == sizeof(void*));
  std::memcpy(&raw, static_cast<const void*>(&buffer_), sizeof(void*));
  return raw != nullptr && raw->data.raw.compression != GRPC_COMPRESS_NONE;
}

bool Payload::Exceeds(size_t bytes) {
  return buffer_.Length() > bytes || absl::IsResourceExhausted(Inflate(bytes));
}

absl::Status Payload::Inflate(size_t max_bytes) {
  if (!is_compressed()) return absl::OkStatus();
  z_stream stream = {};
  // This accepts both of gRPC's encodings, gzip and deflate.
  constexpr int kDetectHeader = 32;
  if (inflateInit2(&stream, MAX_WBITS + kDetectHeader) != Z_OK)
    return absl::ResourceExhaustedError("the server is out of memory");
  const absl::Cleanup end = [&stream] { inflateEnd(&stream); };
  std::vector<grpc::Slice> compressed;
  if (!buffer_.Dump(&compressed).ok()) compressed.clear();
  auto next = compressed.begin();
  std::vector<grpc::Slice> pieces;
  int result = Z_OK;
  while (result == Z_OK) {
    for (; stream.avail_in == 0 && next != compressed.end(); ++next) {
      stream.next_in = const_cast<Bytef*>(next->begin());
      stream.avail_in = next->size();
    }
    Bytef piece[kPieceBytes];
    stream.next_out = piece;
    stream.avail_out = sizeof piece;
    result = inflate(&stream, Z_NO_FLUSH);
    if (stream.total_out > max_bytes) return TooLarge(max_bytes);
    pieces.emplace_back(piece, stream.next_out - piece);
  }
  if (result != Z_STREAM_END || stream.total_in != buffer_.Length())
    return absl::InvalidArgumentError("the request cannot be decompressed");
  buffer_ = grpc::ByteBuffer(pieces.data(), pieces.size());
  return absl::OkStatus();
}

Marker Payload::ReadMarker() {
  if (!buffer_.Valid()) return {};
  std::string start;
  grpc::ProtoBufferReader reader(&buffer_);
  const void* data = nullptr;
  for (int size = 0; start.size() < kMarkerBytes && reader.Next(&data, &size);)
    start.append(static_cast<const char*>(data),
                 std::min<size_t>(size, kMarkerBytes));
  return start.size() >= kMarkerBytes && start[0] == 0
             ? static_cast<Marker>(start[1])
             : Marker();
}

bool Payload::DropIfFiller() {
  if (ReadMarker() != Marker::kMoreFollows) return false;
  buffer_.Clear();
  return true;
}

absl::Status Payload::Parse(const CallLimits& limits, Message* request,
                            size_t* bytes) {
  const absl::Cleanup clear = [this] { buffer_.Clear(); };
  const auto malformed = [&] {
    request->Clear();
    return absl::InvalidArgumentError(
        "the request is not a valid " + request->GetTypeName() +
        "; note that a string field must be UTF-8");
  };
  if (!buffer_.Valid()) return malformed();
  const Marker marker = ReadMarker();
  if (marker == Marker::kTooLarge) return TooLarge(limits.request_bytes);
  if (marker == Marker::kNoRoom) {
    return absl::ResourceExhaustedError(
        "the large requests that are arriving have used up their part of the "
        "server's memory budget (--memory-budget); try again");
  }
  RETURN_IF_ERROR(Inflate(limits.request_bytes));
  *bytes = buffer_.Length();
  if (*bytes > limits.request_bytes) return TooLarge(limits.request_bytes);
  const size_t maximum = limits.request_fields;
  if (*bytes > maximum) {
    grpc::ProtoBufferReader reader(&buffer_);
    const auto count = CountFields(*request->GetDescriptor(), &reader, maximum);
    if (!count) return malformed();
    if (*count > maximum) {
      return absl::ResourceExhaustedError(
          "the request has more than " + std::to_string(maximum) +
          " steps, words and other fields (--max-request-fields)");
    }
  }
  return grpc::SerializationTraits<Message>::Deserialize(&buffer_, request).ok()
             ? absl::OkStatus()
             : malformed();
}

}  // namespace tcleval
