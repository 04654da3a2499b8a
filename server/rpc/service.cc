#include "server/rpc/service.h"

#include <atomic>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "common/text.h"
#include "server/rpc/attach/attach_handler.h"
#include "server/rpc/call_task.h"
#include "server/rpc/core/evaluation.h"
#include "server/rpc/core/session_messages.h"
#include "server/rpc/route_table.h"
#include "server/rpc/session_calls.h"
#include "server/rpc/session_copier.h"
#include "server/rpc/transfers.h"
#include "server/session/catalog.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {
namespace {

constexpr size_t kMaxRequestIdBytes = 128;

template <typename Request>
const v1::EvalOptions& OptionsOf(const Request& request) {
  if constexpr (requires { request.options(); }) {
    return request.options();
  } else {
    return v1::EvalOptions::default_instance();
  }
}

}  // namespace

class Service::Impl {
 public:
  explicit Impl(ServiceOptions options) : resources_(std::move(options)) {}

  // The store threads stop first, because one may still be using the catalog
  // after its call has finished.
  ~Impl() { resources_.store.Stop(); }

  absl::Status Init(const google::protobuf::ServiceDescriptor& contract) {
    return routes_.Init(contract, Routes());
  }

  Continuation Accept(const std::shared_ptr<Call>& call) {
    return routes_.Find(call->method()).unary_handler(call);
  }

  absl::Status AcceptStream(
      const std::shared_ptr<StreamingCall>& stream,
      std::shared_ptr<StreamingCall::Listener>* listener) {
    RETURN_IF_ERROR(resources_.budget.CheckRoomForMessage(0));
    if (streams_ >= options_.max_streams) {
      return absl::ResourceExhaustedError(
          absl::StrCat("the server has its limit of ", options_.max_streams,
                       " streams (--max-streams)"));
    }
    ++streams_;
    stream->OnFinish([this] { --streams_; });
    *listener = routes_.Find(stream->method()).stream_handler(stream);
    return absl::OkStatus();
  }

  ServiceLoad load() {
    return {.sessions = catalog_.sessions_in_memory(),
            .streams = streams_,
            .pending_calls = pending_calls_,
            .ready_evaluations = resources_.scheduler.ready_count(),
            .session_memory = resources_.budget.held_by_interpreters(),
            .memory_budget = resources_.budget.limit()};
  }

 private:
  // What a TaskRoute's method does when the request has no session_id.
  enum class Needs {
    kAnyInterpreter,  // It runs in a temporary session.
    kSession,         // It fails.
  };

  template <typename Request, typename Response>
  using SessionMethod = void (SessionCalls::*)(const std::shared_ptr<Call>&,
                                               const Request&, Response*) const;

  // Every method of EvalService has one entry here, which Init checks against
  // eval.proto. A unary route takes its message types from its handler.
  std::vector<Route> Routes() {
    return {
        SessionRoute("CreateSession", &SessionCalls::Create),
        SessionRoute("GetSession", &SessionCalls::Get),
        SessionRoute("ListSessions", &SessionCalls::List),
        SessionRoute("Interrupt", &SessionCalls::Interrupt),
        SessionRoute("DeleteSession", &SessionCalls::Delete),
        // A fork uses an interpreter, so it is admitted as an evaluation is.
        SessionRoute("ForkSession", &SessionCalls::Fork, &Impl::Admit),

        TaskRoute("Eval", &Evaluation::Eval),
        TaskRoute("GlobalEval", &Evaluation::GlobalEval),
        TaskRoute("VarEval", &Evaluation::VarEval),
        TaskRoute("EvalFile", &Evaluation::EvalFile),
        TaskRoute("Call", &Evaluation::Call),
        TaskRoute("EvalBatch", &Evaluation::EvalBatch),
        TaskRoute("ExprLong", &Evaluation::ExprLong),
        TaskRoute("ExprDouble", &Evaluation::ExprDouble),
        TaskRoute("ExprBoolean", &Evaluation::ExprBoolean),
        TaskRoute("ExprString", &Evaluation::ExprString),
        TaskRoute("ExprObj", &Evaluation::ExprObj),
        TaskRoute("Complete", &Evaluation::Complete),
        TaskRoute("Prepare", &Evaluation::Prepare, Needs::kSession),
        TaskRoute("Release", &Evaluation::Release, Needs::kSession),
        TaskRoute("PutFile", &Evaluation::PutFile, Needs::kSession),
        TaskRoute("GetFile", &Evaluation::GetFile, Needs::kSession),

        DirectRoute("GetInt", GetInt),
        DirectRoute("GetDouble", GetDouble),
        DirectRoute("GetBoolean", GetBoolean),

        Route::Streaming<v1::AttachRequest, v1::AttachResponse>(
            "Attach", RpcKind::kBidiStreaming,
            [this](const auto& stream) {
              return NewAttachHandler(stream, &resources_, &catalog_);
            }),
        Route::Streaming<v1::SessionRequest, v1::SnapshotChunk>(
            "ExportSession", RpcKind::kServerStreaming,
            [this](const auto& stream) {
              return NewExportHandler(stream, &resources_, &copier_);
            }),
        Route::Streaming<v1::ImportSessionRequest, v1::Session>(
            "ImportSession", RpcKind::kClientStreaming,
            [this](const auto& stream) {
              return NewImportHandler(stream, &resources_, &copier_);
            }),
    };
  }

