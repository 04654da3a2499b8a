// A pool of threads that block on the database, so that no other thread has to.
// Each thread has its own connection.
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

  // Queues a store request. One of the threads calls `work` and then `done`,
  // with no lock held. If the request has been queued for longer than
  // --store-timeout, `work` is skipped and `done` gets UNAVAILABLE.
  void Post(Work work, Done done = {}) ABSL_LOCKS_EXCLUDED(mutex_);

  // Waits for the requests in progress. Queued and later requests are never
  // run, and their callbacks are never called.
  void Stop() ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  struct QueuedRequest {
    Work work;
    Done done;
    TimePoint deadline;
  };

  void Serve() ABSL_LOCKS_EXCLUDED(mutex_);
  // Waits for the next request. Returns one with no `work` when the pool is
  // stopping.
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
