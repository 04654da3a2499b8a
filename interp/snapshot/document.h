// What a run of frames adds up to: records and tables of variables, by id.
// Nothing in it has been checked yet, but for its being made of valid values.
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

  // The first frame must be whole, and no other. Throws Damaged.
  void Apply(std::string_view bytes);

  Table<Value> records;
  Table<Variables> tables;
  // These are as the last frame has them.
  int64_t command_count = 0;
  int64_t last_id = 0;
  size_t cost = 0;
};

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_DOCUMENT_H_
