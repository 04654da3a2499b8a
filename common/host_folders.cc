#include "common/host_folders.h"

#include <fcntl.h>
#include <glob.h>
#include <linux/openat2.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <string_view>
#include <system_error>

namespace tcleval {
namespace {

// These are the folders of Debian's auto_path, in the same order, except for
// /usr/lib, which holds much besides Tcl. The folders of .tm modules lie inside
// these.
constexpr const char* kSystemPackagePatterns[] = {
    "/usr/share/tcltk/tcl8.6",  "/usr/share/tcltk",
    "/usr/local/lib/tcltk",     "/usr/local/share/tcltk",
    "/usr/lib/tcltk/*-linux-*", "/usr/lib/tcltk",
    "/usr/lib/tcltk/tcl8.6",
};

// Sets `real` to the folder's real path. Returns 0, or an errno value.
int ResolveFolder(const std::string& path, std::string* real) {
  char buffer[PATH_MAX];
  struct stat status;
  if (realpath(path.c_str(), buffer) == nullptr || stat(buffer, &status) != 0) {
    return errno;
  }
  if (!S_ISDIR(status.st_mode)) return ENOTDIR;
  if (access(buffer, X_OK) != 0) return errno;
  *real = buffer;
  return 0;
}

std::vector<std::string> SystemPackageFolders() {
  std::vector<std::string> folders;
  for (const char* pattern : kSystemPackagePatterns) {
    glob_t matches = {};
    glob(pattern, 0, nullptr, &matches);
    for (size_t i = 0; i < matches.gl_pathc; ++i) {
      std::string real;
      if (ResolveFolder(matches.gl_pathv[i], &real) == 0) {
        folders.push_back(real);
      }
    }
    globfree(&matches);
  }
  return folders;
}

// Mounts `path` read-only, unless an existing mount already contains it.
void MountIfHidden(const std::string& path, std::vector<tcl::Mount>* mounts) {
  auto contains_path = [&](const tcl::Mount& mount) {
    return MountContains(mount, path);
  };
  if (std::none_of(mounts->begin(), mounts->end(), contains_path)) {
    mounts->push_back({.path = path});
  }
}

// Returns 0 if the system call that keeps scripts inside their mounts works,
// and otherwise an errno value.
int TryOpenat2() {
  open_how how = {.flags = O_PATH | O_CLOEXEC, .resolve = RESOLVE_NO_SYMLINKS};
  const auto root =
      static_cast<int>(syscall(SYS_openat2, AT_FDCWD, "/", &how, sizeof how));
  if (root < 0) return errno;
  close(root);
  return 0;
}

std::string ErrorMessage(std::string_view flag, const std::string& argument,
                         int error_number) {
  return std::string(flag) + " \"" + argument +
         "\": " + std::generic_category().message(error_number);
}

}  // namespace

bool MountContains(const tcl::Mount& mount, std::string_view path) {
  return path.starts_with(mount.path) &&
         (path.size() == mount.path.size() || mount.path == "/" ||
          path[mount.path.size()] == '/');
}

bool MountHostFolders(const HostFolders& folders, tcl::World* world,
                      std::string* error) {
  std::vector<tcl::Mount> mounts;
  for (const std::string& argument : folders.mounts) {
    if (argument.empty()) continue;
    tcl::Mount mount = {.writable = argument.ends_with(":rw")};
    std::string path = argument;
    if (mount.writable || path.ends_with(":ro")) path.erase(path.rfind(':'));
    if (int failure = ResolveFolder(path, &mount.path)) {
      *error = ErrorMessage("--mount", argument, failure);
      if (path.find(':') != std::string::npos) {
        *error += " (the form is DIR or DIR:rw)";
      }
      return false;
    }
    mounts.push_back(mount);
  }

  std::vector<std::string> package_path;
  if (folders.package_path.empty()) package_path = SystemPackageFolders();
  for (const std::string& argument : folders.package_path) {
    if (argument.empty()) continue;
    if (int failure = ResolveFolder(argument, &package_path.emplace_back())) {
      *error = ErrorMessage("--package-path", argument, failure);
      return false;
    }
  }
  for (const std::string& path : package_path) MountIfHidden(path, &mounts);
  if (const int failure = mounts.empty() ? 0 : TryOpenat2()) {
    *error = "cannot mount \"" + mounts[0].path +
             "\": openat2: " + std::generic_category().message(failure) +
             "; mounts need Linux 5.6 and a seccomp profile that allows "
             "openat2, so without those give --package-path '' and no --mount";
    return false;
  }

  for (const std::string& path : folders.implied_mounts) {
    std::string real;
    if (ResolveFolder(path, &real) == 0) MountIfHidden(real, &mounts);
  }
  world->mounts = std::move(mounts);
  world->package_path = std::move(package_path);
  return true;
}

}  // namespace tcleval
