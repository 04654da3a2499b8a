// Turns the --mount and --package-path arguments into the folders that an
// interpreter sees. The daemon and the CLI share it.
#ifndef COMMON_HOST_FOLDERS_H_
#define COMMON_HOST_FOLDERS_H_

#include <string>
#include <vector>

#include "interp/host.h"

namespace tcleval {

// Folders as the user wrote them. Relative ones start at the process's working
// folder, and symbolic links are resolved, so scripts see the real path.
struct HostFolders {
  // Each is DIR, DIR:ro or DIR:rw. An empty string names no folder.
  std::vector<std::string> mounts;
  // None means the system's Tcl package folders. An empty string names no
  // folder, so it alone turns those off.
  std::vector<std::string> package_path;
  // Folders that the program shows unasked, read-only. One that does not exist
  // is left out.
  std::vector<std::string> implied_mounts;
};

// Sets `world`'s mounts and package path. Whatever lies in one of
// `folders.mounts` is as writable as that says. On failure, returns false and
// sets `error` to one line that names the flag, the folder and the cause.
[[nodiscard]] bool MountHostFolders(const HostFolders& folders,
                                    tcl::World* world, std::string* error);

}  // namespace tcleval

#endif  // COMMON_HOST_FOLDERS_H_
