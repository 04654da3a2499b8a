// Writes the variables of namespaces and the elements of arrays to a frame.
#ifndef INTERP_SNAPSHOT_VARIABLE_WRITER_H_
#define INTERP_SNAPSHOT_VARIABLE_WRITER_H_

#include <cstdint>
#include <utility>

#include "interp/snapshot/baseline.h"
#include "interp/snapshot/frame.h"
#include "interp/snapshot/patch.h"
#include "interp/vm/variables/var.h"
#include "interp/vm/variables/var_journal.h"

namespace tcl {

class VariableWriter {
 public:
  // With `watches`, each table that is written gets a journal for the next
  // save. Without it, as for an export, the tables' journals are left
  // untouched.
  VariableWriter(FrameWriter& out, Differ& differ, Baseline& baseline,
                 bool watches);

  // Returns the id of `table`. If it is new to the baseline, queues it for
  // Write.
  int64_t IdOf(const VarTable& table);
  // Writes the new tables, and the changes to the others.
  void Write();

 private:
  void WriteWhole(const VarTable& table, int64_t id);
  void WriteChanges(VarJournal& journal);
  // Writes all of an entry but its content.
  void WriteEntryHead(const VarTable::Entry& entry, const Value& details);
  void WriteContent(const Slot& slot);

  FrameWriter& out_;
  Differ& differ_;
  Baseline& baseline_;
  const bool watches_;
  const TableNamer namer_;
  Table<int64_t> ids_;  // By address. Used only if `watches_` is false.
  Vector<std::pair<const VarTable*, int64_t>> new_tables_;
  // The slots to record in the journals again, if they are exposed, once all
  // tables are written. A key that is no value stands for the whole table.
  Vector<std::pair<const VarTable*, Value>> exposed_;
};

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_VARIABLE_WRITER_H_
