// The unary RPCs that create, copy, describe, interrupt and delete sessions.
#ifndef SERVER_RPC_SESSION_CALLS_H_
#define SERVER_RPC_SESSION_CALLS_H_

#include <memory>

#include "server/rpc/core/call.h"
#include "server/rpc/session_copier.h"
#include "server/session/catalog.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

// Thread-safe. Each method finishes `call`, either before it returns or later
// from another thread. `request` and `response` are the call's own messages.
class SessionCalls {
 public:
  SessionCalls(Catalog* catalog, const SessionCopier* copier)
      : catalog_(*catalog), copier_(*copier) {}

  void Create(const std::shared_ptr<Call>& call,
              const v1::CreateSessionRequest& request,
              v1::Session* response) const;
  void Fork(const std::shared_ptr<Call>& call,
            const v1::ForkSessionRequest& request, v1::Session* response) const;
  void Get(const std::shared_ptr<Call>& call, const v1::SessionRequest& request,
           v1::Session* response) const;
  void List(const std::shared_ptr<Call>& call,
            const v1::ListSessionsRequest& request,
            v1::ListSessionsResponse* response) const;
  void Interrupt(const std::shared_ptr<Call>& call,
                 const v1::SessionRequest& request,
                 v1::InterruptResponse* response) const;
  void Delete(const std::shared_ptr<Call>& call,
              const v1::SessionRequest& request,
              v1::DeleteSessionResponse* response) const;

 private:
  Catalog& catalog_;
  const SessionCopier& copier_;
};

}  // namespace tcleval

#endif  // SERVER_RPC_SESSION_CALLS_H_
