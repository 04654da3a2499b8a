#include "common/refusal.h"

#include <algorithm>
#include <utility>

#include "absl/strings/cord.h"
#include "common/failure_cause.h"
#include "tcleval/internal/status_details.pb.h"

namespace tcleval {
namespace {

constexpr char kPayloadKey[] = "tcleval-refused";
constexpr char kErrorInfoType[] = "type.googleapis.com/google.rpc.ErrorInfo";
// These two are part of the API.
constexpr char kDomain[] = "tcleval";
constexpr char kReason[] = "REFUSED";

absl::Status Mark(absl::Status status, const char* is_refused) {
  if (!status.GetPayload(kPayloadKey))
    status.SetPayload(kPayloadKey, absl::Cord(is_refused));
  return status;
}

}  // namespace

absl::Status AsRefusal(absl::Status status) {
  return Mark(std::move(status), "yes");
}

absl::Status AsUncertain(absl::Status status) {
  return Mark(std::move(status), "unknown");
}

absl::Status WithoutRefusal(absl::Status status) {
  status.ErasePayload(kPayloadKey);
  return status;
}

bool IsRefusal(const absl::Status& status) {
  return status.GetPayload(kPayloadKey) == absl::Cord("yes");
}

std::string EncodeRefusal(const absl::Status& status) {
  if (!IsRefusal(status)) return "";
  internal::ErrorInfo info;
  info.set_domain(kDomain);
  info.set_reason(kReason);
  if (const FailureCause cause = GetFailureCause(status);
      cause != FailureCause::kUnspecified)
    (*info.mutable_metadata())["cause"] = FailureCauseName(cause);
  internal::RpcStatus details;
  details.set_code(static_cast<int>(status.code()));
  details.set_message(std::string(status.message()));
  google::protobuf::Any& detail = *details.add_details();
  detail.set_type_url(kErrorInfoType);
  detail.set_value(info.SerializeAsString());
  return details.SerializeAsString();
}

bool DetailsShowRefusal(const std::string& details) {
  internal::RpcStatus status;
  return status.ParseFromString(details) &&
         std::any_of(status.details().begin(), status.details().end(),
                     [](const google::protobuf::Any& detail) {
                       internal::ErrorInfo info;
                       return detail.type_url() == kErrorInfoType &&
                              info.ParseFromString(detail.value()) &&
                              info.domain() == kDomain &&
                              info.reason() == kReason;
                     });
}

}  // namespace tcleval
