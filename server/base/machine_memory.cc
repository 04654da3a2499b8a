#include "server/base/machine_memory.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string_view>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"

namespace tcleval {
namespace {

// Returns the lowest limit that `file` holds in `group`'s folder or any folder
// above it. In a container the group's own folder may be missing, and the top
// folder then describes the container.
size_t LowestLimit(const std::string& top, std::string group,
                   const char* file) {
  size_t least = SIZE_MAX;
  while (true) {
    size_t limit = 0;
    if (std::ifstream(top + group + "/" + file) >> limit)
      least = std::min(least, limit);
    const size_t slash = group.rfind('/');
    if (slash == std::string::npos) return least;
    group.resize(slash);
  }
}

}  // namespace

size_t AllowedMemory(const std::string& root) {
  size_t least = static_cast<size_t>(sysconf(_SC_PHYS_PAGES)) * getpagesize();
  const std::string top = root + "/sys/fs/cgroup";
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> fields =
        absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    if (fields[1].empty()) {
      least = std::min(least, LowestLimit(top, fields[2], "memory.max"));
    } else if (fields[1] == "memory") {
      least = std::min(least, LowestLimit(top + "/memory", fields[2],
                                          "memory.limit_in_bytes"));
    }
  }
  return least;
}

size_t AllowedAddressSpace() {
  rlimit limit = {.rlim_cur = RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &limit);
  return limit.rlim_cur;
}

size_t ResidentMemory() {
  static const int statm = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  char text[128];
  const ssize_t size = pread(statm, text, sizeof text, 0);
  const std::vector<absl::string_view> pages =
      absl::StrSplit(absl::string_view(text, std::max<ssize_t>(size, 0)), ' ');
  size_t resident = 0;
  size_t in_files = 0;
  if (pages.size() < 3 || !absl::SimpleAtoi(pages[1], &resident) ||
      !absl::SimpleAtoi(pages[2], &in_files)) {
    return 0;
  }
  return (resident - in_files) * getpagesize();
}

}  // namespace tcleval
