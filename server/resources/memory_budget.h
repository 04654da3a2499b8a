// The memory budget of the whole daemon.
//
// Interpreters reserve memory from the budget before they allocate it; that is
// the metered part. The unmetered part (requests, responses not yet read, and
// memory that malloc cannot reuse) is found by measuring the process. A
// measurement is taken each time that another sixty-fourth of the budget has
// been requested.
#ifndef SERVER_RESOURCES_MEMORY_BUDGET_H_
#define SERVER_RESOURCES_MEMORY_BUDGET_H_

#include <atomic>
#include <cstddef>

#include "absl/status/status.h"
#include "interp/host.h"
#include "server/base/options.h"

namespace tcleval {

// Thread-safe.
class MemoryBudget final : public tcl::MemoryPool {
 public:
  explicit MemoryBudget(size_t limit) : limit_(limit) {}

  // A request with Need::kUrgent may exceed the limit by an eighth.
  bool Take(size_t bytes, Need need) override;
  void Give(size_t bytes) override;

  // Checks that `bytes` would fit, without reserving them. Use it for memory
  // that no interpreter will hold. Fails with RESOURCE_EXHAUSTED.
  absl::Status CheckRoom(size_t bytes, Need need);
  // CheckRoom for a message of `bytes`. A small message counts as urgent, since
  // it may be an `unset` that frees memory.
  absl::Status CheckRoomForMessage(size_t bytes);
  // Returns the error with which those two fail.
  absl::Status NoRoom() const;

  size_t limit() const { return limit_; }
  size_t held_by_interpreters() const { return metered_; }

 private:
  void Measure();
  // Asks malloc to return its free pages to the kernel, unless that was done
  // recently and little has been freed since.
  void Reclaim();

  const size_t limit_;
  std::atomic<size_t> metered_ = 0;
  std::atomic<size_t> unmetered_ = 0;
  std::atomic<size_t> asked_since_measure_ = SIZE_MAX / 2;
  std::atomic<size_t> given_since_reclaim_ = 0;
  std::atomic<TimePoint> last_reclaim_;
};

}  // namespace tcleval

#endif  // SERVER_RESOURCES_MEMORY_BUDGET_H_
