#include "server/resources/scheduler.h"

#include <atomic>
#include <functional>
#include <future>
#include <string>
#include <utility>

#include "gtest/gtest.h"

namespace tcleval {
namespace {

using Next = Schedulable::Next;

constexpr Next kDone = {};
constexpr Next kAsleepForever = {.state = Next::kAsleep,
                                 .wake_time = TimePoint::max()};

// Calls `step` for each slice, with the number of earlier slices.
class FakeItem final : public Schedulable {
 public:
  explicit FakeItem(std::function<Next(int)> step) : step_(std::move(step)) {}
  Next RunSlice(Duration) override { return step_(slices_++); }

 private:
  std::function<Next(int)> step_;
  int slices_ = 0;
};

std::shared_ptr<Schedulable> MakeItem(std::function<Next(int)> step) {
  return std::make_shared<FakeItem>(std::move(step));
}

// Submits an item, and returns once it has run.
void RunOneItem(Scheduler* scheduler) {
  auto ran = std::make_shared<std::promise<void>>();
  std::future<void> future = ran->get_future();
  scheduler->Submit(MakeItem([ran](int) {
    ran->set_value();
    return kDone;
  }));
  future.wait();
}

TEST(SchedulerTest, FirstSliceRunsInTheCallerAndTheRestInAWorker) {
  std::promise<std::thread::id> threads[2];
  Scheduler scheduler(1);
  scheduler.RunHere(MakeItem([&](int slice) {
    threads[slice].set_value(std::this_thread::get_id());
    return slice == 0 ? Next{.state = Next::kReady} : kDone;
  }));
  EXPECT_EQ(threads[0].get_future().get(), std::this_thread::get_id());
  EXPECT_NE(threads[1].get_future().get(), std::this_thread::get_id());
}

TEST(SchedulerTest, WorkersRunItemsAtTheSameTime) {
  std::promise<void> arrived[2];
  std::shared_future<void> seen[2] = {arrived[0].get_future(),
                                      arrived[1].get_future()};
  std::atomic<int> met = 0;
  {
    Scheduler scheduler(2);
    for (int i : {0, 1}) {
      scheduler.Submit(MakeItem([&, i](int) {
        arrived[i].set_value();
        seen[1 - i].wait();
        ++met;
        return kDone;
      }));
    }
    for (const auto& future : seen) future.wait();
  }
  EXPECT_EQ(met, 2);
}

TEST(SchedulerTest, ShortAndLongQueuesAreServedAlternately) {
  std::promise<void> gate;
  std::promise<void> finished;
  std::string order;
  Scheduler scheduler(1);
  scheduler.Submit(MakeItem([&](int) {
    gate.get_future().wait();
    return kDone;
  }));
  for (char name : std::string("ABCDxy")) {
    scheduler.RunHere(MakeItem([&, name](int slice) -> Next {
      if (slice == 0) return {Next::kReady, /*long_running=*/name <= 'Z'};
      order += name;
      if (order.size() == 6) finished.set_value();
      return kDone;
    }));
  }
  gate.set_value();
  finished.get_future().wait();
  EXPECT_EQ(order, "AxByCD");
}

TEST(SchedulerTest, SleeperHoldsNoWorkerAndWakesOnRequest) {
  std::promise<void> woke;
  std::atomic<int> slices = 0;
  Scheduler scheduler(1);
  auto sleeper = MakeItem([&](int) {
    if (++slices == 1) return kAsleepForever;
    woke.set_value();
    return kDone;
  });
  scheduler.Submit(sleeper);
  RunOneItem(&scheduler);
  EXPECT_EQ(slices, 1);
  scheduler.Wake(sleeper.get());
  woke.get_future().wait();
  EXPECT_EQ(slices, 2);
}

TEST(SchedulerTest, WakeDuringASliceIsNotLost) {
  std::promise<int> last_slice;
  std::shared_ptr<Schedulable> item;
  Scheduler scheduler(1);
  item = MakeItem([&](int slice) {
    if (slice == 0) {
      scheduler.Wake(item.get());
      return kAsleepForever;
    }
    last_slice.set_value(slice);
    return kDone;
  });
  scheduler.RunHere(item);
  EXPECT_EQ(last_slice.get_future().get(), 1);
}

TEST(SchedulerTest, SleeperWakesNoSoonerThanItsTime) {
  std::promise<TimePoint> woke;
  Scheduler scheduler(2);
  scheduler.RunHere(MakeItem([](int) { return kAsleepForever; }));
  const TimePoint wake_time = Clock::now() + std::chrono::milliseconds(20);
  scheduler.RunHere(MakeItem([&](int slice) -> Next {
    if (slice == 0) return {.state = Next::kAsleep, .wake_time = wake_time};
    woke.set_value(Clock::now());
    return kDone;
  }));
  EXPECT_GE(woke.get_future().get(), wake_time);
}

}  // namespace
}  // namespace tcleval
