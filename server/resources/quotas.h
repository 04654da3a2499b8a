// Tracks how many sessions, and how much memory, each caller holds.
//
// A session counts with its whole memory limit, not with its current use. So a
// caller can never exceed its quota, and no script fails because another
// session has grown.
#ifndef SERVER_RESOURCES_QUOTAS_H_
#define SERVER_RESOURCES_QUOTAS_H_

#include <cstddef>
#include <map>
#include <string>

#include "absl/status/status.h"
#include "common/mutex.h"
#include "server/base/options.h"

namespace tcleval {

// Thread-safe. No method takes another lock while it holds this object's.
class Quotas {
 public:
  explicit Quotas(const QuotaAmount& maximum) : maximum_(maximum) {}

  // Adds `quota_amount` to what `caller` holds, or fails with
  // RESOURCE_EXHAUSTED and adds nothing.
  absl::Status Reserve(const std::string& caller,
                       const QuotaAmount& quota_amount)
      ABSL_LOCKS_EXCLUDED(mutex_);
  // Checks that a caller who already has `held` may have `quota_amount` too.
  absl::Status Check(const QuotaAmount& held,
                     const QuotaAmount& quota_amount) const;
  // Undoes one Reserve that succeeded.
  void Release(const std::string& caller, const QuotaAmount& quota_amount)
      ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  bool is_unlimited() const { return maximum_ == kNoQuota; }

  const QuotaAmount maximum_;

  Mutex mutex_;
  // The map has entries only for callers who hold something.
  std::map<std::string, QuotaAmount> held_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tcleval

#endif  // SERVER_RESOURCES_QUOTAS_H_
