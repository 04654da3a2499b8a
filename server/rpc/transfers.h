// The ExportSession and ImportSession RPCs: a snapshot, piece by piece.
#ifndef SERVER_RPC_TRANSFERS_H_
#define SERVER_RPC_TRANSFERS_H_

#include <memory>

#include "server/resources/resources.h"
#include "server/rpc/copying.h"
#include "server/rpc/core/call.h"

namespace tcleval {

// `resources` and `copier` must outlive the stream.
std::shared_ptr<Stream::Listener> NewExport(std::shared_ptr<Stream> stream,
                                            Resources* resources,
                                            const Copier* copier);
std::shared_ptr<Stream::Listener> NewImport(std::shared_ptr<Stream> stream,
                                            Resources* resources,
                                            const Copier* copier);

}  // namespace tcleval

#endif  // SERVER_RPC_TRANSFERS_H_
