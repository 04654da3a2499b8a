#include "server/store/store_threads.h"

#include <pthread.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "common/failure_cause.h"
#include "common/text.h"
#include "server/base/log.h"

namespace tcleval {
namespace {

constexpr Duration kSweepInterval = std::chrono::minutes(1);
constexpr size_t kMaxGroupSize = 64;
// A group that has taken this long no longer holds back the next one.
constexpr Duration kSlowGroup = std::chrono::milliseconds(10);
// After this long, the rest of a group's callbacks must be quick.
constexpr Duration kCallbackTime = std::chrono::milliseconds(1);
// Other requests can take long, so they leave this many threads for groups.
constexpr size_t kThreadsForGroups = 2;

// Set while a store thread calls a group's callbacks. The requests that those
// make wake only a watchdog, so that this thread can take them all as one
// group.
thread_local bool is_ending_group = false;

void LogIfStoreFailed(const absl::Status& status) {
  if (GetFailureCause(status) != FailureCause::kStore) return;
  Log(LogLevel::kError, "store failed",
      {{"cause", std::string(status.message())}});
}

}  // namespace

StoreThreads::StoreThreads(StoreOptions options)
    : options_(std::move(options)), new_database_(Databases(options_)) {
  sweeps_.last_start = Clock::now();
  for (size_t i = 0; i < options_.connections; ++i)
    threads_.emplace_back(&StoreThreads::Serve, this);
}

void StoreThreads::Post(Work work, Done done) {
  Enqueue({.work = std::move(work),
           .done =
               [done = std::move(done)](const absl::Status& status, bool) {
                 if (done) done(status);
               },
           .deadline = Clock::now() + options_.timeout});
}

void StoreThreads::Post(Query query, QueryDone done) {
  Enqueue({.query = std::move(query),
           .done = std::move(done),
           .deadline = Clock::now() + options_.timeout});
}

// Not inlined, since a job that calls this may move between threads, and must
// not reuse the address of another thread's `is_ending_group`.
[[gnu::noinline]] void StoreThreads::Enqueue(Request request) {
  bool wakes = false;
  {
    MutexLock lock(&mutex_);
    if (stop_.stop_requested()) return;
    Queue& queue = request.work                       ? others_
                   : request.query.statement.writes() ? writes_
                                                      : reads_;
    queue.waiting.push_back(std::move(request));
    // For any later request, the thread that takes this one wakes another.
    wakes = queue.waiting.size() == 1 &&
            (is_ending_group ? watchdog_wake_time_ > Clock::now() + kSlowGroup
                             : NeedsThread());
  }
  if (wakes) changed_.notify_one();
}

bool StoreThreads::NeedsThread() {
  const TimePoint ready = ReadyTime(NextQueue());
  return ready <= Clock::now() || ready < watchdog_wake_time_;
}

void StoreThreads::Stop() {
  {
    MutexLock lock(&mutex_);
    stop_.request_stop();
  }
  changed_.notify_all();
  for (std::thread& thread : std::exchange(threads_, {})) thread.join();
}

TimePoint StoreThreads::ReadyTime(const Queue& queue) const {
  if (&queue == &sweeps_) {
    return queue.in_progress > 0 ? TimePoint::max()
                                 : queue.last_start + kSweepInterval;
  }
  if (queue.waiting.empty()) return TimePoint::max();
  if (&queue == &finished_) return queue.last_start + kSlowGroup;
  const TimePoint arrival = queue.waiting.front().deadline - options_.timeout;
  if (queue.in_progress == 0) return arrival;
  if (&queue != &others_) {
    return queue.waiting.size() >= kMaxGroupSize
               ? arrival
               : queue.last_start + kSlowGroup;
  }
  return queue.in_progress + kThreadsForGroups < options_.connections
             ? arrival
             : TimePoint::max();
}

StoreThreads::Queue& StoreThreads::NextQueue() {
  Queue* next = &reads_;
  for (Queue* queue : {&writes_, &others_, &finished_, &sweeps_}) {
    if (ReadyTime(*queue) < ReadyTime(*next)) next = queue;
  }
  return *next;
}

bool StoreThreads::Take(Job* job) {
  bool wakes = false;
  {
    MutexLock lock(&mutex_);
    while (!stop_.stop_requested() && ReadyTime(NextQueue()) > Clock::now())
      Wait();
    if (stop_.stop_requested()) return false;
    Start(NextQueue(), job);
    wakes = NeedsThread();
  }
  if (wakes) changed_.notify_one();
  return true;
}

// Waking a thread for each request that must wait would cost more than the
// request. So one thread, the watchdog, sleeps with a timeout. While groups are
// starting, its timeout is no later than any of their ready times will be.
void StoreThreads::Wait() {
  TimePoint wake_time = ReadyTime(NextQueue());
  for (const Queue* queue : {&reads_, &writes_}) {
    if (const TimePoint slow = queue->last_start + kSlowGroup;
        slow > Clock::now())
      wake_time = std::min(wake_time, slow);
  }
  if (wake_time >= watchdog_wake_time_) return changed_.wait(mutex_);
  watchdog_wake_time_ = wake_time;
  changed_.wait_until(mutex_, wake_time);
  if (watchdog_wake_time_ == wake_time) watchdog_wake_time_ = TimePoint::max();
}

void StoreThreads::Start(Queue& queue, Job* job) {
  ++queue.in_progress;
  queue.last_start = Clock::now();
  job->queue = &queue;
  if (&queue == &sweeps_)
    queue.waiting.push_back(
        {.work = &Store::Sweep, .deadline = TimePoint::max()});
  do {
    job->requests.push_back(std::move(queue.waiting.front()));
    queue.waiting.pop_front();
  } while (&queue != &others_ && !queue.waiting.empty() &&
           job->requests.size() < kMaxGroupSize);
  if (idle_stores_.empty()) {
    job->store = std::make_unique<Store>(new_database_(), stop_.get_token());
  } else {
    job->store = std::move(idle_stores_.back());
    idle_stores_.pop_back();
  }
}

void StoreThreads::Release(Job& job) {
  bool wakes = false;
  {
    MutexLock lock(&mutex_);
    --job.queue->in_progress;
    idle_stores_.push_back(std::move(job.store));
    wakes = !job.queue->waiting.empty();
  }
  if (wakes) changed_.notify_one();
}

void StoreThreads::Serve() {
  pthread_setname_np(pthread_self(), "tcl-store");
  for (Job job; Take(&job); job = {}) {
    DropOverdue(&job.requests);
    if (job.requests.empty()) {
      Release(job);
    } else if (job.requests[0].is_finished) {
      Release(job);
      for (const Request& request : job.requests)
        request.done(request.result, /*has_time=*/false);
    } else if (job.requests[0].work) {
      RunAlone(job);
    } else {
      RunGroup(job);
    }
  }
}

void StoreThreads::RunAlone(Job& job) {
  const Request& request = job.requests[0];
  const absl::Status status = request.work(*job.store);
  LogIfStoreFailed(status);
  if (request.done) request.done(status, /*has_time=*/false);
  LogIfStoreFailed(job.store->ShrinkIfDue());
  Release(job);
}

void StoreThreads::DropOverdue(std::vector<Request>* requests) const {
  std::erase_if(*requests, [&, now = Clock::now()](const Request& request) {
    if (now < request.deadline || request.is_finished) return false;
    const absl::Status status =
        StoreFailure(absl::StatusCode::kUnavailable,
                     "the store has been busy for " +
                         DurationText(options_.timeout) + " (--store-timeout)");
    LogIfStoreFailed(status);
    request.done(status, /*has_time=*/false);
    return true;
  });
}

void StoreThreads::RunGroup(Job& job) {
  std::vector<Request>& group = job.requests;
  std::vector<const SqlStatement*> statements;
  statements.reserve(group.size());
  for (const Request& request : group)
    statements.push_back(&request.query.statement);
  const absl::Status status = job.store->RunTogether(statements);
  Release(job);
  if (absl::IsAborted(status) ||
      (absl::IsResourceExhausted(status) && group.size() > 1)) {
    // One query may be the cause, so each is tried again alone.
    for (Request& request : group) {
      request.work = [query = std::move(request.query)](Store& own) {
        return own.Run(query);
      };
      Enqueue(std::move(request));
    }
    return;
  }
  LogIfStoreFailed(status);
  for (Request& request : group) {
    const auto& conclude = request.query.conclude;
    request.is_finished = true;
    request.result = status.ok() && conclude ? conclude() : status;
  }
  bool wakes = false;
  {
    MutexLock lock(&mutex_);
    if (finished_.waiting.empty()) finished_.last_start = Clock::now();
    std::ranges::move(group, std::back_inserter(finished_.waiting));
    wakes = group.size() > 1 && ReadyTime(finished_) < watchdog_wake_time_;
  }
  if (wakes) changed_.notify_one();
  RunCallbacks();
}

// The callbacks wait in a queue, so that if one takes long, the watchdog can
// call the rest.
void StoreThreads::RunCallbacks() {
  const TimePoint hurry_from = Clock::now() + kCallbackTime;
  is_ending_group = true;
  for (size_t i = 0; i < kMaxGroupSize; ++i) {
    Request request;
    {
      MutexLock lock(&mutex_);
      if (finished_.waiting.empty()) break;
      request = std::move(finished_.waiting.front());
      finished_.waiting.pop_front();
    }
    request.done(request.result, Clock::now() < hurry_from);
  }
  is_ending_group = false;
}

}  // namespace tcleval
