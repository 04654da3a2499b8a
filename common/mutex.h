// A std::mutex with annotations, so that Clang's thread-safety analysis, which
// tools/lint runs, can check its use. Unlike absl::Mutex, its timed waits use
// the steady clock.
#ifndef COMMON_MUTEX_H_
#define COMMON_MUTEX_H_

#include <mutex>

#include "absl/base/thread_annotations.h"

namespace tcleval {

// To wait on a Mutex, use std::condition_variable_any.
class ABSL_LOCKABLE Mutex {
 public:
  void lock() ABSL_EXCLUSIVE_LOCK_FUNCTION() { mutex_.lock(); }
  void unlock() ABSL_UNLOCK_FUNCTION() { mutex_.unlock(); }

 private:
  std::mutex mutex_;
};

class ABSL_SCOPED_LOCKABLE MutexLock {
 public:
  explicit MutexLock(Mutex* mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex)
      : mutex_(mutex) {
    mutex_->lock();
  }
  ~MutexLock() ABSL_UNLOCK_FUNCTION() { mutex_->unlock(); }

  MutexLock(const MutexLock&) = delete;
  MutexLock& operator=(const MutexLock&) = delete;

 private:
  Mutex* const mutex_;
};

}  // namespace tcleval

#endif  // COMMON_MUTEX_H_
