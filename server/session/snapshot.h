// A snapshot's bytes, which are charged to the daemon's memory budget.
#ifndef SERVER_SESSION_SNAPSHOT_H_
#define SERVER_SESSION_SNAPSHOT_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "server/resources/memory_budget.h"

namespace tcleval {

// Once a snapshot is complete, any number of threads may read it.
class Snapshot {
 public:
  explicit Snapshot(MemoryBudget* budget) : budget_(*budget) {}
  ~Snapshot() { budget_.Give(bytes_.size()); }
  Snapshot(const Snapshot&) = delete;
  Snapshot& operator=(const Snapshot&) = delete;

  absl::Status Append(std::string more) {
    if (!budget_.Take(more.size(), MemoryBudget::Need::kOrdinary)) {
      return absl::ResourceExhaustedError(
          "the snapshot does not fit in the server's memory budget "
          "(--memory-budget)");
    }
    if (bytes_.empty()) {
      bytes_ = std::move(more);
    } else {
      bytes_ += more;
    }
    return absl::OkStatus();
  }
  std::string_view bytes() const { return bytes_; }

  // The memory that the original session used, if this daemon made the
  // snapshot. For a snapshot from a client, it stays SIZE_MAX.
  size_t memory_used = SIZE_MAX;

 private:
  MemoryBudget& budget_;
  std::string bytes_;
};

}  // namespace tcleval

#endif  // SERVER_SESSION_SNAPSHOT_H_
