#include "server/rpc/session_calls.h"

#include <algorithm>
#include <string>
#include <vector>

#include "server/rpc/core/session_messages.h"

namespace tcleval {
namespace {

constexpr size_t kDefaultPageSize = 100;
constexpr size_t kMaxPageSize = 1000;

const std::string& IdIn(const Call& call) {
  return call.request<v1::SessionRequest>().session_id();
}

Catalog::Described AnswerWithSession(const std::shared_ptr<Call>& call) {
  return [call](const absl::Status& status, const SessionInfo& info) {
    if (status.ok()) Describe(info, call->response<v1::Session>());
    call->Finish(status);
  };
}

}  // namespace

void SessionCalls::Create(const std::shared_ptr<Call>& call) const {
  SessionPlan plan;
  const absl::Status status =
      copier_.Plan(*call, call->request<v1::CreateSessionRequest>(), &plan);
  if (!status.ok()) return call->Finish(status);
  copier_.Create(call, plan, nullptr, AnswerWithSession(call));
}

void SessionCalls::Fork(const std::shared_ptr<Call>& call) const {
  const auto& request = call->request<v1::ForkSessionRequest>();
  SessionPlan plan;
  if (absl::Status status = copier_.Plan(*call, request.target(), &plan);
      !status.ok())
    return call->Finish(status);
  copier_.Export(call, request.session_id(),
                 [this, call, plan](const absl::Status& status,
                                    const std::shared_ptr<Snapshot>& snapshot) {
                   if (status.ok())
                     return copier_.Create(call, plan, snapshot,
                                           AnswerWithSession(call));
                   plan.draft->ReleaseQuota();
                   call->Finish(status);
                 });
}

void SessionCalls::Get(const std::shared_ptr<Call>& call) const {
  catalog_.Describe(call->caller(), IdIn(*call), AnswerWithSession(call));
}

void SessionCalls::List(const std::shared_ptr<Call>& call) const {
  const auto& request = call->request<v1::ListSessionsRequest>();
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
      [call, page_size](const absl::Status& status,
                        std::vector<SessionInfo> page) {
        auto* response = call->response<v1::ListSessionsResponse>();
        if (page.size() > page_size) {
          page.pop_back();
          response->set_next_page_token(MakePageToken(page.back().id));
        }
        for (const SessionInfo& info : page)
          Describe(info, response->add_sessions());
        call->Finish(status);
      });
}

void SessionCalls::Interrupt(const std::shared_ptr<Call>& call) const {
  const std::shared_ptr<Session> session =
      catalog_.FindInMemory(call->caller(), IdIn(*call));
  if (session && session->Interrupt()) {
    call->response<v1::InterruptResponse>()->set_was_running(true);
    return call->Finish(absl::OkStatus());
  }
  catalog_.Describe(call->caller(), IdIn(*call),
                    [call](const absl::Status& status, const SessionInfo&) {
                      call->Finish(status);
                    });
}

void SessionCalls::Delete(const std::shared_ptr<Call>& call) const {
  catalog_.Delete(call->caller(), IdIn(*call),
                  [call](const absl::Status& status) { call->Finish(status); });
}

}  // namespace tcleval
