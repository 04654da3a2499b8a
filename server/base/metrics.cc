#include "server/base/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <atomic>
#include <exception>
#include <optional>
#include <utility>
#include <vector>

#include "common/status_macros.h"
#include "server/base/machine_memory.h"

namespace tcleval {
namespace {

// This array is indexed by StopCause.
constexpr const char* kCauses[] = {"time",      "memory", "budget", "stack",
                                   "interrupt", "result", "client"};

class Metrics final : public prometheus::Collectable {
 public:
  explicit Metrics(std::function<ServiceLoad()> read_load)
      : read_load_(std::move(read_load)) {
    for (const char* cause : kCauses) stops_.Add({{"cause", cause}});
  }

  void CountCall(const std::string& rpc, absl::StatusCode code,
                 Duration duration) {
    calls_.Add({{"rpc", rpc}, {"code", absl::StatusCodeToString(code)}})
        .Increment();
    durations_.Add({{"rpc", rpc}}, buckets_)
        .Observe(std::chrono::duration<double>(duration).count());
  }

  void CountStop(StopCause cause) {
    stops_.Add({{"cause", kCauses[static_cast<int>(cause)]}}).Increment();
  }

  std::vector<prometheus::MetricFamily> Collect() const override {
    std::vector<prometheus::MetricFamily> families = registry_.Collect();
    const auto add_gauge = [&](const char* name, const char* help,
                               size_t value) {
      prometheus::ClientMetric metric;
      metric.gauge.value = static_cast<double>(value);
      families.push_back({name, help, prometheus::MetricType::Gauge, {metric}});
    };
    const ServiceLoad load = read_load_();
    add_gauge("tcleval_sessions", "Named sessions.", load.sessions);
    add_gauge("tcleval_streams", "Open streams.", load.streams);
    add_gauge("tcleval_pending_calls", "Calls that run or wait.",
              load.pending_calls);
    add_gauge("tcleval_run_queue_depth", "Evaluations that wait for a worker.",
              load.ready_evaluations);
    add_gauge("tcleval_session_memory_bytes", "What all interpreters hold.",
              load.session_memory);
    add_gauge("tcleval_resident_memory_bytes",
              "What counts toward the memory budget.", ResidentMemory());
    add_gauge("tcleval_memory_budget_bytes", "The memory budget.",
              load.memory_budget);
    return families;
  }

 private:
  const std::function<ServiceLoad()> read_load_;
  const prometheus::Histogram::BucketBoundaries buckets_ = {
      0.0001, 0.00025, 0.001, 0.0025, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10, 30};
  prometheus::Registry registry_;
  prometheus::Family<prometheus::Counter>& calls_ =
      prometheus::BuildCounter()
          .Name("tcleval_calls_total")
          .Help("Calls that have ended, by RPC and gRPC status.")
          .Register(registry_);
  prometheus::Family<prometheus::Histogram>& durations_ =
      prometheus::BuildHistogram()
          .Name("tcleval_call_duration_seconds")
          .Help("From a call's arrival to its answer.")
          .Register(registry_);
  prometheus::Family<prometheus::Counter>& stops_ =
      prometheus::BuildCounter()
          .Name("tcleval_stops_total")
          .Help("Evaluations that were ended from outside, by cause.")
          .Register(registry_);
};

std::atomic<Metrics*> served_metrics;

}  // namespace

void CountCall(const std::string& rpc, absl::StatusCode code,
               Duration duration) {
  if (Metrics* metrics = served_metrics)
    metrics->CountCall(rpc, code, duration);
}

void CountStop(StopCause cause) {
  if (Metrics* metrics = served_metrics) metrics->CountStop(cause);
}

struct MetricsServer::Impl {
  std::shared_ptr<Metrics> metrics;
  std::optional<prometheus::Exposer> exposer;
};

MetricsServer::MetricsServer(std::function<ServiceLoad()> read_load)
    : impl_(std::make_unique<Impl>()) {
  impl_->metrics = std::make_shared<Metrics>(std::move(read_load));
}

MetricsServer::~MetricsServer() { served_metrics = nullptr; }

absl::Status MetricsServer::Start(const ListenAddress& address,
                                  std::string* bound) {
  RETURN_IF_ERROR(address.CheckFree());
  try {
    impl_->exposer.emplace(std::vector<std::string>{
        "listening_ports", address.text(), "num_threads", "2",
        "request_timeout_ms", "5000"});
  } catch (const std::exception&) {
    return absl::UnavailableError("the HTTP server could not bind it");
  }
  impl_->exposer->RegisterCollectable(impl_->metrics);
  served_metrics = impl_->metrics.get();
  *bound = address.WithPort(impl_->exposer->GetListeningPorts().front());
  return absl::OkStatus();
}

}  // namespace tcleval
