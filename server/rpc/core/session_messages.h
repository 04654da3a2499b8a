// Converts sessions, their limits and page tokens to and from protobuf
// messages. Thread-safe. Every error is INVALID_ARGUMENT, and names the field.
#ifndef SERVER_RPC_CORE_SESSION_MESSAGES_H_
#define SERVER_RPC_CORE_SESSION_MESSAGES_H_

#include <string>

#include "absl/status/status.h"
#include "server/base/options.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

// Reads the limits that a client asks for, and fills in the server's defaults.
absl::Status ReadLimits(const v1::CreateSessionRequest& request,
                        const ServiceOptions& options, SessionLimits* limits);

// Reads the time limit that a client asks for one evaluation, which may not
// exceed that in the session's `limits`.
absl::Status ReadTimeLimit(const google::protobuf::Duration& asked,
                           const SessionLimits& limits, Duration* time_limit);

void Describe(const SessionInfo& info, v1::Session* message);

// A page token holds the id after which its page starts, so paging never
// repeats or skips a session that exists throughout. The empty token means the
// first page.
std::string MakePageToken(const std::string& last_id);
absl::Status ReadPageToken(const std::string& token, std::string* last_id);

}  // namespace tcleval

#endif  // SERVER_RPC_CORE_SESSION_MESSAGES_H_
