#include "server/flags.h"

#include <pwd.h>
#include <unistd.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <climits>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "common/host_folders.h"
#include "common/text.h"
#include "common/units.h"
#include "common/version.h"
#include "server/base/machine_memory.h"
#include "server/store/database.h"

namespace tcleval {
namespace {

// The bound on each flag that limits a part of a message. It keeps every
// message under the 2 GiB that Protocol Buffers can hold.
constexpr size_t kLargestMessagePart = 512 * kMiB;
constexpr size_t kMaxWorkers = 1024;

std::string CountText(size_t count) { return std::to_string(count); }

// Describes how one type of numeric flag is parsed and printed.
template <typename T>
struct Quantity {
  const char* type_name;
  const char* noun;
  std::optional<T> (*parse)(const std::string&);
  std::string (*print)(T);
};

constexpr Quantity<Duration> kDuration = {
    "DURATION", "a duration such as 500ms, 30s or 1h,", ParseDuration,
    DurationText};
constexpr Quantity<size_t> kSize = {
    "SIZE", "a size such as 4096, 64KiB or 1GiB,", ParseSize, SizeText};
constexpr Quantity<size_t> kCount = {"N", "a whole number", ParseCount,
                                     CountText};

// Returns a flag's environment variable. For example, the variable of
// --max-sessions is TCLEVALD_MAX_SESSIONS.
std::string VariableName(const std::string& flag) {
  std::string name = "TCLEVALD_" + absl::AsciiStrToUpper(flag.substr(2));
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

bool ContainsRealPath(const tcl::Mount& mount, const std::string& path) {
  char real[PATH_MAX];
  return realpath(path.c_str(), real) != nullptr && MountContains(mount, real);
}

// Returns the empty string if the user has no home folder.
std::string DefaultStorePath() {
  constexpr char kFile[] = "/tcleval/sessions.db";
  const char* state = std::getenv("XDG_STATE_HOME");
  if (state != nullptr && state[0] == '/') return absl::StrCat(state, kFile);
  const char* home = std::getenv("HOME");
  if (const passwd* user = home == nullptr ? getpwuid(geteuid()) : nullptr)
    home = user->pw_dir;
  return home != nullptr && home[0] == '/'
             ? absl::StrCat(home, "/.local/state", kFile)
             : "";
}

// Declares the flags to CLI11, which reports every failure by throwing.
class FlagParser {
 public:
  explicit FlagParser(Flags* flags) : flags_(flags), service_(flags->service) {
    service_.workers = std::max(1U, std::thread::hardware_concurrency());
    // The remaining quarter is for the budget's reserve, the kernel's own
    // allocations, and program code. Most of a limited address space goes to
    // stacks and to malloc's arenas.
    const size_t budget =
        std::min(AllowedMemory() / 4 * 3, AllowedAddressSpace() / 4);
    service_.memory_budget = std::max(budget / kMiB, size_t{1}) * kMiB;
    app_.footer(
        "Every flag can also be set as TCLEVALD_<FLAG> in the environment, "
        "such as\nTCLEVALD_MAX_SESSIONS=10. There, commas separate folders.");
    // CLI11 handles flags in the order of declaration, so --version works even
    // if another flag or variable has a wrong value.
    app_.set_version_flag("--version", std::string("tclevald ") + kVersion,
                          "Print the version and exit")
        ->disable_flag_override();
    DeclareServing();
    DeclareAccess();
    DeclareStore();
    DeclareSessionLimits();
    DeclareQuotas();
    DeclareServerLimits();
    DeclareLogging();
  }

  void Parse(int argc, const char* const* argv) {
    app_.parse(argc, argv);
    SessionLimits& defaults = service_.default_limits;
    SessionLimits& maximum = service_.max_limits;
    Reconcile("time-limit", &defaults.time, &maximum.time);
    Reconcile("memory-limit", &defaults.memory_bytes, &maximum.memory_bytes);
    Reconcile("idle-limit", &defaults.idle, &maximum.idle);
    if (flags_->log.scripts && app_.count("--call-log-level") == 0) {
      flags_->log.call_level = LogLevel::kInfo;
    }
    FitMemoryLimitToQuota();
    ResolveFolders();
    CheckAccessFiles();
    ResolveStore();
    ResolveListenAddress();
  }

  std::string Help() const { return app_.help(); }

 private:
  void DeclareServing() {
    group_ = "Serving";
    Add("--listen", "ADDR", listen_,
        "HOST:PORT or unix:PATH; port 0 picks a free one",
        [this](const std::string& text) { listen_ = text; });
    Add("--metrics-listen", "ADDR", "", "Serve Prometheus metrics on HOST:PORT",
        [this](const std::string& text) { SetMetricsAddress(text); });
    AddFolders("--mount", "DIR[:rw]", &folders_.mounts,
               "Show a folder to sessions, read-only unless :rw; repeatable");
    AddFolders("--package-path", "DIR", &folders_.package_path,
               "Mount a folder of Tcl packages; repeatable; default: the "
               "system's");
    AddNumber("--workers", kCount, &service_.workers, {1, kMaxWorkers},
              "Threads that run long evaluations");
    AddNumber("--drain-timeout", kDuration, &flags_->drain_timeout,
              {Duration(0), kLongestDuration},
              "How long calls may go on after SIGTERM");
  }

  void DeclareAccess() {
    group_ = "Access (SIGHUP reads the files again)";
    AccessOptions& access = flags_->access;
    AddFile("--token-file", &access.token_file,
            "Require a bearer token; each line is NAME TOKEN");
    AddFile("--tls-cert", &access.tls_cert,
            "Serve TLS with this PEM certificate chain");
    AddFile("--tls-key", &access.tls_key, "The PEM private key of --tls-cert");
    AddFile("--tls-client-ca", &access.tls_client_ca,
            "Require a client certificate from one of these PEM authorities");
    AddSwitch("--insecure", &insecure_,
              "Let other machines connect without authentication or TLS");
  }

  void DeclareStore() {
    group_ = "Durable sessions";
    StoreOptions& store = service_.store;
    constexpr std::pair kTimes = {Duration(std::chrono::milliseconds(1)),
                                  kLongestDuration};
    Add("--store", "STORE", "",
        "sqlite:PATH or postgresql://...; default: SQLite in the user's state "
        "folder",
        [this](const std::string& text) { SetStore(text); });
    AddNumber("--store-connections", kCount, &store.connections,
              {1, kMaxWorkers}, "Connections to PostgreSQL");
    AddNumber("--store-timeout", kDuration, &store.timeout,
              {kTimes.first, std::chrono::hours(1)},
              "How long a call waits for the database");
    AddNumber("--unload-after", kDuration, &store.unload_after, kTimes,
              "How long an unused durable session stays in memory");
    AddNumber("--request-window", kDuration, &store.request_window, kTimes,
              "How long the answer to a request_id is kept, in any session");
  }

  void DeclareSessionLimits() {
    group_ = "Limits that a client may choose for its session";
    constexpr std::pair kTimes = {Duration(std::chrono::milliseconds(1)),
                                  kLongestDuration};
    SessionLimits& defaults = service_.default_limits;
    SessionLimits& maximum = service_.max_limits;
    AddNumber("--time-limit", kDuration, &defaults.time, kTimes,
              "Wall time of each evaluation");
    AddNumber("--memory-limit", kSize, &defaults.memory_bytes,
              {1, kLargestSize}, "All that a session holds");
    AddNumber("--idle-limit", kDuration, &defaults.idle, kTimes,
              "How long an unused session lives");
    AddNumber("--max-time-limit", kDuration, &maximum.time, kTimes,
              "The most that a client may ask; --time-limit, if that is set");
    AddNumber("--max-memory-limit", kSize, &maximum.memory_bytes,
              {1, kLargestSize},
              "The most that a client may ask; --memory-limit, if that is set");
    AddNumber("--max-idle-limit", kDuration, &maximum.idle, kTimes,
              "The most that a client may ask; --idle-limit, if that is set");
  }

  void DeclareQuotas() {
    group_ = "Quotas for each caller";
    QuotaAmount& maximum = service_.max_per_caller;
    AddNumber("--max-sessions-per-caller", kCount, &maximum.sessions,
              {0, kLargestCount}, "Sessions at one time");
    AddNumber("--max-memory-per-caller", kSize, &maximum.memory_bytes,
              {1, kLargestSize}, "The sum of its sessions' memory limits");
  }

  void DeclareServerLimits() {
    group_ = "Other limits";
    CallLimits& call = service_.call_limits;
    AddNumber(
        "--memory-budget", kSize, &service_.memory_budget, {kMiB, kLargestSize},
        "The whole daemon; default: three quarters of what its cgroup allows");
    AddNumber("--max-streams", kCount, &service_.max_streams,
              {0, kLargestCount}, "Streams at one time");
    AddNumber("--client-timeout", kDuration, &service_.client_timeout,
              {Duration(std::chrono::milliseconds(1)), kLongestDuration},
              "How long an evaluation waits for an attached client");
    AddNumber("--max-sessions", kCount, &service_.max_sessions,
              {0, kLargestCount}, "Sessions at one time");
    AddNumber("--max-request-bytes", kSize, &call.request_bytes,
              {1, kLargestMessagePart}, "One request");
    AddNumber("--max-request-fields", kCount, &call.request_fields,
              {1, kLargestCount},
              "Steps, words and other fields in one request");
    AddNumber("--max-output-bytes", kSize, &call.output_bytes,
              {0, kLargestMessagePart}, "stdout and stderr in one response");
    AddNumber("--max-result-bytes", kSize, &call.result_bytes,
              {1, kLargestMessagePart},
              "Results, errors or a file in one response");
    AddNumber("--max-batch-steps", kCount, &call.batch_steps,
              {1, kLargestCount}, "Steps in one EvalBatch");
    AddNumber("--max-integer-bits", kCount, &service_.max_integer_bits,
              {64, kLargestCount}, "The size of one integer");
    AddNumber("--max-queued-calls", kCount, &service_.max_queued_calls,
              {0, kLargestCount}, "Calls waiting for one session");
    AddNumber("--max-pending-calls", kCount, &service_.max_pending_calls,
              {1, kLargestCount}, "Calls running or waiting, in all sessions");
    AddNumber("--max-pending-bytes", kSize, &service_.max_pending_bytes,
              {1, kLargestSize}, "The requests of those calls");
  }

  void DeclareLogging() {
    group_ = "Logging";
    LogOptions& log = flags_->log;
    const std::vector<std::string> levels = {"debug", "info", "warning",
                                             "error", "off"};
    AddChoice("--log-level", &log.level, levels,
              "The least level that is written");
    AddChoice("--call-log-level", &log.call_level, levels,
              "The level of each call's line");
    AddChoice("--log-format", &log.format, {"text", "json"},
              "The form of each line on stderr");
    AddSwitch(
        "--log-scripts", &log.scripts,
        "Log calls with their scripts and data, by default at level info");
  }

  void Add(const std::string& flag, const std::string& type_name,
           const std::string& initial, const std::string& help,
           const std::function<void(const std::string&)>& set) {
    app_.add_option_function<std::string>(flag, set, help)
        ->type_name(type_name)
        ->default_str(initial)
        ->take_last()
        ->envname(VariableName(flag))
        ->group(group_);
  }

  template <typename T>
  void AddNumber(const std::string& flag, const Quantity<T>& quantity, T* value,
                 std::pair<T, T> range, const std::string& help) {
    const bool unlimited = *value > range.second;
    Add(flag, quantity.type_name, unlimited ? "none" : quantity.print(*value),
        help, [=](const std::string& text) {
          std::optional<T> number = quantity.parse(text);
          if (!number || *number < range.first || *number > range.second) {
            Reject(flag, text,
                   absl::StrCat("expected ", quantity.noun, " from ",
                                quantity.print(range.first), " to ",
                                quantity.print(range.second)));
          }
          *value = *number;
        });
  }

  // `names` are in the order of the enumerators.
  template <typename Enum>
  void AddChoice(const std::string& flag, Enum* value,
                 const std::vector<std::string>& names,
                 const std::string& help) {
    std::string choices;
    for (const std::string& name : names) {
      absl::StrAppend(&choices, choices.empty() ? "" : "|", name);
    }
    Add(flag, choices, names[static_cast<size_t>(*value)], help,
        [=](const std::string& text) {
          auto found = std::find(names.begin(), names.end(), text);
          if (found == names.end()) Reject(flag, text, "expected " + choices);
          *value = static_cast<Enum>(found - names.begin());
        });
  }

  // An empty file name is refused, so that an unset shell variable cannot turn
  // a security check off by accident.
  void AddFile(const std::string& flag, std::string* path,
               const std::string& help) {
    Add(flag, "FILE", "", help, [=](const std::string& text) {
      if (text.empty()) Reject(flag, text, "expected a file's name");
      *path = text;
    });
  }

  void AddSwitch(const std::string& flag, bool* value,
                 const std::string& help) {
    app_.add_flag(flag, *value, help)
        ->envname(VariableName(flag))
        ->group(group_);
  }

  // Commas separate folders only in the environment variable. CLI11 would split
  // the command line's value too, so the variable is read here instead, as a
  // default that the flag replaces.
  void AddFolders(const std::string& flag, const std::string& type_name,
                  std::vector<std::string>* folders, const std::string& help) {
    if (const char* list = std::getenv(VariableName(flag).c_str())) {
      *folders = absl::StrSplit(list, ',');
    }
    auto set = [folders](const CLI::results_t& arguments) {
      *folders = arguments;
      return true;
    };
    app_.add_option(flag, CLI::callback_t(set), help)
        ->type_name(type_name)
        ->take_all()
        ->group(group_);
  }

  // Makes a default limit and its maximum consistent. If only the default is
  // set, it becomes the maximum too, since that operator does not expect
  // clients to exceed it.
  template <typename T>
  void Reconcile(const std::string& name, T* default_limit, T* maximum) {
    if (app_.count("--" + name) == 0) {
      *default_limit = std::min(*default_limit, *maximum);
    } else if (app_.count("--max-" + name) == 0) {
      *maximum = *default_limit;
    } else if (*default_limit > *maximum) {
      throw CLI::ValidationError("--" + name + " is more than --max-" + name);
    }
  }

  // Lowers the default memory limit to the caller's quota. Otherwise no session
  // with the default limits could be created.
  void FitMemoryLimitToQuota() {
    size_t& default_limit = service_.default_limits.memory_bytes;
    const size_t quota = service_.max_per_caller.memory_bytes;
    if (default_limit > quota && app_.count("--memory-limit") != 0) {
      throw CLI::ValidationError(
          "--memory-limit is more than --max-memory-per-caller");
    }
    default_limit = std::min(default_limit, quota);
  }

  void SetMetricsAddress(const std::string& text) {
    if (text.starts_with("unix:"))
      Reject("--metrics-listen", text, "expected HOST:PORT");
    if (absl::Status status = flags_->metrics_listen.emplace().Parse(text);
        !status.ok()) {
      Reject("--metrics-listen", text, std::string(status.message()));
    }
  }

  // An error never shows `text`, since it may contain a password.
  void SetStore(const std::string& text) {
    constexpr std::string_view kSqlite = "sqlite:";
    flags_->has_chosen_store = true;
    if (text.starts_with(kSqlite) && text.size() > kSqlite.size()) {
      service_.store.sqlite_path =
          std::filesystem::absolute(text.substr(kSqlite.size()));
    } else if (IsPostgresUrl(text)) {
      service_.store.postgres_url = text;
    } else {
      throw CLI::ValidationError(
          "--store", "expected sqlite:PATH or a valid postgresql:// URL");
    }
  }

  void ResolveStore() {
    StoreOptions& store = service_.store;
    if (!flags_->has_chosen_store) store.sqlite_path = DefaultStorePath();
    if (store.sqlite_path.empty()) {
      store.why_none = "it has no home folder, so it needs --store";
      return;
    }
    std::error_code ignored;
    const std::string real =
        std::filesystem::weakly_canonical(store.sqlite_path, ignored);
    for (const tcl::Mount& mount : service_.world.mounts) {
      if (mount.path != "/" && !real.starts_with(mount.path + "/")) continue;
      const std::string reason =
          "scripts could reach it, since " + Quote(mount.path) + " is mounted";
      if (flags_->has_chosen_store)
        Reject("--store", store.sqlite_path, reason);
      store.sqlite_path.clear();
      store.why_none =
          "it needs --store, since the default lies in a mounted folder";
    }
  }

  void ResolveListenAddress() {
    if (absl::Status status = flags_->listen.Parse(listen_); !status.ok()) {
      Reject("--listen", listen_, std::string(status.message()));
    }
    if (flags_->listen.IsLocal() || insecure_) return;
    if (!flags_->access.authenticates()) {
      Reject("--listen", listen_,
             "other machines could connect with no authentication; use TLS "
             "with --token-file or --tls-client-ca, or add --insecure");
    }
    if (!flags_->access.has_tls()) {
      Reject("--listen", listen_,
             "tokens would cross the network unencrypted; use --tls-cert and "
             "--tls-key, or add --insecure");
    }
  }

  void CheckAccessFiles() const {
    const AccessOptions& access = flags_->access;
    if (access.has_tls() == access.tls_key.empty()) {
      throw CLI::ValidationError("--tls-cert and --tls-key need each other");
    }
    if (access.has_mutual_tls() && !access.has_tls()) {
      throw CLI::ValidationError("--tls-client-ca needs --tls-cert");
    }
    for (const tcl::Mount& mount : service_.world.mounts) {
      KeepOutOf(mount, "--token-file", access.token_file);
      KeepOutOf(mount, "--tls-key", access.tls_key);
      if (!mount.writable) continue;
      KeepOutOf(mount, "--tls-cert", access.tls_cert);
      KeepOutOf(mount, "--tls-client-ca", access.tls_client_ca);
    }
  }

  static void KeepOutOf(const tcl::Mount& mount, const std::string& flag,
                        const std::string& path) {
    if (path.empty()) return;
    // In a writable mount, a script could replace even a symbolic link that
    // points outside the mount, so the file's folder is checked too.
    const std::string folder = path.substr(0, path.rfind('/') + 1) + ".";
    if (ContainsRealPath(mount, path) ||
        (mount.writable && ContainsRealPath(mount, folder))) {
      Reject(
          flag, path,
          "scripts could reach it, since " + Quote(mount.path) + " is mounted");
    }
  }

  void ResolveFolders() {
    std::string error;
    if (!MountHostFolders(folders_, &service_.world, &error)) {
      throw CLI::ValidationError(error);
    }
  }

  [[noreturn]] static void Reject(const std::string& flag,
                                  const std::string& text,
                                  const std::string& reason) {
    throw CLI::ValidationError(flag + " " + Quote(text), reason);
  }

  Flags* const flags_;
  ServiceOptions& service_;
  CLI::App app_{
      "Tcl as a service: a gRPC daemon with an interpreter for each "
      "session.",
      "tclevald"};
  std::string group_;  // The heading in --help of the flags being declared.
  std::string listen_ = "127.0.0.1:7878";
  bool insecure_ = false;
  HostFolders folders_;
};

}  // namespace

absl::Status ParseFlags(int argc, const char* const* argv, Flags* flags) {
  FlagParser parser(flags);
  try {
    parser.Parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    flags->text_to_print = parser.Help();
  } catch (const CLI::CallForVersion& version) {
    flags->text_to_print = std::string(version.what()) + "\n";
  } catch (const CLI::ParseError& error) {
    return absl::InvalidArgumentError(error.what());
  }
  return absl::OkStatus();
}

}  // namespace tcleval
