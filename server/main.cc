// tclevald: Tcl as a gRPC service.
#include <iconv.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <string>
#include <thread>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "common/version.h"
#include "server/auth/keyring.h"
#include "server/base/log.h"
#include "server/base/machine_memory.h"
#include "server/base/metrics.h"
#include "server/flags.h"
#include "server/grpc/grpc_server.h"
#include "server/rpc/service.h"
#include "server/store/database.h"

namespace tcleval {
namespace {

constexpr int kWrongUsage = 2;

// Reports a failure to start as one plain line, whatever the log's format.
void PrintStartupError(std::string message) {
  std::replace_if(message.begin(), message.end(), absl::ascii_iscntrl, '?');
  std::fprintf(stderr, "tclevald: %s\n", message.c_str());
}

// Blocks the signals that Serve waits for, in this thread and in every thread
// that starts later. Returns that set of signals.
sigset_t PrepareSignals() {
  // A closed stderr or a file that is too large must be an error that the
  // daemon can report, and must not kill it.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

// Each connection uses a file descriptor, and the usual soft limit is only
// 1024.
void RaiseOpenFileLimit() {
  rlimit limit = {};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

// The C library reads its list of encodings only once. If it first did so while
// connections held every file descriptor, the list would stay empty.
void LoadEncodingList() {
  iconv_t converter = iconv_open("WCHAR_T", "KOI8-R");
  if (std::bit_cast<intptr_t>(converter) != -1) iconv_close(converter);
}

void Announce(const Flags& flags, const std::string& address) {
  Log(LogLevel::kInfo, "serving",
      {{"address", address},
       {"workers", static_cast<int64_t>(flags.service.workers)},
       {"memory_budget", static_cast<int64_t>(flags.service.memory_budget)},
       {"version", kVersion}});
  for (const tcl::Mount& mount : flags.service.world.mounts) {
    Log(LogLevel::kInfo, "mounted",
        {{"path", mount.path}, {"mode", mount.writable ? "rw" : "ro"}});
  }
  if (!flags.listen.IsLocal() && !flags.access.has_tls()) {
    Log(LogLevel::kWarning, "calls cross the network unencrypted");
  }
  if (!flags.listen.IsLocal() && !flags.access.authenticates()) {
    Log(LogLevel::kWarning,
        "whoever can reach this address can use every session and mount");
  }
  std::printf("listening on %s\n", address.c_str());
  std::fflush(stdout);
}

// Starts `server`, which is a GrpcServer or a MetricsServer. On failure, prints
// the reason and returns false.
template <typename Server>
bool Listen(Server& server, const ListenAddress& address, std::string* bound) {
  const absl::Status status = server.Start(address, bound);
  if (!status.ok()) {
    PrintStartupError(absl::StrCat("cannot listen on ", address.text(), ": ",
                                   status.message()));
  }
  return status.ok();
}

// Opens the store, if the operator named one, and returns whether the daemon
// may start. An unreachable PostgreSQL is only a warning, since it may come up
// later.
bool CheckStore(Flags* flags) {
  if (!flags->has_chosen_store) return true;
  StoreOptions& options = flags->service.store;
  const absl::Status status = Databases(options)()->Create();
  options.has_been_created = status.ok();
  if (status.ok()) return true;
  if (!options.postgres_url.empty() && absl::IsUnavailable(status)) {
    Log(LogLevel::kWarning, "durable sessions will fail until the store is up",
        {{"cause", std::string(status.message())}});
    return true;
  }
  PrintStartupError(absl::StrCat("--store",
                                 options.sqlite_path.empty() ? "" : " ",
                                 options.sqlite_path, ": ", status.message()));
  return false;
}

// Each of malloc's arenas reserves 64 MiB of address space. If that is limited,
// they may take an eighth of it.
void LimitArenas() {
  const size_t most = AllowedAddressSpace() / 8 / (size_t{64} << 20);
  constexpr size_t kDefaultPerCore = 8;
  if (most < kDefaultPerCore * std::thread::hardware_concurrency())
    mallopt(M_ARENA_MAX, std::max(static_cast<int>(most), 1));
}

int Serve(Flags flags) {
  const sigset_t signals = PrepareSignals();
  RaiseOpenFileLimit();
  LimitArenas();
  LoadEncodingList();
  StartLogging(flags.log);

  Keyring keyring(flags.access);
  if (absl::Status status = keyring.Load(); !status.ok()) {
    PrintStartupError(std::string(status.message()));
    return kWrongUsage;
  }
  if (!CheckStore(&flags)) return EXIT_FAILURE;
  std::unique_ptr<Service> service;
  if (absl::Status status = Service::Create(flags.service, &service);
      !status.ok()) {
    PrintStartupError(std::string(status.message()));
    return EXIT_FAILURE;
  }
  MetricsServer metrics([&service] { return service->load(); });
  GrpcServer server(service.get(), &keyring, flags.service);
  std::string metrics_address;
  std::string address;
  if ((flags.metrics_listen &&
       !Listen(metrics, *flags.metrics_listen, &metrics_address)) ||
      !Listen(server, flags.listen, &address)) {
    return EXIT_FAILURE;
  }
  if (flags.metrics_listen)
    Log(LogLevel::kInfo, "metrics", {{"address", metrics_address}});
  Announce(flags, address);

  int received = 0;
  while (sigwait(&signals, &received) == 0 && received == SIGHUP) {
    keyring.Reload();
  }
  Log(LogLevel::kInfo, "draining",
      {{"signal", received == SIGTERM ? "SIGTERM" : "SIGINT"}});
  const size_t cancelled = server.Stop(flags.drain_timeout);
  Log(LogLevel::kInfo, "stopped",
      {{"cancelled_calls", static_cast<int64_t>(cancelled)}});
  return EXIT_SUCCESS;
}

}  // namespace
}  // namespace tcleval

int main(int argc, char** argv) {
  tcleval::Flags flags;
  if (absl::Status status = ParseFlags(argc, argv, &flags); !status.ok()) {
    tcleval::PrintStartupError(absl::StrCat(status.message(), " (see --help)"));
    return tcleval::kWrongUsage;
  }
  if (!flags.text_to_print.empty()) {
    if (std::fputs(flags.text_to_print.c_str(), stdout) != EOF &&
        std::fflush(stdout) == 0)
      return EXIT_SUCCESS;
    tcleval::PrintStartupError(
        absl::StrCat("cannot write to stdout: ", std::strerror(errno)));
    return EXIT_FAILURE;
  }
  return tcleval::Serve(std::move(flags));
}
