// The Attach RPC: a client's conversation with a session.
#ifndef SERVER_ATTACHMENT_H_
#define SERVER_ATTACHMENT_H_

#include <memory>

#include "server/call.h"
#include "server/catalog.h"
#include "server/resources.h"

namespace tcleval {

// `resources` and `catalog` must outlive the stream.
std::shared_ptr<Stream::Listener> NewAttachment(std::shared_ptr<Stream> stream,
                                                Resources* resources,
                                                Catalog* catalog);

}  // namespace tcleval

#endif  // SERVER_ATTACHMENT_H_
