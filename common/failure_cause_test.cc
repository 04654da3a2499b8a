#include "common/failure_cause.h"

#include "gtest/gtest.h"

namespace tcleval {
namespace {

TEST(FailureCauseTest, CauseDoesNotDependOnTheMessage) {
  EXPECT_EQ(GetFailureCause(absl::UnavailableError("the store failed")),
            FailureCause::kUnspecified);
  const absl::Status status =
      WithFailureCause(absl::UnavailableError("x"), FailureCause::kStore);
  EXPECT_EQ(GetFailureCause(status), FailureCause::kStore);
  EXPECT_TRUE(absl::IsUnavailable(status));
  EXPECT_EQ(status.message(), "x");
}

TEST(FailureCauseTest, SuccessHasNoCause) {
  EXPECT_EQ(WithFailureCause(absl::OkStatus(), FailureCause::kStore),
            absl::OkStatus());
}

TEST(FailureCauseTest, NamesRoundTripAndUnknownOnesAreUnspecified) {
  for (const FailureCause cause :
       {FailureCause::kUnspecified, FailureCause::kStore,
        FailureCause::kClientTimeout}) {
    EXPECT_EQ(ParseFailureCause(FailureCauseName(cause)), cause);
  }
  EXPECT_EQ(ParseFailureCause("from-a-later-release"),
            FailureCause::kUnspecified);
}

}  // namespace
}  // namespace tcleval
