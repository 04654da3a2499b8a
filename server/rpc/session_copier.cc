#include "server/rpc/session_copier.h"

#include <utility>

#include "common/status_macros.h"
#include "server/rpc/call_task.h"
#include "server/rpc/core/session_messages.h"

namespace tcleval {
namespace {

class ExportTask final : public SessionTask {
 public:
  ExportTask(Session* session, SessionCopier::Exported done)
      : SessionTask(session->limits().time),
        session_(*session),
        done_(std::move(done)) {}

  absl::Status Run(tcl::Evaluator& evaluator) override {
    return session_.Export(evaluator, &snapshot_);
  }
  void Finish(const absl::Status& status) override { done_(status, snapshot_); }
  bool only_exports() const override { return true; }

 private:
  Session& session_;
  const SessionCopier::Exported done_;
  std::shared_ptr<Snapshot> snapshot_;
};

class ImportTask final : public SessionTask {
 public:
  // `done` keeps the snapshot alive.
  ImportTask(Duration time_limit, std::string_view snapshot, Catalog::Done done)
      : SessionTask(time_limit), snapshot_(snapshot), done_(std::move(done)) {}

  absl::Status Run(tcl::Evaluator& evaluator) override {
    return ToStatus(evaluator.Import(snapshot_));
  }
  void Finish(const absl::Status& status) override { done_(status); }

 private:
  const std::string_view snapshot_;
  const Catalog::Done done_;
};

}  // namespace

void SessionCopier::Enqueue(Call& call, const std::shared_ptr<Session>& session,
                            const std::shared_ptr<SessionTask>& task) const {
  if (const Continuation first_slice =
          EnqueueTask(call, session, task, resources_.scheduler))
    first_slice();
}

void SessionCopier::Export(const std::shared_ptr<Call>& call,
                           const std::string& id, Exported done) const {
  catalog_.Find(
      call->caller(), id,
      [this, call, done = std::move(done)](
          const absl::Status& found, const std::shared_ptr<Session>& session) {
        if (!found.ok()) return done(found, nullptr);
        Enqueue(*call, session,
                std::make_shared<ExportTask>(session.get(), done));
      });
}

absl::Status SessionCopier::Plan(const Call& call,
                                 const v1::CreateSessionRequest& request,
                                 SessionPlan* plan) const {
  SessionLimits limits;
  RETURN_IF_ERROR(ReadLimits(request, resources_.options, &limits));
  plan->has_chosen_name = !request.session_id().empty();
  plan->durable = request.durable();
  return catalog_.CreateDraft(call.caller(), request.session_id(), limits,
                              &plan->draft);
}

void SessionCopier::Create(const std::shared_ptr<Call>& call,
                           const SessionPlan& plan,
                           const std::shared_ptr<Snapshot>& snapshot,
                           Catalog::Described done) const {
  if (!snapshot)
    return catalog_.Publish(plan.draft, plan.has_chosen_name, plan.durable, {},
                            std::move(done));
  const auto publish = [this, plan, snapshot,
                        done = std::move(done)](const absl::Status& imported) {
    if (!imported.ok()) {
      plan.draft->ReleaseQuota();
      return done(imported, {});
    }
    catalog_.Publish(
        plan.draft, plan.has_chosen_name, plan.durable, snapshot->bytes(),
        [snapshot, done](const absl::Status& status, const SessionInfo& info) {
          done(status, info);
        });
  };
  const SessionLimits& limits = plan.draft->limits();
  // A snapshot that this daemon made itself needs no validation. If it also
  // fits easily in the memory limit, the import is deferred to the session's
  // first task.
  if (snapshot->memory_used <= limits.memory_bytes / 2) {
    plan.draft->StartFrom(snapshot);
    return publish(absl::OkStatus());
  }
  Enqueue(
      *call, plan.draft,
      std::make_shared<ImportTask>(limits.time, snapshot->bytes(), publish));
}

}  // namespace tcleval
