// Exports a session to a snapshot, and creates sessions, either empty or from a
// snapshot. Each callback is called once, from any thread, with no lock held.
#ifndef SERVER_RPC_SESSION_COPIER_H_
#define SERVER_RPC_SESSION_COPIER_H_

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/resources/resources.h"
#include "server/rpc/core/call.h"
#include "server/session/catalog.h"
#include "server/session/snapshot.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

// A session that a client has asked for, and that is not yet in the catalog.
struct SessionPlan {
  std::shared_ptr<Session> draft;
  bool has_chosen_name = false;
  bool durable = false;
};

// Thread-safe. Cancelling a method's `call` stops the work that is done for it.
class SessionCopier {
 public:
  using Exported = std::function<void(const absl::Status&,
                                      const std::shared_ptr<Snapshot>&)>;

  SessionCopier(Resources* resources, Catalog* catalog)
      : resources_(*resources), catalog_(*catalog) {}

  void Export(const std::shared_ptr<Call>& call, const std::string& id,
              Exported done) const;

  absl::Status Plan(const Call& call, const v1::CreateSessionRequest& request,
                    SessionPlan* plan) const;
  // Loads `snapshot`, unless it is null, into the planned session, and
  // publishes that session in the catalog.
  void Create(const std::shared_ptr<Call>& call, const SessionPlan& plan,
              const std::shared_ptr<Snapshot>& snapshot,
              Catalog::Described done) const;

 private:
  void Enqueue(Call& call, const std::shared_ptr<Session>& session,
               const std::shared_ptr<SessionTask>& task) const;

  Resources& resources_;
  Catalog& catalog_;
};

}  // namespace tcleval

#endif  // SERVER_RPC_SESSION_COPIER_H_
