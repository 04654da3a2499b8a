// The leader/followers pattern for the reader threads. At most one reader, the
// leader, waits for new calls. The followers wait to become the leader.
//
// The leader steps down to work on the call that it has read. Waking a follower
// costs more than a small call does, so one is woken at once only when recent
// work has taken longer than both that cost and the wait for the next call.
// Otherwise the old leader is expected straight back, and one follower, the
// watchdog, checks every 2 ms that it is not overdue. While no calls arrive,
// there is no watchdog.
#ifndef SERVER_GRPC_LEADER_FOLLOWERS_H_
#define SERVER_GRPC_LEADER_FOLLOWERS_H_

#include <condition_variable>
#include <optional>

#include "common/mutex.h"
#include "server/base/options.h"

namespace tcleval {

// Thread-safe. Each reader calls BecomeLeader and StepDown alternately.
class LeaderFollowers {
 public:
  // Blocks until the calling thread is the leader. `stepped_down_at` is what
  // this thread's previous StepDown returned.
  void BecomeLeader(std::optional<TimePoint> stepped_down_at = std::nullopt)
      ABSL_LOCKS_EXCLUDED(mutex_);
  // Gives up the leadership, and returns the current time. A follower will soon
  // take over, unless this thread comes back first.
  TimePoint StepDown() ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  Mutex mutex_;
  std::condition_variable_any leader_stepped_down_;
  bool has_leader_ ABSL_GUARDED_BY(mutex_) = false;
  // Whether a follower is in a timed wait, and so will check soon.
  bool has_watchdog_ ABSL_GUARDED_BY(mutex_) = false;
  bool stepped_down_since_check_ ABSL_GUARDED_BY(mutex_) = false;
  TimePoint leading_since_ ABSL_GUARDED_BY(mutex_);
  // Until this time, the followers leave the leadership for the thread that
  // stepped down.
  TimePoint reserved_until_ ABSL_GUARDED_BY(mutex_);
  // Moving averages of how long a reader works after it steps down, and of how
  // long a leader waits for work.
  Duration average_work_ ABSL_GUARDED_BY(mutex_) = {};
  Duration average_wait_ ABSL_GUARDED_BY(mutex_) = {};
};

}  // namespace tcleval

#endif  // SERVER_GRPC_LEADER_FOLLOWERS_H_
