// Feeds each target its seeds, and every input that has ever broken it. A line
// of inputs/TARGET.txt is one input, with C's backslash sequences.
#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>
#include <iterator>
#include <string>

#include "absl/strings/escaping.h"
#include "tests/fuzz/targets.h"

namespace tcl {
namespace {

TEST(FuzzInputs, DoNoHarm) {
  for (const FuzzTarget& target : FuzzTargets()) {
    std::ifstream file("tests/fuzz/inputs/" + std::string(target.name) +
                       ".txt");
    ASSERT_TRUE(file.is_open()) << target.name;
    for (std::string line, input; std::getline(file, line);) {
      ASSERT_TRUE(absl::CUnescape(line, &input)) << line;
      EXPECT_EQ(Feed(target, input), "") << target.name << ": " << line;
    }
  }
}

// Most bytes below the letters are kinds, counts, ids and flags. Adding 2 to a
// number makes it the next.
TEST(FuzzInputs, NoSnapshotWithOneFieldChangedDoesHarm) {
  std::ifstream file("tests/snapshots/format1.snapshot", std::ios::binary);
  const std::string golden(std::istreambuf_iterator<char>(file), {});
  ASSERT_FALSE(golden.empty());
  const FuzzTarget& target =
      *std::ranges::find(FuzzTargets(), "snapshot", &FuzzTarget::name);
  for (size_t i = 0; i < golden.size(); ++i) {
    if (golden[i] >= 'a' || golden[i] == ':') continue;
    for (const int change : {2, -2}) {
      std::string changed = golden;
      changed[i] = static_cast<char>(changed[i] + change);
      ASSERT_EQ(Feed(target, changed), "") << "byte " << i << ", by " << change;
    }
  }
}

}  // namespace

}  // namespace tcl
