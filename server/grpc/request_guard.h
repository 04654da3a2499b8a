// Refuses a request message that is too large, before gRPC has buffered it.
//
// gRPC 1.51 checks a message's size only once all of it has arrived, which can
// be 4 GiB. Its one defence is a memory quota, and when that runs out it resets
// a call of any client at random. So each connection has a guard that follows
// the HTTP/2 frames on their way to gRPC, and reads each message's length
// prefix. To refuse a message, the guard overwrites it with a series of small
// messages that take the same space. The transport reads and drops them, and
// the last tells it to fail that call alone. The whole message is read because
// a proxy loses an answer that comes while it is still sending.
#ifndef SERVER_GRPC_REQUEST_GUARD_H_
#define SERVER_GRPC_REQUEST_GUARD_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <unordered_map>

#include "common/mutex.h"

namespace tcleval {

// Each message that the guard writes starts with a marker: a zero byte, which
// starts neither a protocol buffer nor compressed data, and then one of these.
enum class Marker : char { kTooLarge = 1, kNoRoom = 2, kMoreFollows = 3 };
inline constexpr size_t kMarkerBytes = 2;

// The limits that all of a server's connections share. Thread-safe.
class ArrivalLimits {
 public:
  // A message of up to this size needs no reservation, so small calls get
  // through however many large ones are arriving.
  static constexpr size_t kSmallMessage = size_t{64} << 10;

  // `total_bytes` bounds the sum of the messages that have partly arrived.
  ArrivalLimits(size_t message_bytes, size_t total_bytes)
      : message_bytes_(message_bytes), total_bytes_(total_bytes) {}

  size_t message_bytes() const { return message_bytes_; }
  size_t reserved() const { return reserved_; }
  bool Reserve(size_t bytes);
  void Release(size_t bytes) { reserved_ -= bytes; }

 private:
  const size_t message_bytes_;
  const size_t total_bytes_;
  std::atomic<size_t> reserved_ = 0;
};

// Guards one connection. It leaves alone one that does not start as HTTP/2
// does, and leaves gRPC to reject whatever is malformed. Thread-safe.
class RequestGuard {
 public:
  // `limits` must outlive the guard.
  explicit RequestGuard(ArrivalLimits* limits) : limits_(*limits) {}
  ~RequestGuard();
  RequestGuard(const RequestGuard&) = delete;
  RequestGuard& operator=(const RequestGuard&) = delete;

  // Must see each byte from the client, in order, before gRPC does.
  void Receive(std::span<char> bytes) ABSL_LOCKS_EXCLUDED(mutex_);
  // Must see each byte that has been sent to the client, in order.
  void Send(std::string_view bytes) ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  // Follows the frames in one direction.
  struct FrameCursor {
    // Consumes `byte`, and returns whether it completes a frame's header.
    bool AddToHeader(char byte);

    uint8_t type() const { return header[3]; }
    uint8_t flags() const { return header[4]; }
    uint32_t stream() const;

    std::array<uint8_t, 9> header = {};
    size_t header_size = 0;
    size_t payload_left = 0;
  };

  // A message that has partly arrived.
  struct Message {
    bool is_filler = false;  // Whether the guard writes its prefix.
    size_t prefix_size = 0;
    size_t length = 0;  // As gRPC sees it.
    size_t body_size = 0;
    size_t reserved = 0;
    // If the client's message is refused, these give the reason, and how many
    // of its bytes are left for the messages after this one.
    Marker refusal = {};
    size_t rest = 0;
  };

  size_t ReceivePayload(std::span<char> bytes)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ReceiveData(uint32_t stream, std::span<char> bytes)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Returns the byte that gRPC is to see. `shift` is its place in the length.
  char ReceiveLengthByte(Message& message, char byte, size_t shift);
  static void Overwrite(const Message& message, std::span<char> body);
  // Releases a message that has arrived, and starts the next.
  void EndMessage(Message& message);
  bool Reserve(Message& message, size_t length);
  void EndReceivedFrame() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Forget(uint32_t stream) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  enum class State { kPreface, kHttp2, kOtherProtocol };

  ArrivalLimits& limits_;
  Mutex mutex_;
  State state_ ABSL_GUARDED_BY(mutex_) = State::kPreface;
  size_t preface_size_ ABSL_GUARDED_BY(mutex_) = 0;
  FrameCursor received_ ABSL_GUARDED_BY(mutex_);
  FrameCursor sent_ ABSL_GUARDED_BY(mutex_);
  // The padding at the end of the DATA frame that is arriving. It is negative
  // until the byte that gives its size has come.
  int padding_ ABSL_GUARDED_BY(mutex_) = 0;
  uint32_t last_stream_ ABSL_GUARDED_BY(mutex_) = 0;
  // Each stream on which the client may still send.
  std::unordered_map<uint32_t, Message> streams_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tcleval

#endif  // SERVER_GRPC_REQUEST_GUARD_H_
