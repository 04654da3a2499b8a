#include "server/rpc/session_calls.h"

#include <algorithm>
#include <string>
#include <vector>

#include "server/rpc/core/session_messages.h"

namespace tcleval {
namespace {

constexpr size_t kDefaultPageSize = 100;
constexpr size_t kMaxPageSize = 1000;

Catalog::Described AnswerWithSession(const std::shared_ptr<Call>& call,
                                     v1::Session* response) {
  return [call, response](const absl::Status& status, const SessionInfo& info) {
    if (status.ok()) Describe(info, response);
    call->Finish(status);
  };
}

}  // namespace

void SessionCalls::Create(const std::shared_ptr<Call>& call,
                          const v1::CreateSessionRequest& request,
                          v1::Session* response) const {
  SessionPlan plan;
  const absl::Status status = copier_.Plan(*call, request, &plan);
  if (!status.ok()) return call->Finish(status);
  copier_.Create(call, plan, nullptr, AnswerWithSession(call, response));
}

void SessionCalls::Fork(const std::shared_ptr<Call>& call,
                        const v1::ForkSessionRequest& request,
                        v1::Session* response) const {
  SessionPlan plan;
  if (absl::Status status = copier_.Plan(*call, request.target(), &plan);
      !status.ok())
    return call->Finish(status);
  copier_.Export(
      call, request.session_id(),
      [this, call, response, plan](const absl::Status& status,
                                   const std::shared_ptr<Snapshot>& snapshot) {
        if (status.ok())
          return copier_.Create(call, plan, snapshot,
                                AnswerWithSession(call, response));
        plan.draft->ReleaseQuota();
        call->Finish(status);
      });
}

void SessionCalls::Get(const std::shared_ptr<Call>& call,
                       const v1::SessionRequest& request,
                       v1::Session* response) const {
  catalog_.Describe(call->caller(), request.session_id(),
                    AnswerWithSession(call, response));
}

void SessionCalls::List(const std::shared_ptr<Call>& call,
                        const v1::ListSessionsRequest& request,
                        v1::ListSessionsResponse* response) const {
  if (request.page_size() < 0)
    return call->Finish(absl::InvalidArgumentError("page_size is negative"));
  const size_t page_size =
      request.page_size() == 0
          ? kDefaultPageSize
          : std::min<size_t>(request.page_size(), kMaxPageSize);
  std::string last_id;
  if (absl::Status status = ReadPageToken(request.page_token(), &last_id);
      !status.ok())
    return call->Finish(status);

  catalog_.ListAfter(
      call->caller(), last_id, page_size + 1,
      [call, response, page_size](const absl::Status& status,
                                  std::vector<SessionInfo> page) {
        if (page.size() > page_size) {
          page.pop_back();
          response->set_next_page_token(MakePageToken(page.back().id));
        }
        for (const SessionInfo& info : page)
          Describe(info, response->add_sessions());
        call->Finish(status);
      });
}

void SessionCalls::Interrupt(const std::shared_ptr<Call>& call,
                             const v1::SessionRequest& request,
                             v1::InterruptResponse* response) const {
  const std::shared_ptr<Session> session =
      catalog_.FindInMemory(call->caller(), request.session_id());
  if (session && session->Interrupt()) {
    response->set_was_running(true);
    return call->Finish(absl::OkStatus());
  }
  catalog_.Describe(call->caller(), request.session_id(),
                    [call](const absl::Status& status, const SessionInfo&) {
                      call->Finish(status);
                    });
}

void SessionCalls::Delete(const std::shared_ptr<Call>& call,
                          const v1::SessionRequest& request,
                          v1::DeleteSessionResponse* /*response*/) const {
  catalog_.Delete(call->caller(), request.session_id(),
                  [call](const absl::Status& status) { call->Finish(status); });
}

}  // namespace tcleval
