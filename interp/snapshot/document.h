// The result of applying a sequence of frames: records and tables of variables,
// by id. Its values are well formed, but their contents have not been
// validated.
#ifndef INTERP_SNAPSHOT_DOCUMENT_H_
#define INTERP_SNAPSHOT_DOCUMENT_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/snapshot/frame.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/variables/var_journal.h"

namespace tcl {

struct Document {
  struct Variable {
    VarState state;
    int generation = 0;
  };
  struct Variables {
    Table<Variable> entries;
    int generation = 0;
    size_t saved_bytes = 0;
  };

  // Applies one frame. The first frame must be whole, and the others must not
  // be. Throws Damaged.
  void Apply(std::string_view bytes);

  Table<Value> records;
  Table<Variables> tables;
  // These fields come from the end of the last frame.
  int64_t command_count = 0;
  int64_t last_id = 0;
  size_t cost = 0;
};

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_DOCUMENT_H_
