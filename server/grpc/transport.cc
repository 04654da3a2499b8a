#include "server/grpc/transport.h"

#include <grpc/grpc.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/async_stream.h>

#include <algorithm>
#include <utility>

#include "common/failure_cause.h"
#include "common/refusal.h"
#include "common/status_macros.h"
#include "server/grpc/access.h"
#include "server/grpc/health.h"
#include "server/grpc/payload.h"
#include "server/grpc/reflection.h"
#include "server/rpc/service.h"

namespace tcleval {
namespace {

using google::protobuf::Message;
using google::protobuf::MethodDescriptor;

// Anyone can call the public methods, so their use is bounded apart from that
// of the others.
constexpr size_t kMaxPublicStreams = 1000;
constexpr size_t kMaxPublicRequestBytes = size_t{16} << 10;

// Converts a call's final status. Its FailureCause, if it has one, is added to
// `context` as a trailer.
grpc::Status ToGrpc(const absl::Status& status, grpc::ServerContext* context) {
  if (const FailureCause cause = GetFailureCause(status);
      cause != FailureCause::kUnspecified)
    context->AddTrailingMetadata(kFailureCauseTrailer, FailureCauseName(cause));
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string(status.message()), EncodeRefusal(status)};
}

// Authenticates a call, and refuses it if the server is draining. Public
// methods are exempt from both.
absl::Status CheckAccess(const Transport& transport,
                         const MethodDescriptor& method,
                         const grpc::ServerContext& context,
                         std::string* caller) {
  if (Transport::IsPublic(method)) return absl::OkStatus();
  absl::Status status = Authenticate(*transport.keyring, context, caller);
  if (status.ok() && transport.draining) return AsRefusal(ShuttingDown());
  return status;
}

// A unary call. It owns itself until the queue has delivered its last
// completion.
class GrpcUnaryCall final : public Call {
 public:
  GrpcUnaryCall(Transport* transport, const MethodDescriptor* method)
      : Call(method), transport_(transport) {}

  void RequestFromGrpc(std::shared_ptr<GrpcUnaryCall> self) {
    self_ = std::move(self);
    ++transport_->outstanding;
    context_.AsyncNotifyWhenDone(on_closed_.tag());
    transport_->MethodsOf(method()).RequestAsyncUnary(
        method().index(), &context_, payload_.buffer(), &responder_,
        transport_->queue.get(), transport_->queue.get(), on_arrived_.tag());
  }

 private:
  Continuation OnArrived(bool ok) {
    if (!ok) return Retire();  // The server has shut down.
    RequestUnaryCall(transport_, &method());
    // The call is counted before `draining` is checked, so that
    // GrpcServer::Stop either waits for the call or has it refused.
    ++transport_->in_progress;
    Arrive();
    // Nothing is inflated or parsed for a stranger.
    if (const absl::Status status =
            CheckAccess(*transport_, method(), context_, mutable_caller());
        !status.ok()) {
      payload_.buffer()->Clear();
      Finish(status);
      return nullptr;
    }
    return OnRead();
  }

  // If a read has failed, the payload is empty, and Dispatch fails the call.
  Continuation OnRead() {
    if (payload_.DropIfFiller()) {
      responder_.Read(payload_.buffer(), on_read_.tag());
      return nullptr;
    }
    if (Transport::IsPublic(method()) || !payload_.Exceeds(kLargeRequest))
      return Dispatch();
    return [self = self_] {
      if (Continuation work = self->Dispatch()) work();
    };
  }

  Continuation Dispatch() {
    // The call may end, in another thread, before this returns.
    const std::shared_ptr<Call> self = self_;
    const absl::Status status =
        payload_.Parse(transport_->LimitsOf(method()), MakeMessages(),
                       mutable_request_bytes());
    if (status.ok() && !Transport::IsPublic(method()))
      return transport_->service->Accept(self);
    Finish(status.ok() ? CheckHealth(*this, transport_->draining) : status);
    return nullptr;
  }

  Continuation OnSent() {
    --transport_->in_progress;
    sent_ = true;
    return closed_ ? Retire() : nullptr;
  }

  // Runs when the response has been sent, or the client has cancelled the call
  // or passed its deadline.
  Continuation OnClosed() {
    if (context_.IsCancelled()) Cancel();
    closed_ = true;
    return sent_ ? Retire() : nullptr;
  }

