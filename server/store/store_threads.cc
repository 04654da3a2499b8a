#include "server/store/store_threads.h"

#include <pthread.h>

#include <utility>

#include "common/failure_cause.h"
#include "common/text.h"
#include "server/base/log.h"

namespace tcleval {
namespace {

constexpr Duration kSweepInterval = std::chrono::minutes(1);

}  // namespace

StoreThreads::StoreThreads(StoreOptions options)
    : options_(std::move(options)), next_sweep_(Clock::now() + kSweepInterval) {
  // SQLite allows only one writer at a time, so it gets one thread.
  const size_t count = options_.postgres_url.empty() ? 1 : options_.connections;
  for (size_t i = 0; i < count; ++i)
    threads_.emplace_back(&StoreThreads::Serve, this);
}

void StoreThreads::Post(Work work, Done done) {
  {
    MutexLock lock(&mutex_);
    if (stopping_) return;
    waiting_.push_back(
        {std::move(work), std::move(done), Clock::now() + options_.timeout});
  }
  changed_.notify_one();
}

void StoreThreads::Stop() {
  {
    MutexLock lock(&mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  for (std::thread& thread : std::exchange(threads_, {})) thread.join();
}

StoreThreads::QueuedRequest StoreThreads::Take() {
  MutexLock lock(&mutex_);
  while (!stopping_) {
    if (Clock::now() >= next_sweep_) {
      next_sweep_ = Clock::now() + kSweepInterval;
      return {&Store::Sweep, {}, TimePoint::max()};
    }
    if (!waiting_.empty()) {
      QueuedRequest request = std::move(waiting_.front());
      waiting_.pop_front();
      return request;
    }
    changed_.wait_until(mutex_, TimePoint(next_sweep_));
  }
  return {};
}

void StoreThreads::Serve() {
  pthread_setname_np(pthread_self(), "tcl-store");
  Store store(options_);
  while (true) {
    const QueuedRequest request = Take();
    if (!request.work) return;
    const absl::Status status =
        Clock::now() < request.deadline
            ? request.work(store)
            : StoreFailure(absl::StatusCode::kUnavailable,
                           "the store has been busy for " +
                               DurationText(options_.timeout) +
                               " (--store-timeout)");
    if (GetFailureCause(status) == FailureCause::kStore) {
      Log(LogLevel::kError, "store failed",
          {{"cause", std::string(status.message())}});
    }
    if (request.done) request.done(status);
  }
}

}  // namespace tcleval
