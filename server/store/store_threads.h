// A pool of threads that block on the database, so that no other thread has to.
//
// Small queries are grouped. While one group's transaction is in progress, the
// queries that arrive wait, and then all go as the next group. So many commits
// share one sync to disk, and a lone commit is not delayed.
#ifndef SERVER_STORE_STORE_THREADS_H_
#define SERVER_STORE_STORE_THREADS_H_

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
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
  // If `has_time` is true, the callback may use the thread for a millisecond or
  // two. Otherwise other callbacks are waiting for it.
  using QueryDone = std::function<void(const absl::Status&, bool has_time)>;

  explicit StoreThreads(StoreOptions options);
  ~StoreThreads() { Stop(); }

  // Queues a store request. One of the threads calls `work` and then `done`,
  // with no lock held. If the request has been queued for longer than
  // --store-timeout, `work` is skipped and `done` gets UNAVAILABLE.
  void Post(Work work, Done done = {}) ABSL_LOCKS_EXCLUDED(mutex_);
  // Like Post, for a query that may be grouped with others.
  void Post(Query query, QueryDone done) ABSL_LOCKS_EXCLUDED(mutex_);

  // Waits for the requests in progress. Queued and later requests are never
  // run, and their callbacks are never called.
  void Stop() ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  // A request has either `work` or `query`.
  struct Request {
    Work work;
    Query query;
    QueryDone done;
    TimePoint deadline;
    // These are set once a query's transaction has ended.
    bool is_finished = false;
    absl::Status result;
  };

  struct Queue {
    std::deque<Request> waiting;
    size_t in_progress = 0;  // The number of threads that work for this queue.
    TimePoint last_start;
  };

  // What one thread does next.
  struct Job {
    Queue* queue = nullptr;
    std::vector<Request> requests;
    std::unique_ptr<Store> store;
  };

  void Enqueue(Request request) ABSL_LOCKS_EXCLUDED(mutex_);
  // Returns whether an idle thread must wake, to start a job or to become the
  // watchdog.
  bool NeedsThread() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Wait() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Serve() ABSL_LOCKS_EXCLUDED(mutex_);
  // Waits for a job. Returns false when the pool is stopping.
  bool Take(Job* job) ABSL_LOCKS_EXCLUDED(mutex_);
  // Gives back the job's connection, and lets its queue start another job.
  void Release(Job& job) ABSL_LOCKS_EXCLUDED(mutex_);
  // Returns the time from which `queue` may start a job.
  TimePoint ReadyTime(const Queue& queue) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Queue& NextQueue() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Start(Queue& queue, Job* job) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Fails and removes the requests that have waited too long.
  void DropOverdue(std::vector<Request>* requests) const;
  void RunAlone(Job& job);
  void RunGroup(Job& job) ABSL_LOCKS_EXCLUDED(mutex_);
  void RunCallbacks() ABSL_LOCKS_EXCLUDED(mutex_);

  const StoreOptions options_;
  const DatabaseFactory new_database_;
  std::stop_source stop_;
  Mutex mutex_;
  std::condition_variable_any changed_;
  Queue reads_ ABSL_GUARDED_BY(mutex_);
  Queue writes_ ABSL_GUARDED_BY(mutex_);
  Queue others_ ABSL_GUARDED_BY(mutex_);
  Queue finished_ ABSL_GUARDED_BY(mutex_);
  Queue sweeps_ ABSL_GUARDED_BY(mutex_);
  TimePoint watchdog_wake_time_ ABSL_GUARDED_BY(mutex_) = TimePoint::max();
  // The connection that was used last is used next, since its caches are warm.
  std::vector<std::unique_ptr<Store>> idle_stores_ ABSL_GUARDED_BY(mutex_);
  std::vector<std::thread> threads_;
};

}  // namespace tcleval

#endif  // SERVER_STORE_STORE_THREADS_H_
