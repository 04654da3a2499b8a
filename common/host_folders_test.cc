#include "common/host_folders.h"

#include <sys/stat.h>
#include <unistd.h>

#include <climits>
#include <cstdlib>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace tcleval {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class HostFoldersTest : public testing::Test {
 protected:
  void SetUp() override {
    std::string pattern = testing::TempDir() + "/foldersXXXXXX";
    char real[PATH_MAX];
    ASSERT_NE(mkdtemp(pattern.data()), nullptr);
    ASSERT_NE(realpath(pattern.c_str(), real), nullptr);
    ASSERT_EQ(chdir(real), 0);
    root_ = real;
    for (const char* folder : {"a", "a/lib", "ab", "c:d"}) mkdir(folder, 0700);
  }

  // Returns each resulting mount, relative to the test's folder and followed by
  // its mode. On failure, returns only the error message.
  std::vector<std::string> Mount(HostFolders folders) {
    if (folders.package_path.empty()) folders.package_path = {""};
    std::string error;
    if (!MountHostFolders(folders, &world_, &error)) return {error};
    std::vector<std::string> mounts;
    for (const tcl::Mount& mount : world_.mounts) {
      mounts.push_back(mount.path.substr(root_.size()) +
                       (mount.writable ? " rw" : " ro"));
    }
    return mounts;
  }

  std::string root_;
  tcl::World world_;
};

TEST_F(HostFoldersTest, MountIsReadOnlyUnlessMarked) {
  EXPECT_THAT(Mount({.mounts = {"a", "ab:rw", "a/lib:ro", "c:d"}}),
              ElementsAre("/a ro", "/ab rw", "/a/lib ro", "/c:d ro"));
}

TEST_F(HostFoldersTest, MountHasItsRealPath) {
  ASSERT_EQ(symlink("a/lib", "link"), 0);
  EXPECT_THAT(Mount({.mounts = {"link", "./a/../ab/"}}),
              ElementsAre("/a/lib ro", "/ab ro"));
}

TEST_F(HostFoldersTest, PackageFolderIsMountedAndSearched) {
  EXPECT_THAT(Mount({.package_path = {"ab", "a"}}),
              ElementsAre("/ab ro", "/a ro"));
  EXPECT_THAT(world_.package_path, ElementsAre(root_ + "/ab", root_ + "/a"));
}

TEST_F(HostFoldersTest, ExplicitMountWinsOverWhatItHolds) {
  EXPECT_THAT(Mount({.mounts = {"a:rw"},
                     .package_path = {"a/lib"},
                     .implied_mounts = {"a", "ab", "missing"}}),
              ElementsAre("/a rw", "/ab ro"));
}

TEST_F(HostFoldersTest, EmptyPackagePathTurnsOffTheSystemFolders) {
  EXPECT_THAT(Mount({.package_path = {""}}), IsEmpty());
  EXPECT_THAT(world_.package_path, IsEmpty());
}

TEST_F(HostFoldersTest, DefaultPackagePathShowsOnlyTclFolders) {
  std::string error;
  ASSERT_TRUE(MountHostFolders({}, &world_, &error));
  EXPECT_THAT(world_.package_path, testing::Contains("/usr/share/tcltk"));
  EXPECT_THAT(world_.package_path, Each(HasSubstr("/tcltk")));
}

TEST_F(HostFoldersTest, ErrorNamesFlagFolderAndCause) {
  EXPECT_THAT(Mount({.mounts = {"gone:rw"}}),
              ElementsAre("--mount \"gone:rw\": No such file or directory"));
  EXPECT_THAT(Mount({.package_path = {"/dev/null"}}),
              ElementsAre("--package-path \"/dev/null\": Not a directory"));
  EXPECT_THAT(Mount({.mounts = {"a:wr"}}),
              ElementsAre(HasSubstr("the form is DIR or DIR:rw")));
}

}  // namespace
}  // namespace tcleval
