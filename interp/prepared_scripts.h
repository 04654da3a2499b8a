// The scripts and expressions that the host has asked a session to keep.
#ifndef INTERP_PREPARED_SCRIPTS_H_
#define INTERP_PREPARED_SCRIPTS_H_

#include <cstdint>

#include "interp/runtime/extension.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/archive.h"

namespace tcl {

struct PreparedScripts final : Extension {
  struct Entry {
    bool is_expression = false;
    Value text;
  };

  // Stores `entry` and returns its id. Ids start from a random number, so that
  // an id from another session is very unlikely to be found in this one.
  int64_t Add(Entry entry);
  Value Save(Saver& saver, Interp& in) const override;

  Table<Entry> by_id;
  int64_t last_id = 0;
};

// Describes how PreparedScripts is saved and loaded; see vm/archive.h.
extern const SavedType kSavedPrepared;

}  // namespace tcl

#endif  // INTERP_PREPARED_SCRIPTS_H_
