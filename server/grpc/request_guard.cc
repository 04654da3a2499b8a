#include "server/grpc/request_guard.h"

#include <algorithm>
#include <utility>

namespace tcleval {
namespace {

// These are from RFC 9113.
constexpr std::string_view kPreface = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
constexpr uint8_t kData = 0;
constexpr uint8_t kHeaders = 1;
constexpr uint8_t kResetStream = 3;
constexpr uint8_t kEndStreamFlag = 0x1;
constexpr uint8_t kPaddedFlag = 0x8;

// A gRPC message starts with a flag for compression, and a big-endian length.
constexpr size_t kPrefixBytes = 5;
// The least and the usual size of a message that the guard writes, with its
// prefix.
constexpr size_t kLeastMessage = kPrefixBytes + kMarkerBytes;
constexpr size_t kFillerBytes = ArrivalLimits::kSmallMessage;

}  // namespace

bool ArrivalLimits::Reserve(size_t bytes) {
  if ((reserved_ += bytes) <= total_bytes_) return true;
  Release(bytes);
  return false;
}

bool RequestGuard::FrameCursor::AddToHeader(char byte) {
  header[header_size++] = static_cast<uint8_t>(byte);
  if (header_size < header.size()) return false;
  header_size = 0;
  payload_left = header[0] << 16 | header[1] << 8 | header[2];
  return true;
}

uint32_t RequestGuard::FrameCursor::stream() const {
  return (header[5] & 0x7F) << 24 | header[6] << 16 | header[7] << 8 |
         header[8];
}

RequestGuard::~RequestGuard() {
  for (const auto& [id, message] : streams_) limits_.Release(message.reserved);
}

void RequestGuard::Receive(std::span<char> bytes) {
  MutexLock lock(&mutex_);
  for (; state_ == State::kPreface && !bytes.empty();
       bytes = bytes.subspan(1)) {
    if (bytes[0] != kPreface[preface_size_]) {
      state_ = State::kOtherProtocol;
    } else if (++preface_size_ == kPreface.size()) {
      state_ = State::kHttp2;
    }
  }
  while (state_ == State::kHttp2 && !bytes.empty()) {
    if (received_.payload_left > 0) {
      const size_t used = ReceivePayload(bytes);
      bytes = bytes.subspan(used);
      if ((received_.payload_left -= used) == 0) EndReceivedFrame();
      continue;
    }
    const bool has_header = received_.AddToHeader(bytes[0]);
    bytes = bytes.subspan(1);
    if (!has_header) continue;
    padding_ = (received_.flags() & kPaddedFlag) != 0 ? -1 : 0;
    if (received_.type() == kHeaders && received_.stream() > last_stream_)
      streams_[last_stream_ = received_.stream()];
    if (received_.payload_left == 0) EndReceivedFrame();
  }
}

// Returns how many of `bytes` it has used.
size_t RequestGuard::ReceivePayload(std::span<char> bytes) {
  const size_t left = received_.payload_left;
  if (received_.type() != kData || std::cmp_less_equal(left, padding_))
    return std::min(left, bytes.size());
  if (padding_ < 0) {
    padding_ = static_cast<uint8_t>(bytes[0]);
    return 1;
  }
  const size_t size = std::min(left - padding_, bytes.size());
  ReceiveData(received_.stream(), bytes.first(size));
  return size;
}

void RequestGuard::ReceiveData(uint32_t stream, std::span<char> bytes) {
  const auto found = streams_.find(stream);
  if (found == streams_.end()) return;
  Message& message = found->second;
  while (!bytes.empty()) {
    size_t used = 1;
    if (message.prefix_size == kPrefixBytes) {
      used = std::min(bytes.size(), message.length - message.body_size);
      if (message.refusal != Marker()) Overwrite(message, bytes.first(used));
      message.body_size += used;
    } else if (const size_t shift = 8 * (kPrefixBytes - ++message.prefix_size);
               message.is_filler) {
      bytes[0] = static_cast<char>(message.length >> shift);
    } else if (message.prefix_size > 1) {
      bytes[0] = ReceiveLengthByte(message, bytes[0], shift);
    }
    bytes = bytes.subspan(used);
    if (message.prefix_size == kPrefixBytes &&
        message.body_size == message.length) {
      EndMessage(message);
    }
  }
}

// A prefix can arrive in pieces, and a byte that gRPC has seen cannot be taken
// back. So each byte of the length is judged alone, for what it adds.
char RequestGuard::ReceiveLengthByte(Message& message, char byte,
                                     size_t shift) {
  const size_t amount = size_t{static_cast<uint8_t>(byte)} << shift;
  if (message.refusal == Marker()) {
    const size_t length = message.length + amount;
    const bool fits = length <= limits_.message_bytes();
    if (length < kMarkerBytes || (fits && Reserve(message, length))) {
      message.length = length;
      return byte;
    }
    message.refusal = fits ? Marker::kNoRoom : Marker::kTooLarge;
  }
  message.rest += amount;
  if (shift > 0) return 0;
  const size_t kept =
      message.rest < kMarkerBytes + kLeastMessage ? message.rest : kMarkerBytes;
  message.length += kept;
  message.rest -= kept;
  return static_cast<char>(kept);
}

void RequestGuard::Overwrite(const Message& message, std::span<char> body) {
  const Marker marker =
      message.rest > 0 ? Marker::kMoreFollows : message.refusal;
  for (size_t i = 0; i < body.size() && message.body_size + i < kMarkerBytes;
       ++i)
    body[i] = message.body_size + i == 0 ? '\0' : static_cast<char>(marker);
}

void RequestGuard::EndMessage(Message& message) {
  limits_.Release(message.reserved);
  const size_t rest = message.rest;
  const size_t size =
      rest <= kFillerBytes + kLeastMessage ? rest : kFillerBytes;
  message = rest == 0 ? Message()
                      : Message{.is_filler = true,
                                .length = size - kPrefixBytes,
                                .refusal = message.refusal,
                                .rest = rest - size};
}

bool RequestGuard::Reserve(Message& message, size_t length) {
  if (length <= ArrivalLimits::kSmallMessage) return true;
  if (!limits_.Reserve(length - message.reserved)) return false;
  message.reserved = length;
  return true;
}

void RequestGuard::EndReceivedFrame() {
  const uint8_t type = received_.type();
  if (type == kResetStream || ((type == kData || type == kHeaders) &&
                               (received_.flags() & kEndStreamFlag) != 0)) {
    Forget(received_.stream());
  }
}

// When the server ends a call before the client has, it resets the stream, and
// gRPC discards whatever else arrives on it.
void RequestGuard::Send(std::string_view bytes) {
  MutexLock lock(&mutex_);
  while (state_ != State::kOtherProtocol && !bytes.empty()) {
    const size_t skipped = std::min(sent_.payload_left, bytes.size());
    sent_.payload_left -= skipped;
    if (skipped == 0 && sent_.AddToHeader(bytes[0]) &&
        sent_.type() == kResetStream) {
      Forget(sent_.stream());
    }
    bytes.remove_prefix(std::max<size_t>(skipped, 1));
  }
}

void RequestGuard::Forget(uint32_t stream) {
  if (const auto node = streams_.extract(stream))
    limits_.Release(node.mapped().reserved);
}

}  // namespace tcleval
