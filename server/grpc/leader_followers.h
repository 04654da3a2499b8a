// The right to read new calls, which one reader thread has at a time.
//
// A reader puts the baton down to work on the call that it has read. Waking
// another reader costs more than a small call does, so that is done only while
// the work has been taking longer than that, and than the wait for a call.
// Otherwise the reader is expected straight back, and one other checks every
// 2 ms that it is not overdue. When no calls arrive, nobody checks.
#ifndef SERVER_GRPC_LEADER_FOLLOWERS_H_
#define SERVER_GRPC_LEADER_FOLLOWERS_H_

#include <condition_variable>
#include <optional>

#include "common/mutex.h"
#include "server/base/options.h"

namespace tcleval {

// Thread-safe. Each reader calls Take and PutDown alternately.
class LeaderFollowers {
 public:
  // Waits until the calling thread is the only holder. `put_down_at` is what
  // its last PutDown returned.
  void BecomeLeader(std::optional<TimePoint> stepped_down_at = std::nullopt)
      ABSL_LOCKS_EXCLUDED(mutex_);
  // A reader that is waiting will soon have the baton, unless this one is back.
  TimePoint StepDown() ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  Mutex mutex_;
  std::condition_variable_any leader_stepped_down_;
  bool has_leader_ ABSL_GUARDED_BY(mutex_) = false;
  bool has_watchdog_ ABSL_GUARDED_BY(mutex_) =
      false;  // A reader will check soon.
  bool stepped_down_since_check_ ABSL_GUARDED_BY(mutex_) = false;
  TimePoint leading_since_ ABSL_GUARDED_BY(mutex_);
  // Till then, the readers that wait leave it for the one that put it down.
  TimePoint reserved_until_ ABSL_GUARDED_BY(mutex_);
  // Moving averages of how long a reader is away, and how long it holds on.
  Duration average_work_ ABSL_GUARDED_BY(mutex_) = {};
  Duration average_wait_ ABSL_GUARDED_BY(mutex_) = {};
};

}  // namespace tcleval

#endif  // SERVER_GRPC_LEADER_FOLLOWERS_H_
