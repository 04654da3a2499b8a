// Shares a fixed set of worker threads among any number of Schedulable items,
// in time slices.
//
// An item that is ready waits in one of two run queues: one for work that has
// only just begun, and one for work that has run for a long time. Workers serve
// the two queues alternately, so a backlog in one barely delays the other, and
// neither starves. An item that sleeps holds no thread.
#ifndef SERVER_RESOURCES_SCHEDULER_H_
#define SERVER_RESOURCES_SCHEDULER_H_

#include <condition_variable>
#include <map>
#include <memory>
#include <thread>
#include <vector>

#include "common/mutex.h"
#include "server/base/options.h"

namespace tcleval {

class Schedulable {
 public:
  // What an item needs after a slice.
  struct Next {
    enum State { kDone, kReady, kAsleep };
    State state = kDone;
    bool long_running = false;
    TimePoint wake_time;  // Used only with kAsleep.
  };

  virtual ~Schedulable() = default;

  // Works for about `slice` at most. From the moment that the item decides to
  // return kDone, any thread may give it to the scheduler again.
  virtual Next RunSlice(Duration slice) = 0;

 private:
  friend class Scheduler;
  using Queue = std::multimap<TimePoint, std::shared_ptr<Schedulable>>;

  // The scheduler's record of this item. An annotation here cannot name the
  // scheduler's mutex, so all access goes through Scheduler::SlotOf, which
  // requires that mutex.
  struct Slot {
    Queue* queue = nullptr;  // Null while the item runs, and when it is done.
    Queue::iterator position;
    bool long_running = false;
    bool woken = false;  // Wake was called while the item was in no queue.
  };
  Slot slot_;
};

// Thread-safe. The scheduler holds no lock while it runs or destroys an item.
class Scheduler {
 public:
  explicit Scheduler(size_t workers);
  // Waits for the slices in progress, and drops the items that remain.
  ~Scheduler();

  // Each takes an item that is new or done, and keeps it until it is done.
  // RunHere also runs a first, short slice in the calling thread.
  void Submit(std::shared_ptr<Schedulable> item) ABSL_LOCKS_EXCLUDED(mutex_);
  void RunHere(std::shared_ptr<Schedulable> item) ABSL_LOCKS_EXCLUDED(mutex_);

  // Gives `item` a slice soon, even if it is asleep or about to fall asleep. If
  // the item is done, the only effect is that a later sleep may end early.
  void Wake(Schedulable* item) ABSL_LOCKS_EXCLUDED(mutex_);
  // Like Wake, but a sleeping item gets a short slice in the calling thread,
  // and an item that is already in a run queue stays where it is.
  void WakeHere(Schedulable* item) ABSL_LOCKS_EXCLUDED(mutex_);

  // Returns how many items are waiting for a worker.
  size_t ready_count() ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  using Queue = Schedulable::Queue;

  Schedulable::Slot& SlotOf(Schedulable& item)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return item.slot_;
  }

  void Work() ABSL_LOCKS_EXCLUDED(mutex_);
  // Waits for a ready item. Returns null when the scheduler is stopping.
  std::shared_ptr<Schedulable> TakeReady()
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Schedule(std::shared_ptr<Schedulable> item,
                const Schedulable::Next& next)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Insert(Queue* queue, TimePoint time, std::shared_ptr<Schedulable> item)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::shared_ptr<Schedulable> Remove(Schedulable* item)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool AnyReady() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Mutex mutex_;
  std::condition_variable_any changed_;
  // Each queue is ordered by the time at which its items became, or will
  // become, ready.
  Queue short_queue_ ABSL_GUARDED_BY(mutex_);
  Queue long_queue_ ABSL_GUARDED_BY(mutex_);
  Queue sleepers_ ABSL_GUARDED_BY(mutex_);
  bool served_short_last_ ABSL_GUARDED_BY(mutex_) = false;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::vector<std::thread> workers_;
};

}  // namespace tcleval

#endif  // SERVER_RESOURCES_SCHEDULER_H_
