// Keeps a server busy with a small script for a while, and prints the calls a
// second, and the median and 99th percentile of their times in microseconds.
//
//   load unary|stream|batch ADDRESS SECONDS PAUSE_MS SCRIPT SESSION...
//
// One call is in flight for each session.
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "tcleval/v1/eval.grpc.pb.h"

namespace tcleval {
namespace {

using Clock = std::chrono::steady_clock;
using Stub = v1::EvalService::Stub;

constexpr int kBatchSteps = 100;

void Require(bool holds) {
  if (holds) return;
  std::fputs("load: a call failed\n", stderr);
  std::exit(1);
}

class Caller {
 public:
  virtual ~Caller() = default;
  virtual void Begin() = 0;
  // Handles a completed operation. Returns whether the whole call has ended.
  virtual bool Proceed() = 0;

  Clock::time_point start;
};

template <typename Request, typename Response>
class UnaryCaller final : public Caller {
 public:
  using Rpc = std::unique_ptr<grpc::ClientAsyncResponseReader<Response>> (
      Stub::*)(grpc::ClientContext*, const Request&, grpc::CompletionQueue*);

  UnaryCaller(Stub* stub, grpc::CompletionQueue* queue, Rpc rpc,
              Request request)
      : stub_(stub), queue_(queue), rpc_(rpc), request_(std::move(request)) {}

  void Begin() override {
    (stub_->*rpc_)(&context_.emplace(), request_, queue_)
        ->Finish(&response_, &status_, this);
  }
  bool Proceed() override {
    if constexpr (requires { response_.code(); }) {
      Require(status_.ok() && response_.code() == 0);
    } else {
      Require(status_.ok() && response_.responses_size() == kBatchSteps);
    }
    return true;
  }

 private:
  Stub* const stub_;
  grpc::CompletionQueue* const queue_;
  const Rpc rpc_;
  const Request request_;
  std::optional<grpc::ClientContext> context_;
  Response response_;
  grpc::Status status_;
};

class StreamCaller final : public Caller {
 public:
  StreamCaller(Stub* stub, grpc::CompletionQueue* queue,
               const std::string& session, const std::string& script)
      : stream_(stub->AsyncAttach(&context_, queue, this)) {
    const auto await = [&] {
      void* tag = nullptr;
      bool ok = false;
      Require(queue->Next(&tag, &ok) && ok);
    };
    await();
    request_.mutable_open()->set_session_id(session);
    Begin();
    do await();
    while (!Proceed());
    request_.mutable_step()->set_script(script);
  }

  void Begin() override {
    pending_ = 2;
    stream_->Read(&response_, this);
    stream_->Write(request_, this);
  }
  bool Proceed() override {
    if (--pending_ > 0) return false;
    Require(response_.response().code() == 0);
    return true;
  }

 private:
  grpc::ClientContext context_;
  std::unique_ptr<
      grpc::ClientAsyncReaderWriter<v1::AttachRequest, v1::AttachResponse>>
      stream_;
  v1::AttachRequest request_;
  v1::AttachResponse response_;
  int pending_ = 0;
};

std::unique_ptr<Caller> NewCaller(const std::string& kind, Stub* stub,
                                  grpc::CompletionQueue* queue,
                                  const std::string& session,
                                  const std::string& script) {
  if (kind == "stream")
    return std::make_unique<StreamCaller>(stub, queue, session, script);
  if (kind == "unary") {
    v1::EvalRequest request;
    request.set_session_id(session);
    request.set_script(script);
    return std::make_unique<UnaryCaller<v1::EvalRequest, v1::EvalResponse>>(
        stub, queue, &Stub::AsyncEval, request);
  }
  v1::EvalBatchRequest request;
  request.set_session_id(session);
  request.set_stop_on_error(true);
  for (int i = 0; i < kBatchSteps; ++i) request.add_steps()->set_script(script);
  return std::make_unique<
      UnaryCaller<v1::EvalBatchRequest, v1::EvalBatchResponse>>(
      stub, queue, &Stub::AsyncEvalBatch, request);
}

void Run(const std::vector<std::string>& words) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const auto channel = grpc::CreateCustomChannel(
      words[1], grpc::InsecureChannelCredentials(), arguments);
  Require(channel->WaitForConnected(std::chrono::system_clock::now() +
                                    std::chrono::seconds(10)));
  Stub stub(channel);
  grpc::CompletionQueue queue;
  std::vector<std::unique_ptr<Caller>> callers;
  for (size_t i = 5; i < words.size(); ++i)
    callers.push_back(NewCaller(words[0], &stub, &queue, words[i], words[4]));

  const std::chrono::duration<double> duration(std::stod(words[2]));
  const std::chrono::milliseconds pause(std::stoi(words[3]));
  const auto begin = [&](Caller& caller) {
    std::this_thread::sleep_for(pause);
    caller.start = Clock::now();
    caller.Begin();
  };
  const Clock::time_point start = Clock::now();
  for (const auto& caller : callers) begin(*caller);
  std::vector<double> times;
  while (Clock::now() - start < duration || times.empty()) {
    void* tag = nullptr;
    bool ok = false;
    Require(queue.Next(&tag, &ok) && ok);
    Caller& caller = *static_cast<Caller*>(tag);
    if (!caller.Proceed()) continue;
    times.push_back(
        std::chrono::duration<double, std::micro>(Clock::now() - caller.start)
            .count());
    begin(caller);
  }
  std::sort(times.begin(), times.end());
  std::printf("%f %f %f\n",
              static_cast<double>(times.size()) / duration.count(),
              times[times.size() / 2], times[times.size() * 99 / 100]);
  std::fflush(stdout);
  std::_Exit(0);  // Calls are still in flight.
}

}  // namespace
}  // namespace tcleval

int main(int argc, char** argv) {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  if (argc >= 7) tcleval::Run({argv + 1, argv + argc});
  std::fputs(
      "usage: load unary|stream|batch ADDRESS SECONDS PAUSE_MS SCRIPT "
      "SESSION...\n",
      stderr);
  return 2;
}
