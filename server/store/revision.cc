// A stamp has three fields, from its highest bit to its lowest:
//
//   bits  content
//   32    Tag(), which tells this layout from a stamp that is all random
//   24    a random number
//   8     the count of frames, as CountField() gives it
#include "server/store/revision.h"

#include <random>

namespace tcleval {
namespace {

uint32_t Tag(int64_t version, uint32_t low_half) {
  constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  const uint64_t input =
      (static_cast<uint64_t>(version) << 24) + (low_half >> 8);
  return ((input + 1) * kGoldenRatio) >> 32;
}

uint8_t CountField(size_t count) { return count == 0 ? 0 : 1 + count % 255; }

bool HasCount(const Revision& revision) {
  const auto bits = static_cast<uint64_t>(revision.stamp);
  return bits >> 32 == Tag(revision.version, static_cast<uint32_t>(bits));
}

// Stamps must differ between daemons, but need not be secret.
[[gnu::noinline]] uint64_t RandomBits() {
  thread_local std::mt19937_64 generator = [] {
    std::random_device device;
    std::seed_seq seed = {device(), device(), device(), device()};
    return std::mt19937_64(seed);
  }();
  return generator();
}

int64_t NextStamp(const Revision& revision, uint8_t count_field) {
  while (true) {
    const auto low_half =
        static_cast<uint32_t>(RandomBits() << 8 | count_field);
    const auto stamp = static_cast<int64_t>(
        uint64_t{Tag(revision.version, low_half)} << 32 | low_half);
    if (stamp != revision.stamp) return stamp;
  }
}

}  // namespace

void Revision::Restamp() { stamp = NextStamp(*this, CountField(frame_count)); }

void Revision::RestampUnread() {
  stamp = HasCount(*this) ? NextStamp(*this, static_cast<uint8_t>(stamp))
                          : static_cast<int64_t>(RandomBits());
}

bool Revision::ContradictsStamp() const {
  return HasCount(*this) &&
         static_cast<uint8_t>(stamp) != CountField(frame_count);
}

}  // namespace tcleval
