#include "interp/snapshot/baseline.h"

namespace tcl {

void Baseline::Watch(const VarTable& table, int64_t id,
                     size_t saved_bytes) const {
  constexpr size_t kFew = 64;
  VarJournal::Start(table, id, *journals).capacity =
      kFew + table.size() +
      saved_bytes / sizeof(Table<VarJournal::Entry>::Entry);
}

void Baseline::RecordExposed(const VarTable& table) {
  for (const VarTable::Entry& entry : table)
    table.journal()->RecordIfExposed(entry.key, entry.value);
}

}  // namespace tcl
