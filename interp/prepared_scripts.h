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

  // Gives its id. They start at random, so that one from another session is
  // not found.
  int64_t Add(Entry entry);
  Value Save(Saver& saver, Interp& in) const override;

  Table<Entry> by_id;
  int64_t last_id = 0;
};

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedPrepared;

}  // namespace tcl

#endif  // INTERP_PREPARED_SCRIPTS_H_
