// A machine-readable cause for failures that a status code alone does not tell
// apart. For example, UNAVAILABLE may mean that the client cannot reach the
// daemon, or that the daemon cannot reach its store.
//
// Within a process, the cause is a payload of the absl::Status. Between the
// daemon and a client, it is the value of a gRPC trailer. Thread-safe.
#ifndef COMMON_FAILURE_CAUSE_H_
#define COMMON_FAILURE_CAUSE_H_

#include <string_view>

#include "absl/status/status.h"

namespace tcleval {

enum class FailureCause {
  kUnspecified,
  kStore,          // The daemon's database failed, or did not answer.
  kClientTimeout,  // An attached client exceeded --client-timeout.
};

inline constexpr char kFailureCauseTrailer[] = "tcleval-cause";

// Returns `status` with `cause` attached. An OK status is left as it is, and
// kUnspecified attaches nothing.
absl::Status WithFailureCause(absl::Status status, FailureCause cause);
FailureCause GetFailureCause(const absl::Status& status);

// These two convert to and from the trailer's value. kUnspecified has the empty
// name, and an unknown name parses as kUnspecified.
const char* FailureCauseName(FailureCause cause);
FailureCause ParseFailureCause(std::string_view name);

}  // namespace tcleval

#endif  // COMMON_FAILURE_CAUSE_H_
