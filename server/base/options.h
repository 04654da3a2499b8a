// Every setting that an operator can change. The initial values here are the
// defaults.
#ifndef SERVER_BASE_OPTIONS_H_
#define SERVER_BASE_OPTIONS_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>

#include "interp/host.h"

namespace tcleval {

using Clock = std::chrono::steady_clock;
using Duration = Clock::duration;
using TimePoint = Clock::time_point;

using WallClock = std::chrono::system_clock;

inline constexpr Duration kNever = Duration::max();
inline constexpr size_t kMiB = size_t{1} << 20;

// The limits that a client may choose for its session.
struct SessionLimits {
  bool operator==(const SessionLimits&) const = default;
  Duration time = std::chrono::seconds(30);
  size_t memory_bytes = 256 * kMiB;
  Duration idle = std::chrono::hours(1);  // Or kNever, if durable.
};

// A description of a session at one moment.
struct SessionInfo {
  std::string id;
  SessionLimits limits;
  bool durable = false;
  bool busy = false;
  size_t memory_used = 0;
  WallClock::time_point created;
  WallClock::time_point last_used;
};

// The limits on one call's request and response. The steps of a batch share
// them.
struct CallLimits {
  size_t request_bytes = 16 * kMiB;
  size_t request_fields = 1'000'000;
  size_t output_bytes = kMiB;
  size_t result_bytes = 64 * kMiB;
  size_t batch_steps = 100'000;
};

// An amount of a caller's quota: a number of sessions, and the sum of their
// memory limits.
struct QuotaAmount {
  bool operator==(const QuotaAmount&) const = default;

  size_t sessions = 0;
  size_t memory_bytes = 0;
};

inline constexpr QuotaAmount kNoQuota = {SIZE_MAX, SIZE_MAX};

// The files that control who may call. An empty path means no file.
struct AccessOptions {
  bool has_tokens() const { return !token_file.empty(); }
  bool has_tls() const { return !tls_cert.empty(); }
  bool has_mutual_tls() const { return !tls_client_ca.empty(); }
  bool authenticates() const { return has_tokens() || has_mutual_tls(); }

  std::string token_file;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
};

struct StoreOptions {
  // The store is SQLite or PostgreSQL, according to which of the first two
  // fields is set. If neither is, `why_none` tells clients why there is no
  // store.
  std::string sqlite_path;
  std::string postgres_url;
  std::string why_none = "it was given none";
  // Set once the daemon has found or made the store at start-up. If the store
  // then goes missing, the daemon must not make an empty one in its place.
  bool has_been_created = false;

  size_t connections = 8;
  Duration timeout = std::chrono::seconds(10);
  // How long an idle durable session stays in memory.
  Duration unload_after = std::chrono::minutes(5);
  // How long the answer to a request_id is kept, in ordinary sessions as well
  // as durable ones.
  Duration request_window = std::chrono::minutes(15);
};

struct ServiceOptions {
  StoreOptions store;
  tcl::World world;
  size_t workers = 1;

  SessionLimits default_limits;
  SessionLimits max_limits = {.time = std::chrono::hours(1),
                              .memory_bytes = 4096 * kMiB,
                              .idle = std::chrono::hours(24)};
  CallLimits call_limits;
  size_t max_integer_bits = size_t{1} << 22;
  size_t max_sessions = 100'000;
  QuotaAmount max_per_caller = kNoQuota;

  // The flag parser replaces this default with one derived from the machine's
  // memory.
  size_t memory_budget = SIZE_MAX / 2;

  size_t max_streams = 10'000;
  // How long an evaluation waits for an attached client.
  Duration client_timeout = std::chrono::minutes(10);

  // How many calls may be queued behind the running one, in one session.
  size_t max_queued_calls = 1000;
  // How many calls may be running or queued in all sessions together, and the
  // total size of their requests.
  size_t max_pending_calls = 10'000;
  size_t max_pending_bytes = 1024 * kMiB;
};

}  // namespace tcleval

#endif  // SERVER_BASE_OPTIONS_H_
