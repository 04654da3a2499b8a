// The threads that wait for the database, so that no other has to. Each has a
// connection of its own.
#ifndef SERVER_STORE_STORE_THREADS_H_
#define SERVER_STORE_STORE_THREADS_H_

#include <condition_variable>
#include <deque>
#include <functional>
#include <thread>
#include <vector>

#include "absl/status/status.h"
#include "common/mutex.h"
#include "server/base/options.h"
#include "server/store/store.h"

namespace tcleval {

// Thread-safe.
class StoreThreads {
 public:
  using Work = std::function<absl::Status(Store&)>;
  using Done = std::function<void(const absl::Status&)>;

  explicit StoreThreads(StoreOptions options);
  ~StoreThreads() { Stop(); }

  // One of the threads calls `work`, and then `done`, with no lock held. If the
  // work has had to wait too long, it is not called, and `done` is told so.
  void Post(Work work, Done done = {}) ABSL_LOCKS_EXCLUDED(mutex_);

  // Waits for the work in progress. No other is ever done.
  void Stop() ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  struct QueuedRequest {
    Work work;
    Done done;
    TimePoint deadline;
  };

  void Serve() ABSL_LOCKS_EXCLUDED(mutex_);
  // One with no work, when it is time to stop.
  QueuedRequest Take() ABSL_LOCKS_EXCLUDED(mutex_);

  const StoreOptions options_;
  Mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<QueuedRequest> waiting_ ABSL_GUARDED_BY(mutex_);
  TimePoint next_sweep_ ABSL_GUARDED_BY(mutex_);
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::vector<std::thread> threads_;
};

}  // namespace tcleval

#endif  // SERVER_STORE_STORE_THREADS_H_
