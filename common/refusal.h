// A refusal is a failure after which the daemon guarantees that the call has
// had no effect. A status code alone cannot say so, since gRPC and proxies make
// the same codes, even after the daemon has answered.
//
// Within a process, the mark is a payload of the absl::Status. Between the
// daemon and a client, it is a google.rpc.ErrorInfo in the status's details.
// docs/api.md describes it. Thread-safe.
#ifndef COMMON_REFUSAL_H_
#define COMMON_REFUSAL_H_

#include <string>

#include "absl/status/status.h"

namespace tcleval {

// Returns `status`, marked as a refusal or as not one. Neither replaces an
// earlier mark. An OK status is left as it is.
absl::Status AsRefusal(absl::Status status);
absl::Status AsUncertain(absl::Status status);
absl::Status WithoutRefusal(absl::Status status);
bool IsRefusal(const absl::Status& status);

// Returns the details to send with `status`, which are empty unless it is a
// refusal.
std::string EncodeRefusal(const absl::Status& status);
bool DetailsShowRefusal(const std::string& details);

}  // namespace tcleval

#endif  // COMMON_REFUSAL_H_
