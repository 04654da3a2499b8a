#include "server/rpc/copying.h"

#include <utility>

#include "common/status_macros.h"
#include "server/rpc/call_turn.h"
#include "server/rpc/core/session_messages.h"

namespace tcleval {
namespace {

class ExportTurn final : public Turn {
 public:
  ExportTurn(Session* session, Copier::Exported done)
      : Turn(session->limits().time),
        session_(*session),
        done_(std::move(done)) {}

  absl::Status Run(tcl::Evaluator& evaluator) override {
    return session_.Export(evaluator, &snapshot_);
  }
  void Finish(const absl::Status& status) override { done_(status, snapshot_); }
  bool only_exports() const override { return true; }

 private:
  Session& session_;
  const Copier::Exported done_;
  std::shared_ptr<Snapshot> snapshot_;
};

class ImportTurn final : public Turn {
 public:
  // `done` keeps the snapshot alive.
  ImportTurn(Duration time_limit, std::string_view snapshot, Catalog::Done done)
      : Turn(time_limit), snapshot_(snapshot), done_(std::move(done)) {}

  absl::Status Run(tcl::Evaluator& evaluator) override {
    return ToStatus(evaluator.Import(snapshot_));
  }
  void Finish(const absl::Status& status) override { done_(status); }

 private:
  const std::string_view snapshot_;
  const Catalog::Done done_;
};

}  // namespace

void Copier::TakeTurn(Call& call, const std::shared_ptr<Session>& session,
                      const std::shared_ptr<Turn>& turn) const {
  if (const Continuation first_slice =
          PutInLine(call, session, turn, resources_.scheduler))
    first_slice();
}

void Copier::Export(const std::shared_ptr<Call>& call, const std::string& id,
                    Exported done) const {
  catalog_.Find(
      call->caller(), id,
      [this, call, done = std::move(done)](
          const absl::Status& found, const std::shared_ptr<Session>& session) {
        if (!found.ok()) return done(found, nullptr);
        TakeTurn(*call, session,
                 std::make_shared<ExportTurn>(session.get(), done));
      });
}

absl::Status Copier::Plan(const Call& call,
                          const v1::CreateSessionRequest& request,
                          NewSession* plan) const {
  SessionLimits limits;
  RETURN_IF_ERROR(ReadLimits(request, resources_.options, &limits));
  plan->has_chosen_name = !request.session_id().empty();
  plan->durable = request.durable();
  return catalog_.Draft(call.caller(), request.session_id(), limits,
                        &plan->draft);
}

void Copier::Make(const std::shared_ptr<Call>& call, const NewSession& plan,
                  const std::shared_ptr<Snapshot>& snapshot,
                  Catalog::Described done) const {
  if (!snapshot)
    return catalog_.Publish(plan.draft, plan.has_chosen_name, plan.durable, {},
                            std::move(done));
  const auto publish = [this, plan, snapshot,
                        done = std::move(done)](const absl::Status& imported) {
    if (!imported.ok()) {
      plan.draft->ReleaseShare();
      return done(imported, {});
    }
    catalog_.Publish(
        plan.draft, plan.has_chosen_name, plan.durable, snapshot->bytes(),
        [snapshot, done](const absl::Status& status, const SessionInfo& info) {
          done(status, info);
        });
  };
  const SessionLimits& limits = plan.draft->limits();
  // There is nothing to check in the daemon's own snapshot, if it fits easily.
  if (snapshot->memory_used <= limits.memory_bytes / 2) {
    plan.draft->StartFrom(snapshot);
    return publish(absl::OkStatus());
  }
  TakeTurn(
      *call, plan.draft,
      std::make_shared<ImportTurn>(limits.time, snapshot->bytes(), publish));
}

}  // namespace tcleval
