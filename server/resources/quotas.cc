#include "server/resources/quotas.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "common/text.h"

namespace tcleval {

absl::Status Quotas::Reserve(const std::string& caller,
                             const QuotaAmount& quota_amount) {
  if (is_unlimited()) return absl::OkStatus();
  MutexLock lock(&mutex_);
  const auto entry = held_.find(caller);
  const QuotaAmount held = entry == held_.end() ? QuotaAmount() : entry->second;
  RETURN_IF_ERROR(Check(held, quota_amount));
  held_[caller] = {held.sessions + quota_amount.sessions,
                   held.memory_bytes + quota_amount.memory_bytes};
  return absl::OkStatus();
}

absl::Status Quotas::Check(const QuotaAmount& held,
                           const QuotaAmount& quota_amount) const {
  // `held` can exceed the quota, because stored sessions may be older than the
  // quota.
  const QuotaAmount left = {
      maximum_.sessions - std::min(maximum_.sessions, held.sessions),
      maximum_.memory_bytes -
          std::min(maximum_.memory_bytes, held.memory_bytes)};
  if (quota_amount.sessions > left.sessions) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the caller has its quota of ", maximum_.sessions,
                     " sessions (--max-sessions-per-caller)"));
  }
  if (maximum_.memory_bytes != kNoQuota.memory_bytes &&
      quota_amount.memory_bytes > left.memory_bytes) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "a memory limit of ", SizeText(quota_amount.memory_bytes),
        " does not fit in the ", SizeText(left.memory_bytes),
        " left of the caller's quota of ", SizeText(maximum_.memory_bytes),
        " (--max-memory-per-caller)"));
  }
  return absl::OkStatus();
}

void Quotas::Release(const std::string& caller,
                     const QuotaAmount& quota_amount) {
  if (is_unlimited()) return;
  MutexLock lock(&mutex_);
  QuotaAmount& held = held_[caller];
  held.sessions -= quota_amount.sessions;
  held.memory_bytes -= quota_amount.memory_bytes;
  if (held == QuotaAmount()) held_.erase(caller);
}

}  // namespace tcleval
