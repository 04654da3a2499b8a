// The Attach RPC: a client's conversation with a session. docs/attach.md
// describes the protocol.
#ifndef SERVER_RPC_ATTACH_ATTACH_HANDLER_H_
#define SERVER_RPC_ATTACH_ATTACH_HANDLER_H_

#include <memory>

#include "server/resources/resources.h"
#include "server/rpc/core/call.h"
#include "server/session/catalog.h"

namespace tcleval {

// Returns the listener that serves one Attach call. `resources` and `catalog`
// must outlive the stream.
std::shared_ptr<StreamingCall::Listener> NewAttachHandler(
    std::shared_ptr<StreamingCall> stream, Resources* resources,
    Catalog* catalog);

}  // namespace tcleval

#endif  // SERVER_RPC_ATTACH_ATTACH_HANDLER_H_
