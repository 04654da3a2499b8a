// All calls arrive through one completion queue, which the reader threads share
// in the leader/followers pattern: only the leader reads the queue. The leader
// accepts a call, which fixes the call's position in its session's queue. It
// then steps down and runs the call's first time slice itself. Calls therefore
// keep the order in which they were read, and a short call is answered without
// moving between threads.
#include "server/grpc/grpc_server.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <grpcpp/alarm.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <thread>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "common/status_macros.h"
#include "server/base/log.h"
#include "server/grpc/access.h"
#include "server/grpc/health.h"
#include "server/grpc/leader_followers.h"
#include "server/grpc/reflection.h"
#include "server/grpc/socket_hooks.h"
#include "server/grpc/transport.h"
#include "server/rpc/service.h"

namespace tcleval {
namespace {

// How many calls of each method the server requests from gRPC in advance. Once
// those are used up, gRPC holds further calls back, and calls of other methods
// can pass them. The numbers are small because each requested call slows every
// call: Debian's gRPC searches a list of them all.
constexpr int kEvaluationCallsRequested = 24;
constexpr int kOtherCallsRequested = 6;

// How long clients get to read their last answers before connections close.
constexpr auto kLinger = std::chrono::milliseconds(100);
constexpr auto kStopPollInterval = std::chrono::milliseconds(5);
constexpr int kMinPingIntervalMs = 5000;
// The server pings a silent client after this long, to detect a machine that
// has gone.
constexpr int kPingIntervalMs = 60'000;

// Redirects the logs of gRPC and protobuf to the daemon's log, at level debug.
// Most of their errors are caused by a client, for example by a bad header, so
// at any higher level a stranger could flood the log.
void CaptureLibraryLogs() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    Log(LogLevel::kDebug, "grpc", {{"detail", entry->message}});
  });
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel, const char*,
                                     int, const std::string& text) {
    Log(LogLevel::kDebug, "protobuf", {{"detail", text}});
  });
}

// Waits until `count` is zero or `deadline` has passed.
void AwaitZero(const std::atomic<size_t>& count, TimePoint deadline) {
  while (count != 0 && Clock::now() < deadline) {
    std::this_thread::sleep_for(kStopPollInterval);
  }
}

}  // namespace

class GrpcServer::Impl {
 public:
  Impl(Service* service, const Keyring* keyring, const ServiceOptions& options)
      : transport_(service, keyring, options.call_limits),
        buffer_bytes_(std::max(options.memory_budget / 8,
                               4 * options.call_limits.request_bytes)),
        reader_count_(std::max<size_t>(2, options.workers)),
        credentials_(MakeServerCredentials(keyring)) {}

  absl::Status Start(const ListenAddress& address, std::string* bound) {
    RETURN_IF_ERROR(address.CheckFree());
    int port = 0;
    server_ = Build(address, &port);
    if (!server_) return absl::UnavailableError("gRPC could not bind it");
    *bound = address.WithPort(port);

    RequestCalls(Service::descriptor());
    RequestCalls(HealthService());
    RequestCalls(ReflectionService());
    for (size_t i = 0; i < reader_count_; ++i) {
      readers_.emplace_back(&Impl::Read, this);
    }
    return absl::OkStatus();
  }

  // Draining is done here because gRPC's own graceful shutdown would also wait
  // for idle clients and open health watches.
  size_t Stop(Duration drain_timeout) {
    transport_.draining = true;
    grpc::Alarm alarm;
    CompletionTag tell_streams([this](bool) {
      for (StreamingCall::Listener* listener : transport_.listeners)
        listener->OnDrain();
      return nullptr;
    });
    alarm.Set(transport_.queue.get(), std::chrono::system_clock::time_point(),
              tell_streams.tag());

    AwaitZero(transport_.in_progress, Clock::now() + drain_timeout);
    const size_t unfinished = transport_.in_progress;
    server_->Shutdown(std::chrono::system_clock::now() + kLinger);
    AwaitZero(transport_.outstanding, TimePoint::max());
    transport_.queue->Shutdown();
    for (std::thread& reader : readers_) reader.join();
    return unfinished;
  }

 private:
  void RequestCalls(const google::protobuf::ServiceDescriptor& service) {
    for (int i = 0; i < service.method_count(); ++i) {
      const auto* method = service.method(i);
      const auto request_call =
          IsStreaming(*method) ? RequestStreamingCall : RequestUnaryCall;
      const int count = method->input_type()->FindFieldByName("options")
                            ? kEvaluationCallsRequested
                            : kOtherCallsRequested;
      for (int k = 0; k < count; ++k) request_call(&transport_, method);
    }
  }

  std::unique_ptr<grpc::Server> Build(const ListenAddress& address, int* port) {
    GuardConnections(transport_.limits.request_bytes, buffer_bytes_);
    grpc::ServerBuilder builder;
    builder.AddListeningPort(address.text(), credentials_, port);
    // With SO_REUSEPORT, two daemons could share a port, and each would see
    // only some of the sessions.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
    builder.AddChannelArgument(
        GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
        kMinPingIntervalMs);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kPingIntervalMs);
    // Payload checks sizes and decompresses.
    builder.SetMaxReceiveMessageSize(-1);
    builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
    // gRPC would widen each stream's window to tens of megabytes, all of which
    // a client could fill while the daemon is not reading. Without that, a
    // large message still arrives at 1 MiB for each round trip.
    builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    // When its quota runs out, gRPC resets calls at random. The guards keep
    // large requests well within it, so it is only a last defence against a
    // flood of connections and streams.
    builder.SetResourceQuota(grpc::ResourceQuota().Resize(4 * buffer_bytes_));
    builder.RegisterService(&transport_.eval_methods);
    builder.RegisterService(&transport_.health_methods);
    builder.RegisterService(&transport_.reflection_methods);
    transport_.queue = builder.AddCompletionQueue();
    return builder.BuildAndStart();
  }

  void Read() {
    pthread_setname_np(pthread_self(), "tcl-reader");
    for (std::optional<TimePoint> stepped_down_at;;) {
      leadership_.BecomeLeader(stepped_down_at);
      const Continuation work = NextWork();
      stepped_down_at = leadership_.StepDown();
      if (!work) return;
      work();
    }
  }

  // Handles completions until one yields work. Only the leader may call this.
  // Returns an empty continuation once the queue has shut down.
  Continuation NextWork() {
    void* tag = nullptr;
    bool ok = false;
    while (transport_.queue->Next(&tag, &ok)) {
      if (Continuation work = CompletionTag::Run(tag, ok)) return work;
    }
    return nullptr;
  }

  Transport transport_;
  // The bound on the large requests that have partly arrived.
  const size_t buffer_bytes_;
  const size_t reader_count_;
  const std::shared_ptr<grpc::ServerCredentials> credentials_;
  std::unique_ptr<grpc::Server> server_;
  LeaderFollowers leadership_;
  std::vector<std::thread> readers_;
};

GrpcServer::GrpcServer(Service* service, const Keyring* keyring,
                       const ServiceOptions& options) {
  CaptureLibraryLogs();
  // By default, Debian's Abseil checks the order of gRPC's locks on every call,
  // which is slow.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  impl_ = std::make_unique<Impl>(service, keyring, options);
}

GrpcServer::~GrpcServer() = default;

absl::Status GrpcServer::Start(const ListenAddress& address,
                               std::string* bound) {
  return impl_->Start(address, bound);
}

size_t GrpcServer::Stop(Duration drain_timeout) {
  return impl_->Stop(drain_timeout);
}

}  // namespace tcleval
