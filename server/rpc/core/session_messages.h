// Sessions, their limits and page tokens, to and from their wire form.
// Thread-safe. An error is INVALID_ARGUMENT, and names the field.
#ifndef SERVER_RPC_CORE_SESSION_MESSAGES_H_
#define SERVER_RPC_CORE_SESSION_MESSAGES_H_

#include <string>

#include "absl/status/status.h"
#include "server/base/options.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

// The limits that a client asks for, with the server's defaults filled in.
absl::Status ReadLimits(const v1::CreateSessionRequest& request,
                        const ServiceOptions& options, SessionLimits* limits);

// The time that an evaluation may take in a session with `limits`.
absl::Status ReadTimeLimit(const google::protobuf::Duration& asked,
                           const SessionLimits& limits, Duration* time_limit);

void Describe(const SessionInfo& info, v1::Session* message);

// A token holds the id after which its page starts, so paging never repeats or
// skips a session that exists throughout. The empty token is the first page's.
std::string MakePageToken(const std::string& last_id);
absl::Status ReadPageToken(const std::string& token, std::string* last_id);

}  // namespace tcleval

#endif  // SERVER_RPC_CORE_SESSION_MESSAGES_H_
