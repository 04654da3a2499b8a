#include "server/grpc/request_guard.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <memory>
#include <string>

namespace tcleval {
namespace {

constexpr size_t kLimit = 100'000;
constexpr char kData = 0;
constexpr char kHeaders = 1;
constexpr char kReset = 3;
constexpr char kEndStream = 1;
constexpr char kPadded = 8;

std::string BigEndian(size_t n, int bytes) {
  std::string text;
  while (bytes-- > 0) text += static_cast<char>(n >> 8 * bytes);
  return text;
}

std::string Frame(char type, int stream, const std::string& payload,
                  char flags = 0) {
  return BigEndian(payload.size(), 3) + type + flags + BigEndian(stream, 4) +
         payload;
}

std::string Prefix(size_t length) { return '\0' + BigEndian(length, 4); }

// Describes the messages in one DATA frame: the length of each, or for one that
// the guard wrote, its marker.
std::string Describe(std::string_view frame) {
  std::string text;
  for (std::string_view rest = frame.substr(9); !rest.empty();) {
    size_t length = 0;
    for (const char c : rest.substr(1, 4))
      length = length << 8 | static_cast<uint8_t>(c);
    text += rest[5] == 0 ? "?LNM"[static_cast<int>(rest[6])] + std::string()
                         : std::to_string(length);
    rest = rest.substr(5 + length);
  }
  return text;
}

std::string Message(size_t length) {
  return Prefix(length) + std::string(length, 'x');
}

class RequestGuardTest : public testing::Test {
 protected:
  RequestGuardTest() {
    Pass("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");
    for (const int stream : {1, 3, 5}) Pass(Frame(kHeaders, stream, "x"));
  }

  // Returns what gRPC would get, if `bytes` arrived `step` at a time.
  std::string Pass(std::string bytes, size_t step = SIZE_MAX) {
    for (std::span<char> rest = bytes; !rest.empty();) {
      const size_t size = std::min(step, rest.size());
      guard_->Receive(rest.first(size));
      rest = rest.subspan(size);
    }
    return bytes;
  }

  ArrivalLimits limits_{kLimit, 2 * kLimit};
  std::unique_ptr<RequestGuard> guard_ =
      std::make_unique<RequestGuard>(&limits_);
};

TEST_F(RequestGuardTest, MessagesWithinTheLimitPassUnchanged) {
  const std::string body(kLimit, '\xFF');
  const std::string bytes =
      Frame(kData, 1, Prefix(0) + Prefix(kLimit) + body.substr(9)) +
      Frame(kData, 3, "\x03" + Prefix(1) + "a\xFF\xFF\xFF", kPadded) +
      Frame(kData, 1, body.substr(0, 9) + Prefix(2) + "ab");
  for (const size_t step : {1, 2, 7, 1 << 20}) {
    EXPECT_EQ(Pass(bytes, step), bytes);
    EXPECT_EQ(limits_.reserved(), 0);
  }
}

TEST_F(RequestGuardTest, AMessageOverTheLimitBecomesOthersOfTheSameSize) {
  for (const size_t step : {1, 3, 1 << 20}) {
    EXPECT_EQ(
        Describe(Pass(Frame(kData, 1, Message(kLimit + 1) + Message(7)), step)),
        "ML7");
  }
  for (size_t length = 0x20000; length < 0x20020; ++length) {
    const std::string text = Describe(Pass(Frame(kData, 1, Message(length))));
    EXPECT_TRUE(text == "MML" || text == "MMML") << text;
  }
  EXPECT_EQ(limits_.reserved(), 0);
}

TEST_F(RequestGuardTest, TheLongestMessageIsCutToAMarker) {
  EXPECT_EQ(Pass(Frame(kData, 1, Prefix(UINT32_MAX) + "xx"), 1),
            Frame(kData, 1,
                  Prefix(2) + '\0' + static_cast<char>(Marker::kMoreFollows)));
}

TEST_F(RequestGuardTest, OnlyLargeMessagesNeedRoom) {
  for (const int stream : {1, 3}) Pass(Frame(kData, stream, Prefix(kLimit)));
  EXPECT_EQ(Describe(Pass(Frame(kData, 5, Message(9) + Message(kLimit)))),
            "9MN");
}

TEST_F(RequestGuardTest, EveryWayToEndAStreamReleasesItsRoom) {
  const auto reserves_until = [&](int stream, const auto& end) {
    Pass(Frame(kHeaders, stream, "x") + Frame(kData, stream, Prefix(kLimit)));
    EXPECT_EQ(limits_.reserved(), kLimit);
    end();
    EXPECT_EQ(limits_.reserved(), 0);
  };
  reserves_until(7, [&] { Pass(Frame(kReset, 7, "code")); });
  reserves_until(9, [&] { Pass(Frame(kData, 9, "", kEndStream)); });
  reserves_until(11, [&] {
    guard_->Send(Frame(kData, 1, "answer") + Frame(kReset, 11, "code"));
    Pass(Frame(kData, 11, Prefix(kLimit)));
  });
  reserves_until(13, [&] { guard_.reset(); });
}

TEST_F(RequestGuardTest, AnotherProtocolIsLeftAlone) {
  guard_ = std::make_unique<RequestGuard>(&limits_);
  const std::string bytes =
      "GET /" + Frame(kHeaders, 1, "") + Frame(kData, 1, Prefix(UINT32_MAX));
  EXPECT_EQ(Pass(bytes), bytes);
}

}  // namespace
}  // namespace tcleval
