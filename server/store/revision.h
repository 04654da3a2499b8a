// The identity of one committed state of a durable session.
#ifndef SERVER_STORE_REVISION_H_
#define SERVER_STORE_REVISION_H_

#include <cstddef>
#include <cstdint>

namespace tcleval {

// The counts of frames and bytes are known once the frames have been read or
// written. Only the first three fields take part in comparisons.
struct Revision {
  bool operator==(const Revision& other) const {
    return row == other.row && version == other.version && stamp == other.stamp;
  }

  // Replaces `stamp` with a random one that also records `frame_count`.
  void Restamp();
  // Like Restamp, but keeps the count that `stamp` records, if any.
  void RestampUnread();
  // Returns whether `stamp` records another count than `frame_count`, which
  // means that frames have been lost. The first release's stamps record none.
  bool ContradictsStamp() const;

  int64_t row = 0;
  int64_t version = 0;  // The number of commits so far.
  int64_t stamp = 0;
  size_t frame_count = 0;
  size_t frame_bytes = 0;
  // False only if this daemon committed the revision. Storing a part changes
  // the stamp, so none can have been stored since.
  bool may_have_uncommitted_parts = true;
};

}  // namespace tcleval

#endif  // SERVER_STORE_REVISION_H_
