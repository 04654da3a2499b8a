// Converts the --mount and --package-path arguments into the folders that an
// interpreter can see.
#ifndef COMMON_HOST_FOLDERS_H_
#define COMMON_HOST_FOLDERS_H_

#include <string>
#include <string_view>
#include <vector>

#include "interp/host.h"

namespace tcleval {

// Folders as the user wrote them. Relative paths start at the process's working
// folder. Symbolic links are resolved, so scripts see the real path.
struct HostFolders {
  // Each entry is DIR, DIR:ro or DIR:rw. An empty string is ignored.
  std::vector<std::string> mounts;
  // An empty list means the system's Tcl package folders. An empty string is
  // ignored, so a list of only that string means no package folders at all.
  std::vector<std::string> package_path;
  // Folders that the program mounts read-only without being asked. A folder
  // that does not exist is skipped.
  std::vector<std::string> implied_mounts;
};

// Sets `world`'s mounts and package path. A package folder or implied mount
// that lies inside one of `folders.mounts` takes that mount's mode. On failure,
// returns false and sets `error` to one line that names the flag, the folder
// and the cause.
[[nodiscard]] bool MountHostFolders(const HostFolders& folders,
                                    tcl::World* world, std::string* error);

// Whether `path` is the mount's folder or lies inside it. `path` must be
// absolute, with its symbolic links resolved.
bool MountContains(const tcl::Mount& mount, std::string_view path);

}  // namespace tcleval

#endif  // COMMON_HOST_FOLDERS_H_
