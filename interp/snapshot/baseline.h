// What a session's frames say so far, for telling what has changed since.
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

// The bytes that a frame stands for besides its own: its row, and the time that
// reading one takes.
inline constexpr size_t kFrameCost = 256;

class Baseline final : public RefCounted {
 public:
  struct Known {
    int64_t id = 0;
    Value record;  // No value if the thing was only referred to.
  };

  // A thing may since have died, and another taken its address and so its id.
  // That is harmless, since all records are made anew together.
  static Value KeyOf(const void* thing) {
    return Value::SmallInt(std::bit_cast<int64_t>(thing));
  }

  ~Baseline() override { journals->Close(); }

  // Has `table` note its changes, up to a point that depends on its saved size.
  void Watch(const VarTable& table, int64_t id, size_t saved_bytes) const;
  // Has the journals note what can change behind their backs.
  static void NoteExposed(const VarTable& table);

  const Ref<JournalList> journals = New<JournalList>();
  Table<Known> things;  // By KeyOf.
  int64_t last_id = kSessionId;
  // What loading the frames would cost, in bytes.
  size_t cost = 0;
  // The memory that all this takes.
  size_t overhead = 0;
  std::vector<std::string> unsaved;
};

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_BASELINE_H_
