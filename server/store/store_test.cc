// Tests what a client cannot bring about at will, such as the sweep for
// garbage, on a real SQLite file.
#include "server/store/store.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <latch>

#include "server/store/store_threads.h"

namespace tcleval {
namespace {

using ::testing::ElementsAre;

class StoreTest : public testing::Test {
 protected:
  void SetUp() override {
    const DatabaseFactory connect = Databases(
        {.sqlite_path =
             testing::TempDir() + "/" +
             testing::UnitTest::GetInstance()->current_test_info()->name()});
    database_ = connect();
    store_.emplace(connect());
    ASSERT_TRUE(store_->Create().ok());
    bool is_inserted = false;
    ASSERT_TRUE(store_
                    ->Insert("ann", {.id = "s", .limits = {.idle = kNever}},
                             "first", kNoQuota, &is_inserted)
                    .ok());
  }

  // Runs `sql`, and returns the number that it selects, if any.
  int64_t Sql(const std::string& sql) {
    int64_t number = 0;
    EXPECT_EQ(database_->Run(
                  {sql, {}, [&](const SqlRow& row) { number = row.Int(0); }}),
              absl::OkStatus());
    return number;
  }
  int64_t Count(const std::string& table) {
    return Sql("SELECT count(*) FROM tcleval_" + table);
  }
  StoredSession Find() {
    std::optional<StoredSession> found;
    EXPECT_TRUE(store_->Run(Store::FindQuery("ann", "s", &found)).ok());
    return found.value_or(StoredSession());
  }
  std::vector<std::string> Frames() {
    StoredSession session = Find();
    std::vector<std::string> frames;
    EXPECT_EQ(store_->ReadFrames(&session, &frames), absl::OkStatus());
    return frames;
  }
  void Write(const Commit& commit) {
    StoredSession session = Find();
    std::vector<std::string> frames;
    ASSERT_TRUE(store_->ReadFrames(&session, &frames).ok());
    ASSERT_TRUE(store_->Write(commit, &session.revision).ok());
  }
  void Sweep() { ASSERT_EQ(store_->Sweep(), absl::OkStatus()); }

  std::unique_ptr<Database> database_;
  std::optional<Store> store_;
};

TEST_F(StoreTest, TheSweepDeletesOnlyAnswersAndSessionsThatHaveExpired) {
  Write({.request_id = "old", .answer = {"f", "r"}});
  Write({.request_id = "new",
         .answer = {"f", "r"},
         .answer_lifetime = std::chrono::hours(1)});
  Sweep();
  EXPECT_EQ(Count("answers"), 1);
  EXPECT_THAT(Frames(), ElementsAre("first"));
  Sql("UPDATE tcleval_sessions SET idle_limit = 1");
  Sweep();
  EXPECT_EQ(Count("sessions") + Count("frames") + Count("answers"), 0);
}

TEST_F(StoreTest, TheSweepLeavesALargeCommitAloneUntilItIsAbandoned) {
  Sql("INSERT INTO tcleval_frames SELECT id, 1, 1, x'00' FROM "
      "tcleval_sessions");
  const Revision before = Find().revision;
  Sweep();
  EXPECT_EQ(Count("frames"), 2);
  EXPECT_EQ(Find().revision, before);
  Sql("UPDATE tcleval_sessions SET last_used = 1");
  Sweep();
  EXPECT_EQ(Count("frames"), 1);
  EXPECT_NE(Find().revision, before);
  EXPECT_THAT(Frames(), ElementsAre("first"));
}

TEST_F(StoreTest, ObsoleteFramesAreSkippedAndThenSwept) {
  Write({.frame = "whole", .is_whole = true});
  Write({.frame = "change"});
  Sql("INSERT INTO tcleval_frames SELECT id, 0, 0, x'00' FROM "
      "tcleval_sessions");
  Sql("INSERT INTO tcleval_frames SELECT id, -1, 1, x'' FROM tcleval_sessions");
  EXPECT_THAT(Frames(), ElementsAre("whole", "change"));
  Sweep();
  EXPECT_EQ(Count("frames"), 2);
  EXPECT_THAT(Frames(), ElementsAre("whole", "change"));
}

TEST_F(StoreTest, NoCommitSucceedsFromBeforeAFence) {
  StoredSession session = Find();
  std::vector<std::string> frames;
  ASSERT_TRUE(store_->ReadFrames(&session, &frames).ok());
  ASSERT_TRUE(store_->Fence(session.revision).ok());
  EXPECT_TRUE(
      absl::IsAborted(store_->Write({.frame = "late"}, &session.revision)));
  EXPECT_THAT(Frames(), ElementsAre("first"));
}

// One query's callback blocks until all the others have been called.
TEST(StoreThreadsTest, ASlowCallbackDoesNotHoldUpItsGroup) {
  for (int round = 0; round < 20; ++round) {
    std::latch others(8);
    std::latch all(9);
    StoreThreads threads({.connections = 4});
    for (int i = 0; i < 9; ++i) {
      threads.Post(Store::TouchQuery("ann", "s"),
                   [&, i](const absl::Status& status, bool /*has_time*/) {
                     EXPECT_TRUE(status.ok());
                     i == 1 ? others.wait() : others.count_down();
                     all.count_down();
                   });
    }
    all.wait();
  }
}

}  // namespace
}  // namespace tcleval
