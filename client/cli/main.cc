// tcleval: runs Tcl in this process, or hands its command line to
// tcleval-remote when a server is named. They are two programs because loading
// gRPC takes many times as long as a short script does.
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

#include "client/cli/console.h"
#include "client/cli/embedded_engine.h"
#include "client/cli/options.h"
#include "client/cli/script_file.h"
#include "client/cli/shell.h"
#include "common/host_folders.h"
#include "interp/host.h"

namespace tcleval::cli {
namespace {

std::string OwnPath() { return RealPath("/proc/self/exe"); }

// Replaces this process with tcleval-remote. Returns only on failure.
int HandOverToRemote(char** argv) {
  const std::string program = FolderOf(OwnPath()) + "/tcleval-remote";
  execv(program.c_str(), argv);
  const std::string cause = std::strerror(errno);
  PrintDiagnostic("talking to a server needs " + program + ": " + cause);
  return kExitError;
}

// Returns a World with this process's environment and working folder.
tcl::World OwnWorld() {
  tcl::World world;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view setting = *entry;
    const size_t equals = setting.find('=');
    if (equals == std::string_view::npos) continue;
    if (setting.substr(0, equals) == kTokenVariable) continue;
    world.environment.emplace_back(setting.substr(0, equals),
                                   setting.substr(equals + 1));
  }
  if (std::string folder = RealPath("."); !folder.empty()) {
    world.working_directory = std::move(folder);
  }
  world.executable = OwnPath();
  return world;
}

// Tunes malloc for a process that runs one script. malloc keeps freed memory
// rather than returning it to the kernel. The heap uses huge pages, except in
// the first few MiB, which is all that a small script touches.
void PrepareHeap() {
  constexpr int kStep = 2 << 20;
  constexpr int kReserve = 256 << 20;
  mallopt(M_MMAP_THRESHOLD, 16 * kStep);
  mallopt(M_TRIM_THRESHOLD, 2 * kReserve);
  char* const start = static_cast<char*>(sbrk(0));
  mallopt(M_TOP_PAD, kReserve);
  void* volatile block = std::malloc(kStep);
  mallopt(M_TOP_PAD, kStep);
  std::free(block);
  char* const first =
      start + kStep - reinterpret_cast<uintptr_t>(start) % kStep;
  const ptrdiff_t size = static_cast<char*>(sbrk(0)) - first - kStep;
  if (size > 0) madvise(first + kStep, size, MADV_HUGEPAGE);
}

int RunEmbedded(const Options& options) {
  PrepareHeap();
  Shell shell(&options);
  if (!shell.Load()) return kExitError;

  HostFolders folders = {.mounts = options.mounts,
                         .package_path = options.package_path,
                         .implied_mounts = shell.script_folders()};
  folders.implied_mounts.emplace_back(".");
  tcl::World world = OwnWorld();
  std::string error;
  if (!MountHostFolders(folders, &world, &error)) {
    PrintDiagnostic(error);
    return kExitUsage;
  }
  EmbeddedEngine engine(&options, std::move(world));
  return shell.Run(engine);
}

}  // namespace
}  // namespace tcleval::cli

int main(int argc, char** argv) {
  tcleval::cli::PrepareStandardStreams();
  const auto options = tcleval::cli::ParseOptionsOrExit("tcleval", argc, argv);
  return options.server.empty() ? tcleval::cli::RunEmbedded(options)
                                : tcleval::cli::HandOverToRemote(argv);
}
