#include "server/resources/quotas.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "common/text.h"

namespace tcleval {

absl::Status Quotas::Reserve(const std::string& caller, const Share& share) {
  if (is_unlimited()) return absl::OkStatus();
  MutexLock lock(&mutex_);
  const auto entry = held_.find(caller);
  const Share held = entry == held_.end() ? Share() : entry->second;
  RETURN_IF_ERROR(Check(held, share));
  held_[caller] = {held.sessions + share.sessions,
                   held.memory_bytes + share.memory_bytes};
  return absl::OkStatus();
}

absl::Status Quotas::Check(const Share& held, const Share& share) const {
  // What is stored may be from before the quota.
  const Share left = {
      most_.sessions - std::min(most_.sessions, held.sessions),
      most_.memory_bytes - std::min(most_.memory_bytes, held.memory_bytes)};
  if (share.sessions > left.sessions) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the caller has its quota of ", most_.sessions,
                     " sessions (--max-sessions-per-caller)"));
  }
  if (most_.memory_bytes != kNoQuota.memory_bytes &&
      share.memory_bytes > left.memory_bytes) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "a memory limit of ", SizeText(share.memory_bytes),
        " does not fit in the ", SizeText(left.memory_bytes),
        " left of the caller's quota of ", SizeText(most_.memory_bytes),
        " (--max-memory-per-caller)"));
  }
  return absl::OkStatus();
}

void Quotas::Release(const std::string& caller, const Share& share) {
  if (is_unlimited()) return;
  MutexLock lock(&mutex_);
  Share& held = held_[caller];
  held.sessions -= share.sessions;
  held.memory_bytes -= share.memory_bytes;
  if (held == Share()) held_.erase(caller);
}

}  // namespace tcleval
