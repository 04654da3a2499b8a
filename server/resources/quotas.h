// How much of the daemon each caller holds.
//
// A session counts with its whole memory limit, not with what it uses now. So a
// caller can never pass its quota, and no script fails for another's growth.
#ifndef SERVER_RESOURCES_QUOTAS_H_
#define SERVER_RESOURCES_QUOTAS_H_

#include <cstddef>
#include <map>
#include <string>

#include "absl/status/status.h"
#include "common/mutex.h"
#include "server/base/options.h"

namespace tcleval {

// Thread-safe. It takes no other lock while it holds its own.
class Quotas {
 public:
  explicit Quotas(const QuotaAmount& maximum) : maximum_(maximum) {}

  // Adds `share` to what `caller` holds, or fails with RESOURCE_EXHAUSTED and
  // adds nothing.
  absl::Status Reserve(const std::string& caller,
                       const QuotaAmount& quota_amount)
      ABSL_LOCKS_EXCLUDED(mutex_);
  // Whether a caller who has `held` may have `share` too.
  absl::Status Check(const QuotaAmount& held,
                     const QuotaAmount& quota_amount) const;
  // Undoes one Reserve that succeeded.
  void Release(const std::string& caller, const QuotaAmount& quota_amount)
      ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  bool is_unlimited() const { return maximum_ == kNoQuota; }

  const QuotaAmount maximum_;

  Mutex mutex_;
  // Only callers who hold something.
  std::map<std::string, QuotaAmount> held_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tcleval

#endif  // SERVER_RESOURCES_QUOTAS_H_
