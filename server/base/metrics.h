// The daemon's Prometheus metrics. The functions are thread-safe, and do
// nothing unless a MetricsServer is serving.
#ifndef SERVER_BASE_METRICS_H_
#define SERVER_BASE_METRICS_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/base/listen_address.h"
#include "server/base/options.h"

namespace tcleval {

// The state of the service at one moment.
struct ServiceLoad {
  size_t sessions = 0;
  size_t streams = 0;
  size_t pending_calls = 0;
  size_t ready_evaluations = 0;
  size_t session_memory = 0;
  size_t memory_budget = 0;
};

void CountCall(const std::string& rpc, absl::StatusCode code,
               Duration duration);

enum class StopCause {
  kTime,
  kMemory,
  kBudget,
  kStack,
  kInterrupt,
  kResult,
  kClient
};
void CountStop(StopCause cause);

// A process has at most one MetricsServer. Once started, it must outlive all
// calls.
class MetricsServer {
 public:
  // `read_load` is called from other threads.
  explicit MetricsServer(std::function<ServiceLoad()> read_load);
  ~MetricsServer();

  // Serves /metrics over HTTP, and sets `bound` to the address. An error's
  // message gives only the cause, without the address.
  absl::Status Start(const ListenAddress& address, std::string* bound);

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace tcleval

#endif  // SERVER_BASE_METRICS_H_
