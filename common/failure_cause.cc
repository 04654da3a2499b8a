#include "common/failure_cause.h"

#include <string>

#include "absl/strings/cord.h"

namespace tcleval {
namespace {

struct NamedCause {
  FailureCause cause;
  const char* name;
};

// The names are part of the API; see docs/api.md.
constexpr NamedCause kNamedCauses[] = {
    {FailureCause::kStore, "store"},
    {FailureCause::kClientTimeout, "client-timeout"},
};

}  // namespace

absl::Status WithFailureCause(absl::Status status, FailureCause cause) {
  if (cause != FailureCause::kUnspecified)
    status.SetPayload(kFailureCauseTrailer,
                      absl::Cord(FailureCauseName(cause)));
  return status;
}

FailureCause GetFailureCause(const absl::Status& status) {
  const auto payload = status.GetPayload(kFailureCauseTrailer);
  return payload ? ParseFailureCause(std::string(*payload))
                 : FailureCause::kUnspecified;
}

const char* FailureCauseName(FailureCause cause) {
  for (const NamedCause& named : kNamedCauses) {
    if (named.cause == cause) return named.name;
  }
  return "";
}

FailureCause ParseFailureCause(std::string_view name) {
  for (const NamedCause& named : kNamedCauses) {
    if (named.name == name) return named.cause;
  }
  return FailureCause::kUnspecified;
}

}  // namespace tcleval