  Continuation Retire() {
    --transport_->outstanding;
    std::shared_ptr<GrpcUnaryCall> self = std::move(self_);
    if (request_bytes() <= kLargeRequest) return nullptr;
    return [self]() mutable { self.reset(); };
  }

  void Send(const Message* response, const absl::Status& status) override {
    if (response != nullptr) {
      responder_.Finish(*response, grpc::Status::OK, on_sent_.tag());
    } else {
      responder_.FinishWithError(ToGrpc(status, &context_), on_sent_.tag());
    }
  }

  std::string Peer() const override { return context_.peer(); }

  Transport* const transport_;
  std::shared_ptr<GrpcUnaryCall> self_;
  grpc::ServerContext context_;
  Payload payload_;
  grpc::ServerAsyncReader<Message, grpc::ByteBuffer> responder_{&context_};
  bool sent_ = false;
  bool closed_ = false;
  CompletionTag on_arrived_{[this](bool ok) { return OnArrived(ok); }};
  CompletionTag on_read_{[this](bool) { return OnRead(); }};
  CompletionTag on_sent_{[this](bool) { return OnSent(); }};
  CompletionTag on_closed_{[this](bool) { return OnClosed(); }};
};

// A streaming call. It owns itself and its listener until the queue has
// delivered its last completion.
class GrpcStreamingCall final : public StreamingCall {
 public:
  GrpcStreamingCall(Transport* transport, const MethodDescriptor* method)
      : StreamingCall(method), transport_(transport) {}

  void RequestFromGrpc(std::shared_ptr<GrpcStreamingCall> self) {
    self_ = std::move(self);
    ++transport_->outstanding;
    context_.AsyncNotifyWhenDone(on_closed_.tag());
    transport_->MethodsOf(method()).RequestAsyncBidiStreaming(
        method().index(), &context_, &stream_, transport_->queue.get(),
        transport_->queue.get(), on_arrived_.tag());
  }

  void Read() override {
    ++operations_;
    stream_.Read(payload_.buffer(), on_read_.tag());
  }

  void Write(const Message& message) override {
    ++operations_;
    stream_.Write(message, on_written_.tag());
  }

  void Abort() override { context_.TryCancel(); }

 private:
  Continuation OnArrived(bool ok) {
    if (!ok) return Retire();  // The server has shut down.
    RequestStreamingCall(transport_, &method());
    if (is_public()) {
      ++transport_->public_streams[&method()];
    } else {
      ++transport_->in_progress;
    }
    Arrive();
    const absl::Status status = CreateListener();
    if (status.ok()) {
      transport_->listeners.insert(listener_.get());
      listener_->OnStart();
    } else {
      Finish(status);
    }
    return nullptr;
  }

  bool is_public() const { return Transport::IsPublic(method()); }

  absl::Status CreateListener() {
    RETURN_IF_ERROR(
        CheckAccess(*transport_, method(), context_, mutable_caller()));
    if (!is_public())
      return transport_->service->AcceptStream(self_, &listener_);
    if (transport_->public_streams[&method()] > kMaxPublicStreams) {
      return absl::ResourceExhaustedError(
          "the server has its limit of " + std::to_string(kMaxPublicStreams) +
          " streams of " + method().full_name());
    }
    listener_ = method().service() == &HealthService()
                    ? WatchHealth(self_, transport_->draining)
                    : ServeReflection(self_);
    return absl::OkStatus();
  }

  Continuation OnRead(bool ok) {
    Continuation work;
    if (!ok) {
      // A read also fails when the call is cancelled, and OnClosed may report
      // that only later. Without this check, a client that has gone would look
      // like one that has sent everything.
      if (grpc_call_failed_before_recv_message(context_.c_call()) != 0)
        PropagateCancel();
      listener_->OnReadEnd(absl::OkStatus());
    } else if (payload_.DropIfFiller()) {
      Read();
    } else if (is_public() || !payload_.Exceeds(kLargeRequest)) {
      work = Deliver(*listener_);
    } else {
      work = [self = self_, listener = listener_] {
        if (Continuation rest = self->Deliver(*listener)) rest();
      };
    }
    EndOperation();
    return work;
  }