  // Routes a method that needs no session, and that `handler` answers at once.
  template <typename Request, typename Response>
  static Route DirectRoute(std::string method,
                           absl::Status (*handler)(const Request&, Response*)) {
    return Route::Unary<Request, Response>(
        std::move(method), [handler](const std::shared_ptr<Call>& call) {
          return [handler, call] {
            call->Finish(
                handler(call->request<Request>(), call->response<Response>()));
          };
        });
  }

  // Routes a method that manages sessions. `admit` decides whether the server
  // has room for the call.
  template <typename Request, typename Response>
  Route SessionRoute(
      std::string method, SessionMethod<Request, Response> handler,
      absl::Status (Impl::*admit)(Call&) = &Impl::AdmitSessionCall) {
    return Route::Unary<Request, Response>(
        std::move(method),
        [this, handler,
         admit](const std::shared_ptr<Call>& call) -> Continuation {
          if (absl::Status status = (this->*admit)(*call); !status.ok()) {
            call->Finish(status);
            return nullptr;
          }
          return [this, handler, call] {
            (session_calls_.*handler)(call, call->request<Request>(),
                                      call->response<Response>());
          };
        });
  }

  // Routes a method that runs as a task in a session's queue.
  template <typename Request, typename Response>
  Route TaskRoute(std::string method,
                  absl::Status (Evaluation::*handler)(const Request&,
                                                      Response*),
                  Needs needs = Needs::kAnyInterpreter) {
    const CallTask::Method run = [handler](Evaluation& evaluation, Call& call) {
      return (evaluation.*handler)(call.request<Request>(),
                                   call.response<Response>());
    };
    return Route::Unary<Request, Response>(
        std::move(method),
        [this, run, needs](const std::shared_ptr<Call>& call) {
          const Request& request = call->request<Request>();
          return AcceptTask(call, request.session_id(), OptionsOf(request),
                            needs, &run);
        });
  }

  Continuation AcceptTask(const std::shared_ptr<Call>& call,
                          const std::string& session_id,
                          const v1::EvalOptions& options, Needs needs,
                          const CallTask::Method* method) {
    std::shared_ptr<Session> session;
    absl::Status status = Admit(*call);
    if (status.ok() && session_id.empty() && needs == Needs::kAnyInterpreter) {
      status = catalog_.CreateTemporary(call->caller(), &session);
    } else if (status.ok()) {
      session = catalog_.FindWithoutStore(call->caller(), session_id);
    }
    if (session || !status.ok())
      return Enqueue(call, status, session, options, method);
    catalog_.Find(call->caller(), session_id,
                  [this, call, &options, method](
                      const absl::Status& found,
                      const std::shared_ptr<Session>& fetched) {
                    if (const Continuation work =
                            Enqueue(call, found, fetched, options, method))
                      work();
                  });
    return nullptr;
  }

