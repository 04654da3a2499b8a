// How much memory the kernel allows this process, and how much the process
// uses. Thread-safe.
#ifndef SERVER_BASE_MACHINE_MEMORY_H_
#define SERVER_BASE_MACHINE_MEMORY_H_

#include <cstddef>
#include <string>

namespace tcleval {

// Returns the smallest of the machine's memory, the limit of the process's
// cgroup, and the limits of that cgroup's ancestors. Both versions of cgroups
// are supported. Tests pass a fake file system as `root`.
size_t AllowedMemory(const std::string& root = "");

// Returns the limit on the process's address space, which `ulimit -v` sets, or
// SIZE_MAX.
size_t AllowedAddressSpace();

// Returns the process's anonymous resident memory. No file backs that memory,
// so the kernel cannot drop it.
size_t ResidentMemory();

}  // namespace tcleval

#endif  // SERVER_BASE_MACHINE_MEMORY_H_
