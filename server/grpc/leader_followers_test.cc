#include "server/grpc/leader_followers.h"

#include <atomic>
#include <thread>
#include <vector>

#include "gtest/gtest.h"

namespace tcleval {
namespace {

// Each reader exits after its last round, so this test hangs unless a follower
// takes over from a leader that never comes back.
TEST(LeaderFollowersTest, EveryReaderLeadsAndNoTwoAtOnce) {
  constexpr int kReaders = 4;
  constexpr int kRounds = 500;
  LeaderFollowers leadership;
  std::atomic<int> leaders = 0;
  int rounds = 0;
  std::vector<std::thread> readers(kReaders);
  for (std::thread& reader : readers) {
    reader = std::thread([&] {
      for (int i = 0; i < kRounds; ++i) {
        leadership.BecomeLeader();
        EXPECT_EQ(++leaders, 1);
        ++rounds;
        // Some rounds last long enough for the watchdog to stop checking.
        std::this_thread::sleep_for(
            std::chrono::milliseconds(i % 100 == 0 ? 10 : 0));
        --leaders;
        leadership.StepDown();
      }
    });
  }
  for (std::thread& reader : readers) reader.join();
  EXPECT_EQ(rounds, kReaders * kRounds);
}

}  // namespace
}  // namespace tcleval
