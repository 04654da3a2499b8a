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
  explicit Impl(ServiceOptions options)
      : handlers_(descriptor().method_count()), resources_(std::move(options)) {
    RouteSessionCall("CreateSession", &SessionCalls::Create);
    RouteSessionCall("GetSession", &SessionCalls::Get);
    RouteSessionCall("ListSessions", &SessionCalls::List);
    RouteSessionCall("Interrupt", &SessionCalls::Interrupt);
    RouteSessionCall("DeleteSession", &SessionCalls::Delete);

    Route("ForkSession",
          [this](const std::shared_ptr<Call>& call) -> Continuation {
            const absl::Status status = Admit(*call);
            if (status.ok()) return [this, call] { session_calls_.Fork(call); };
            call->Finish(status);
            return nullptr;
          });
    RouteTask("Eval", &Evaluation::Eval);
    RouteTask("GlobalEval", &Evaluation::GlobalEval);
    RouteTask("VarEval", &Evaluation::VarEval);
    RouteTask("EvalFile", &Evaluation::EvalFile);
    RouteTask("Call", &Evaluation::Call);
    RouteTask("EvalBatch", &Evaluation::EvalBatch);
    RouteTask("ExprLong", &Evaluation::ExprLong);
    RouteTask("ExprDouble", &Evaluation::ExprDouble);
    RouteTask("ExprBoolean", &Evaluation::ExprBoolean);
    RouteTask("ExprString", &Evaluation::ExprString);
    RouteTask("ExprObj", &Evaluation::ExprObj);
    RouteTask("Complete", &Evaluation::Complete);
    RouteTask("Prepare", &Evaluation::Prepare, Needs::kSession);
    RouteTask("Release", &Evaluation::Release, Needs::kSession);
    RouteTask("PutFile", &Evaluation::PutFile, Needs::kSession);
    RouteTask("GetFile", &Evaluation::GetFile, Needs::kSession);

    RouteDirect("GetInt", GetInt);
    RouteDirect("GetDouble", GetDouble);
    RouteDirect("GetBoolean", GetBoolean);
  }

  // A store thread may still be tidying up in the catalog.
  ~Impl() { resources_.store.Stop(); }

  Continuation Accept(const std::shared_ptr<Call>& call) {
    return handlers_[call->method().index()](call);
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
    const std::string& method = stream->method().name();
    *listener = method == "Attach"
                    ? NewAttachHandler(stream, &resources_, &catalog_)
                : method == "ExportSession"
                    ? NewExportHandler(stream, &resources_, &copier_)
                    : NewImportHandler(stream, &resources_, &copier_);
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
  using Handler = std::function<Continuation(const std::shared_ptr<Call>&)>;
  enum class Needs { kAnyInterpreter, kSession };

  void Route(const std::string& method, Handler handler) {
    handlers_[descriptor().FindMethodByName(method)->index()] =
        std::move(handler);
  }

  // For a method that `answer` deals with at once.
  template <typename Request, typename Response>
  void RouteDirect(const std::string& method,
                   absl::Status (*answer)(const Request&, Response*)) {
    Route(method, [answer](const std::shared_ptr<Call>& call) {
      return [answer, call] {
        call->Finish(
            answer(call->request<Request>(), call->response<Response>()));
      };
    });
  }

  // These are counted apart, so that an overloaded daemon can still be told to
  // interrupt and delete. They may wait for the store.
  void RouteSessionCall(
      const std::string& method,
      void (SessionCalls::*answer)(const std::shared_ptr<Call>&) const) {
    Route(method,
          [this, answer](const std::shared_ptr<Call>& call) -> Continuation {
            const size_t weight =
                1 + call->request_bytes() / kBytesPerSessionCall;
            call->OnFinish([this, weight] { session_call_weight_ -= weight; });
            if ((session_call_weight_ += weight) > kMaxSessionCalls) {
              call->Finish(absl::ResourceExhaustedError(
                  "the server has too many calls that make, find or delete "
                  "sessions"));
              return nullptr;
            }
            return [this, answer, call] { (session_calls_.*answer)(call); };
          });
  }

  // For a method that takes a turn on an interpreter.
  template <typename Request, typename Response>
  void RouteTask(const std::string& method,
                 absl::Status (Evaluation::*work)(const Request&, Response*),
                 Needs needs = Needs::kAnyInterpreter) {
    const CallTask::Method run = [work](Evaluation& evaluation, Call& call) {
      return (evaluation.*work)(call.request<Request>(),
                                call.response<Response>());
    };
    Route(method, [this, run, needs](const std::shared_ptr<Call>& call) {
      const Request& request = call->request<Request>();
      return AcceptTask(call, request.session_id(), OptionsOf(request), needs,
                        &run);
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

  // `status` tells how finding `session` went.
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

  // Counts a call that will run or wait, until it is finished.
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

  // A large request counts as several calls.
  static constexpr size_t kMaxSessionCalls = 10'000;
  static constexpr size_t kBytesPerSessionCall = size_t{16} << 10;

  std::vector<Handler> handlers_;  // By the method's index.
  std::atomic<size_t> pending_calls_ = 0;
  std::atomic<size_t> pending_bytes_ = 0;
  std::atomic<size_t> session_call_weight_ = 0;
  std::atomic<size_t> streams_ = 0;
  // After all that a task uses, so that the workers stop first.
  Resources resources_;
  const ServiceOptions& options_ = resources_.options;
  Catalog catalog_{&resources_};
  const SessionCopier copier_{&resources_, &catalog_};
  const SessionCalls session_calls_{&catalog_, &copier_};
};

Service::Service(ServiceOptions options)
    : impl_(std::make_unique<Impl>(std::move(options))) {}

Service::~Service() = default;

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
