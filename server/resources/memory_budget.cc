#include "server/resources/memory_budget.h"

#include <malloc.h>

#include <algorithm>

#include "common/text.h"
#include "server/base/machine_memory.h"

namespace tcleval {
namespace {

constexpr size_t kSteps = 64;
constexpr size_t kSmallMessage = size_t{16} << 10;
constexpr Duration kReclaimInterval = std::chrono::seconds(1);

}  // namespace

bool MemoryBudget::Take(size_t bytes, Need need) {
  const size_t maximum = need == Need::kUrgent ? limit_ + limit_ / 8 : limit_;
  if (need != Need::kSpent && (asked_since_measure_ += bytes) > limit_ / kSteps)
    Measure();
  const auto take = [&] {
    if ((metered_ += bytes) + unmetered_ <= maximum || need == Need::kSpent)
      return true;
    metered_ -= bytes;
    return false;
  };
  if (take()) return true;
  Reclaim();
  Measure();
  return take();
}

void MemoryBudget::Give(size_t bytes) {
  metered_ -= bytes;
  given_since_reclaim_ += bytes;
}

absl::Status MemoryBudget::NoRoom() const {
  return absl::ResourceExhaustedError(
      "the server has reached its memory budget of " + SizeText(limit_) +
      " (--memory-budget)");
}

absl::Status MemoryBudget::CheckRoom(size_t bytes, Need need) {
  if (!Take(bytes, need)) return NoRoom();
  metered_ -= bytes;
  return absl::OkStatus();
}

absl::Status MemoryBudget::CheckRoomForMessage(size_t bytes) {
  // A message is held both parsed and serialized, in addition to the call's own
  // structures.
  return CheckRoom(2 * bytes + kSmallMessage,
                   bytes <= kSmallMessage ? Need::kUrgent : Need::kOrdinary);
}

void MemoryBudget::Measure() {
  asked_since_measure_ = 0;
  const size_t resident = ResidentMemory();
  unmetered_ = resident - std::min<size_t>(resident, metered_);
}

void MemoryBudget::Reclaim() {
  const TimePoint now = Clock::now();
  if (given_since_reclaim_ < limit_ / kSteps &&
      now - last_reclaim_.load() < kReclaimInterval) {
    return;
  }
  given_since_reclaim_ = 0;
  last_reclaim_ = now;
  malloc_trim(0);
}

}  // namespace tcleval
