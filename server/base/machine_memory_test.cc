#include "server/base/machine_memory.h"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <vector>

namespace tcleval {
namespace {

class AllowedMemoryTest : public testing::Test {
 protected:
  ~AllowedMemoryTest() override { std::filesystem::remove_all(root_); }

  void Write(const std::string& path, const std::string& text) {
    std::filesystem::create_directories(
        std::filesystem::path(root_ + path).parent_path());
    std::ofstream(root_ + path) << text << "\n";
  }

  const std::string root_ = testing::TempDir() + "/root";
};

TEST_F(AllowedMemoryTest, IsTheLowestLimitAmongAncestors) {
  Write("/proc/self/cgroup", "0::/a/b/c");
  Write("/sys/fs/cgroup/a/memory.max", "3000");
  Write("/sys/fs/cgroup/a/b/memory.max", "2000");
  Write("/sys/fs/cgroup/a/b/c/memory.max", "max");
  EXPECT_EQ(AllowedMemory(root_), 2000);
}

TEST_F(AllowedMemoryTest, IsTheContainersOwnUnderVersion1) {
  Write("/proc/self/cgroup", "5:cpu:/x\n4:memory:/docker/1234\n0::/");
  Write("/sys/fs/cgroup/memory/memory.limit_in_bytes", "5000");
  EXPECT_EQ(AllowedMemory(root_), 5000);
}

TEST_F(AllowedMemoryTest, IsTheMachinesWithNoLimit) {
  const size_t machine = AllowedMemory(root_);
  EXPECT_GT(machine, size_t{64} << 20);
  Write("/proc/self/cgroup", "4:memory:/");
  Write("/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712");
  EXPECT_EQ(AllowedMemory(root_), machine);
}

TEST(ResidentMemory, GrowsWithWhatIsTouched) {
  const size_t before = ResidentMemory();
  const std::vector<char> block(size_t{64} << 20, 'x');
  EXPECT_GT(ResidentMemory(), before + block.size() / 2)
      << static_cast<const void*>(block.data());
}

}  // namespace

}  // namespace tcleval
