#include "server/grpc/baton.h"

#include <atomic>
#include <thread>
#include <vector>

#include "gtest/gtest.h"

namespace tcleval {
namespace {

// Each reader leaves for good after its last turn, so this hangs unless a baton
// that nobody comes back for is picked up.
TEST(BatonTest, EveryReaderGetsItsTurnsAndNoTwoAtOnce) {
  constexpr int kReaders = 4;
  constexpr int kTurns = 500;
  Baton baton;
  std::atomic<int> holders = 0;
  int turns = 0;
  std::vector<std::thread> readers(kReaders);
  for (std::thread& reader : readers) {
    reader = std::thread([&] {
      for (int i = 0; i < kTurns; ++i) {
        baton.Take();
        EXPECT_EQ(++holders, 1);
        ++turns;
        // Some turns are long enough for the others to stop checking.
        std::this_thread::sleep_for(
            std::chrono::milliseconds(i % 100 == 0 ? 10 : 0));
        --holders;
        baton.PutDown();
      }
    });
  }
  for (std::thread& reader : readers) reader.join();
  EXPECT_EQ(turns, kReaders * kTurns);
}

}  // namespace
}  // namespace tcleval
