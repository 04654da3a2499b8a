// The state of a session as of its last saved frame, against which the next
// save finds what has changed.
#ifndef INTERP_SNAPSHOT_BASELINE_H_
#define INTERP_SNAPSHOT_BASELINE_H_

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "interp/snapshot/frame.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/variables/var_journal.h"

namespace tcl {

// The fixed cost that is added to each frame's size, in bytes. It accounts for
// the frame's row in the store, and for the time that reading a row takes.
inline constexpr size_t kFrameCost = 256;

class Baseline final : public RefCounted {
 public:
  // The id and the last saved record of one object.
  struct SavedObject {
    int64_t id = 0;
    Value record;  // No value if the object was only referred to.
  };

  // Returns an object's key, which is its address. A new object may reuse the
  // address of a freed one, and so inherit its id. That is harmless, since all
  // records are rebuilt together.
  static Value KeyOf(const void* object) {
    return Value::SmallInt(std::bit_cast<int64_t>(object));
  }

  ~Baseline() override { journals->Close(); }

  // Starts a journal of the changes to `table`. The journal's capacity grows
  // with the table's size and with `saved_bytes`, its size in the frames.
  void Watch(const VarTable& table, int64_t id, size_t saved_bytes) const;
  // Records in the table's journal each slot that can change without a lookup.
  // See var_journal.h.
  static void RecordExposed(const VarTable& table);

  const Ref<JournalList> journals = New<JournalList>();
  Table<SavedObject> objects;  // Keyed by address; see KeyOf.
  int64_t last_id = kSessionId;
  // What loading the frames would cost, in bytes.
  size_t cost = 0;
  // The memory that the baseline uses, in bytes. It is added to the session's
  // limit.
  size_t overhead = 0;
  // Descriptions of what could not be saved, from Saver::Refuse.
  std::vector<std::string> unsaved;
  // The same for what an earlier load has lost, until a client has been told.
  std::vector<std::string> lost;
};

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_BASELINE_H_
