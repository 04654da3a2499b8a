// The memory of the whole daemon.
//
// Interpreters draw on it before they allocate. All else (requests, answers not
// yet read, and what malloc cannot reuse) is found by measuring the process,
// which is done each time that a sixty-fourth of the budget has been asked for.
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

  // An urgent need may pass the limit by an eighth.
  bool Take(size_t bytes, Need need) override;
  void Give(size_t bytes) override;

  // For memory that no interpreter will hold. Fails with RESOURCE_EXHAUSTED.
  absl::Status CheckRoom(size_t bytes, Need need);
  // The same for a message. A small one is urgent, since it may be an `unset`.
  absl::Status CheckRoomForMessage(size_t bytes);

  size_t limit() const { return limit_; }
  size_t held_by_interpreters() const { return metered_; }

 private:
  void Measure();
  // Has malloc return its free pages, unless it has little new to return.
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
