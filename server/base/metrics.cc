#include "server/base/metrics.h"

#include <microhttpd.h>
#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <algorithm>
#include <atomic>
#include <string_view>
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

constexpr unsigned kMaxConnections = 64;
constexpr unsigned kIdleSeconds = 5;

MHD_Result AnswerRequest(void* metrics, MHD_Connection* connection,
                         const char* path, const char* /*method*/,
                         const char* /*version*/, const char* /*body*/,
                         size_t* /*body_size*/, void** /*state*/) {
  const bool is_found = std::string_view(path) == "/metrics";
  std::string page = is_found ? prometheus::TextSerializer().Serialize(
                                    static_cast<Metrics*>(metrics)->Collect())
                              : "The only page is /metrics.\n";
  MHD_Response* response = MHD_create_response_from_buffer(
      page.size(), page.data(), MHD_RESPMEM_MUST_COPY);
  MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE,
                          "text/plain; version=0.0.4; charset=utf-8");
  const MHD_Result result = MHD_queue_response(
      connection, is_found ? MHD_HTTP_OK : MHD_HTTP_NOT_FOUND, response);
  MHD_destroy_response(response);
  return result;
}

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
  std::unique_ptr<Metrics> metrics;
  // Debian's build of prometheus-cpp's own HTTP server has no IPv6.
  std::unique_ptr<MHD_Daemon, decltype(&MHD_stop_daemon)> http{nullptr,
                                                               MHD_stop_daemon};
};

MetricsServer::MetricsServer(std::function<ServiceLoad()> read_load)
    : impl_(std::make_unique<Impl>()) {
  impl_->metrics = std::make_unique<Metrics>(std::move(read_load));
}

MetricsServer::~MetricsServer() { served_metrics = nullptr; }

absl::Status MetricsServer::Start(const ListenAddress& address,
                                  std::string* bound) {
  RETURN_IF_ERROR(address.CheckFree());
  // As for gRPC's port, a name need not have all its addresses on this machine.
  // IPv4 comes first, since more scrapers can reach it.
  std::vector<sockaddr_storage> endpoints = address.endpoints();
  std::ranges::stable_sort(endpoints, {}, &sockaddr_storage::ss_family);
  for (const sockaddr_storage& endpoint : endpoints) {
    impl_->http.reset(MHD_start_daemon(
        MHD_USE_AUTO_INTERNAL_THREAD |
            (endpoint.ss_family == AF_INET6 ? MHD_USE_DUAL_STACK : 0),
        0, nullptr, nullptr, AnswerRequest, impl_->metrics.get(),
        MHD_OPTION_SOCK_ADDR, &endpoint, MHD_OPTION_CONNECTION_LIMIT,
        kMaxConnections, MHD_OPTION_CONNECTION_TIMEOUT, kIdleSeconds,
        MHD_OPTION_END));
    if (!impl_->http) continue;
    served_metrics = impl_->metrics.get();
    *bound = address.WithPort(
        MHD_get_daemon_info(impl_->http.get(), MHD_DAEMON_INFO_BIND_PORT)
            ->port);
    return absl::OkStatus();
  }
  return absl::UnavailableError("the HTTP server could not bind it");
}

}  // namespace tcleval
