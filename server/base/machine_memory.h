// What the kernel allows this process, and what it has taken. Thread-safe.
#ifndef SERVER_BASE_MACHINE_MEMORY_H_
#define SERVER_BASE_MACHINE_MEMORY_H_

#include <cstddef>
#include <string>

namespace tcleval {

// The least of the machine's memory and the limits of the process's cgroup and
// those above it, in either version of cgroups. `root` is for tests.
size_t AllowedMemory(const std::string& root = "");

// Resident memory that is backed by no file, and so cannot be dropped.
size_t ResidentMemory();

}  // namespace tcleval

#endif  // SERVER_BASE_MACHINE_MEMORY_H_