  // Queues `call` on `session`, or finishes it with an error. `status` is the
  // result of admitting the call and finding the session.
  Continuation Enqueue(const std::shared_ptr<Call>& call, absl::Status status,
                       const std::shared_ptr<Session>& session,
                       const v1::EvalOptions& options,
                       const CallTask::Method* method) {
    Duration time_limit;
    if (status.ok())
      status =
          ReadTimeLimit(options.time_limit(), session->limits(), &time_limit);
    if (status.ok() && options.request_id().size() > kMaxRequestIdBytes) {
      status = absl::InvalidArgumentError(absl::StrCat(
          "request_id is longer than ", kMaxRequestIdBytes, " bytes"));
    }
    if (!status.ok()) {
      if (session) Catalog::ReleaseTemporary(session);
      call->Finish(status);
      return nullptr;
    }
    return EnqueueTask(
        *call, session,
        std::make_shared<CallTask>(&resources_, session.get(), call, method,
                                   time_limit, options.request_id()),
        resources_.scheduler);
  }

  // Counts a call that uses an interpreter, until it finishes. Fails if the
  // server has no room for the call.
  absl::Status Admit(Call& call) {
    const size_t size = call.request_bytes();
    const size_t calls = ++pending_calls_;
    const size_t bytes = pending_bytes_ += size;
    call.OnFinish([this, size] {
      --pending_calls_;
      pending_bytes_ -= size;
    });
    if (calls > options_.max_pending_calls) {
      return absl::ResourceExhaustedError(absl::StrCat(
          "the server has its limit of ", options_.max_pending_calls,
          " calls in progress (--max-pending-calls)"));
    }
    if (bytes > options_.max_pending_bytes) {
      return absl::ResourceExhaustedError(absl::StrCat(
          "the requests in progress would pass the server's limit of ",
          SizeText(options_.max_pending_bytes), " (--max-pending-bytes)"));
    }
    return resources_.budget.CheckRoomForMessage(size);
  }

  // Counts a call that manages sessions, until it finishes. These calls have a
  // bound of their own, so that a daemon that is full of evaluations can still
  // be told to interrupt and delete. They need one because they may wait for
  // the store. A large request counts as several calls.
  absl::Status AdmitSessionCall(Call& call) {
    const size_t weight = 1 + call.request_bytes() / kBytesPerSessionCall;
    call.OnFinish([this, weight] { session_call_weight_ -= weight; });
    if ((session_call_weight_ += weight) > kMaxSessionCalls) {
      return absl::ResourceExhaustedError(
          "the server has too many calls that make, find or delete sessions");
    }
    return absl::OkStatus();
  }

  static constexpr size_t kMaxSessionCalls = 10'000;
  static constexpr size_t kBytesPerSessionCall = size_t{16} << 10;

  RouteTable routes_;
  std::atomic<size_t> pending_calls_ = 0;
  std::atomic<size_t> pending_bytes_ = 0;
  std::atomic<size_t> session_call_weight_ = 0;
  std::atomic<size_t> streams_ = 0;
  // `resources_` is declared after the counters, so that the workers stop
  // before the counters are destroyed.
  Resources resources_;
  const ServiceOptions& options_ = resources_.options;
  Catalog catalog_{&resources_};
  const SessionCopier copier_{&resources_, &catalog_};
  const SessionCalls session_calls_{&catalog_, &copier_};
};

Service::Service(ServiceOptions options)
    : impl_(std::make_unique<Impl>(std::move(options))) {}

Service::~Service() = default;

absl::Status Service::Create(
    ServiceOptions options, std::unique_ptr<Service>* service,
    const google::protobuf::ServiceDescriptor& contract) {
  std::unique_ptr<Service> created(new Service(std::move(options)));
  RETURN_IF_ERROR(created->impl_->Init(contract));
  *service = std::move(created);
  return absl::OkStatus();
}

const google::protobuf::ServiceDescriptor& Service::descriptor() {
  return *v1::Session::descriptor()->file()->FindServiceByName("EvalService");
}

Continuation Service::Accept(const std::shared_ptr<Call>& call) {
  return impl_->Accept(call);
}

absl::Status Service::AcceptStream(
    const std::shared_ptr<StreamingCall>& stream,
    std::shared_ptr<StreamingCall::Listener>* listener) {
  return impl_->AcceptStream(stream, listener);
}

ServiceLoad Service::load() { return impl_->load(); }

}  // namespace tcleval