  Continuation Deliver(Listener& listener) {
    size_t bytes = 0;
    std::unique_ptr<Message> message = NewRequest();
    absl::Status status =
        payload_.Parse(transport_->LimitsOf(method()), message.get(), &bytes);
    // Each message is authenticated again, so that a revoked token stops
    // working on an open stream too.
    if (std::string name; status.ok() && !is_public()) {
      status = Authenticate(*transport_->keyring, context_, &name);
    }
    if (status.ok()) return listener.OnMessage(std::move(message), bytes);
    listener.OnReadEnd(status);
    return nullptr;
  }

  Continuation OnWritten() {
    listener_->OnWritten();
    return EndOperation();
  }

  Continuation OnSent() {
    if (is_public()) {
      --transport_->public_streams[&method()];
    } else {
      --transport_->in_progress;
    }
    return EndOperation();
  }

  Continuation OnClosed() {
    if (context_.IsCancelled()) PropagateCancel();
    return EndOperation();
  }

  void PropagateCancel() {
    if (std::exchange(is_cancelled_, true)) return;
    Cancel();
    if (listener_) listener_->OnCancel();
  }

  Continuation EndOperation() {
    return --operations_ == 0 ? Retire() : nullptr;
  }

  Continuation Retire() {
    transport_->listeners.erase(listener_.get());
    const std::shared_ptr<GrpcStreamingCall> self = std::move(self_);
    listener_.reset();
    --transport_->outstanding;
    return nullptr;
  }

  void Send(const Message* /*response*/, const absl::Status& status) override {
    stream_.Finish(ToGrpc(status, &context_), on_sent_.tag());
  }

  std::string Peer() const override { return context_.peer(); }

  Transport* const transport_;
  std::shared_ptr<GrpcStreamingCall> self_;
  std::shared_ptr<Listener> listener_;
  grpc::ServerContext context_;
  Payload payload_;
  grpc::ServerAsyncReaderWriter<Message, grpc::ByteBuffer> stream_{&context_};
  // The number of completions still to come. It starts at two because every
  // call gets an OnSent and an OnClosed.
  std::atomic<int> operations_ = 2;
  bool is_cancelled_ = false;
  CompletionTag on_arrived_{[this](bool ok) { return OnArrived(ok); }};
  CompletionTag on_read_{[this](bool ok) { return OnRead(ok); }};
  CompletionTag on_written_{[this](bool) { return OnWritten(); }};
  CompletionTag on_sent_{[this](bool) { return OnSent(); }};
  CompletionTag on_closed_{[this](bool) { return OnClosed(); }};
};

}  // namespace

RawService::RawService(const google::protobuf::ServiceDescriptor& service) {
  using grpc::internal::RpcMethod;
  for (int i = 0; i < service.method_count(); ++i) {
    const MethodDescriptor& method = *service.method(i);
    paths_.push_back("/" + service.full_name() + "/" + method.name());
    AddMethod(new grpc::internal::RpcServiceMethod(
        paths_.back().c_str(),
        IsStreaming(method) ? RpcMethod::BIDI_STREAMING : RpcMethod::NORMAL_RPC,
        nullptr));
    MarkMethodRaw(i);
  }
}

bool IsStreaming(const MethodDescriptor& method) {
  return method.client_streaming() || method.server_streaming();
}

Transport::Transport(Service* served, const Keyring* keys,
                     const CallLimits& call_limits)
    : service(served),
      keyring(keys),
      limits(call_limits),
      eval_methods(Service::descriptor()),
      health_methods(HealthService()),
      reflection_methods(ReflectionService()) {}

bool Transport::IsPublic(const MethodDescriptor& method) {
  return method.service() == &HealthService() ||
         method.service() == &ReflectionService();
}

RawService& Transport::MethodsOf(const MethodDescriptor& method) {
  if (!IsPublic(method)) return eval_methods;
  return method.service() == &HealthService() ? health_methods
                                              : reflection_methods;
}

CallLimits Transport::LimitsOf(const MethodDescriptor& method) const {
  CallLimits own = limits;
  if (IsPublic(method))
    own.request_bytes = std::min(own.request_bytes, kMaxPublicRequestBytes);
  return own;
}

void RequestUnaryCall(Transport* transport, const MethodDescriptor* method) {
  const auto call = std::make_shared<GrpcUnaryCall>(transport, method);
  call->RequestFromGrpc(call);
}

void RequestStreamingCall(Transport* transport,
                          const MethodDescriptor* method) {
  const auto call = std::make_shared<GrpcStreamingCall>(transport, method);
  call->RequestFromGrpc(call);
}

}  // namespace tcleval
