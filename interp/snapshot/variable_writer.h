// Writes the tables of variables: those of namespaces, and arrays.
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
  // Unless `watches`, it leaves the tables' journals alone.
  VariableWriter(FrameWriter& out, Differ& differ, Baseline& baseline,
                 bool watches);

  // A table that is new to the baseline will be written.
  int64_t IdOf(const VarTable& table);
  // Writes the new tables, and the changes to the others.
  void Write();

 private:
  void WriteWhole(const VarTable& table, int64_t id);
  void WriteChanges(VarJournal& journal);
  void WriteEntry(const VarTable::Entry& entry, const Value& details,
                  const Value& before);

  FrameWriter& out_;
  Differ& differ_;
  Baseline& baseline_;
  const bool watches_;
  const TableNamer namer_;
  Table<int64_t> ids_;  // If it does not watch.
  Vector<std::pair<const VarTable*, int64_t>> new_tables_;
  // What the journals are to note once all are written. No key means all.
  Vector<std::pair<const VarTable*, Value>> exposed_;
};

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_VARIABLE_WRITER_H_
