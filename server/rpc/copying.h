// Copies a session out to a snapshot, and makes sessions, from one or from
// nothing. Each callback is called once, from any thread, with no lock held.
#ifndef SERVER_RPC_COPYING_H_
#define SERVER_RPC_COPYING_H_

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

// A session that has been asked for, and that nobody can find yet.
struct NewSession {
  std::shared_ptr<Session> draft;
  bool has_chosen_name = false;
  bool durable = false;
};

// Thread-safe. Cancelling `call` stops what is being done for it.
class Copier {
 public:
  using Exported = std::function<void(const absl::Status&,
                                      const std::shared_ptr<Snapshot>&)>;

  Copier(Resources* resources, Catalog* catalog)
      : resources_(*resources), catalog_(*catalog) {}

  void Export(const std::shared_ptr<Call>& call, const std::string& id,
              Exported done) const;

  absl::Status Plan(const Call& call, const v1::CreateSessionRequest& request,
                    NewSession* plan) const;
  // `snapshot` may be null.
  void Make(const std::shared_ptr<Call>& call, const NewSession& plan,
            const std::shared_ptr<Snapshot>& snapshot,
            Catalog::Described done) const;

 private:
  void TakeTurn(Call& call, const std::shared_ptr<Session>& session,
                const std::shared_ptr<Turn>& turn) const;

  Resources& resources_;
  Catalog& catalog_;
};

}  // namespace tcleval

#endif  // SERVER_RPC_COPYING_H_
