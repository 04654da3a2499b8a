// The ExportSession and ImportSession RPCs: a snapshot, piece by piece.
#ifndef SERVER_TRANSFERS_H_
#define SERVER_TRANSFERS_H_

#include <memory>

#include "server/call.h"
#include "server/copying.h"
#include "server/resources.h"

namespace tcleval {

// `resources` and `copier` must outlive the stream.
std::shared_ptr<Stream::Listener> NewExport(std::shared_ptr<Stream> stream,
                                            Resources* resources,
                                            const Copier* copier);
std::shared_ptr<Stream::Listener> NewImport(std::shared_ptr<Stream> stream,
                                            Resources* resources,
                                            const Copier* copier);

}  // namespace tcleval

#endif  // SERVER_TRANSFERS_H_
