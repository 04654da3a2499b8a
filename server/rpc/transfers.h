// The ExportSession and ImportSession RPCs, which stream a snapshot in chunks.
#ifndef SERVER_RPC_TRANSFERS_H_
#define SERVER_RPC_TRANSFERS_H_

#include <memory>

#include "server/resources/resources.h"
#include "server/rpc/core/call.h"
#include "server/rpc/session_copier.h"

namespace tcleval {

// Each returns the listener that serves one call. `resources` and `copier` must
// outlive the stream.
std::shared_ptr<StreamingCall::Listener> NewExportHandler(
    std::shared_ptr<StreamingCall> stream, Resources* resources,
    const SessionCopier* copier);
std::shared_ptr<StreamingCall::Listener> NewImportHandler(
    std::shared_ptr<StreamingCall> stream, Resources* resources,
    const SessionCopier* copier);

}  // namespace tcleval

#endif  // SERVER_RPC_TRANSFERS_H_
