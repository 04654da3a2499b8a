// A bare gRPC echo of Eval and Attach, as the floor for the daemon: a
// completion queue for each thread, and nothing else.
//
//   echo THREADS
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <cstdio>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "tcleval/v1/eval.grpc.pb.h"

namespace tcleval {
namespace {

using Service = v1::EvalService::AsyncService;
using Queue = grpc::ServerCompletionQueue;

// One call in progress. It deletes itself when the call ends.
class Echo {
 public:
  Echo(Service* service, Queue* queue) : service_(service), queue_(queue) {}
  virtual ~Echo() = default;
  virtual void Proceed(bool ok) = 0;

 protected:
  Service* const service_;
  Queue* const queue_;
  grpc::ServerContext context_;
};

class UnaryEcho final : public Echo {
 public:
  UnaryEcho(Service* service, Queue* queue) : Echo(service, queue) {
    service->RequestEval(&context_, &request_, &responder_, queue, queue, this);
  }

  void Proceed(bool ok) override {
    if (!ok || std::exchange(is_answered_, true)) return delete this;
    new UnaryEcho(service_, queue_);
    v1::EvalResponse response;
    response.set_result(request_.script());
    responder_.Finish(response, grpc::Status::OK, this);
  }

 private:
  v1::EvalRequest request_;
  grpc::ServerAsyncResponseWriter<v1::EvalResponse> responder_{&context_};
  bool is_answered_ = false;
};

class StreamEcho final : public Echo {
 public:
  StreamEcho(Service* service, Queue* queue) : Echo(service, queue) {
    service->RequestAttach(&context_, &stream_, queue, queue, this);
  }

  void Proceed(bool ok) override {
    if (!ok) return delete this;
    if (!std::exchange(has_begun_, true)) new StreamEcho(service_, queue_);
    if (!std::exchange(is_reading_, !is_reading_))
      return stream_.Read(&request_, this);
    v1::AttachResponse response;
    response.mutable_response()->set_result(request_.step().script());
    stream_.Write(response, this);
  }

 private:
  v1::AttachRequest request_;
  grpc::ServerAsyncReaderWriter<v1::AttachResponse, v1::AttachRequest> stream_{
      &context_};
  bool has_begun_ = false;
  bool is_reading_ = false;
};

void Serve(Service* service, Queue* queue) {
  constexpr int kCallsAwaited = 64;
  for (int i = 0; i < kCallsAwaited; ++i) {
    new UnaryEcho(service, queue);
    new StreamEcho(service, queue);
  }
  void* tag = nullptr;
  for (bool ok = false; queue->Next(&tag, &ok);)
    static_cast<Echo*>(tag)->Proceed(ok);
}

}  // namespace
}  // namespace tcleval

int main(int argc, char** argv) {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  tcleval::Service service;
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(),
                           &port);
  builder.RegisterService(&service);
  std::vector<std::unique_ptr<tcleval::Queue>> queues(
      argc > 1 ? std::stoi(argv[1]) : 1);
  for (auto& queue : queues) queue = builder.AddCompletionQueue();
  const auto server = builder.BuildAndStart();
  std::printf("listening on 127.0.0.1:%d\n", port);
  std::fflush(stdout);
  std::vector<std::jthread> threads;
  threads.reserve(queues.size());
  for (auto& queue : queues)
    threads.emplace_back(tcleval::Serve, &service, queue.get());
}
