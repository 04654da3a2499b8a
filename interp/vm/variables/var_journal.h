// Records which variables an evaluation may have changed, so that the cost of a
// save is proportional to the number of variables used.
//
// Writes are not recorded. Instead, a table records each slot that a lookup
// returns, with the slot's state at that time, and the next save compares that
// state with the current one. The journal watches the old value, so a write
// either copies the value or logs its edit; see value/edit_log.h.
//
// No change is missed, because there are only two other ways to reach a slot:
//   - Through an inline cache. Each save invalidates those.
//   - Through a reference to its Var. Such a slot is called exposed, and is
//     recorded again after each save.
#ifndef INTERP_VM_VARIABLES_VAR_JOURNAL_H_
#define INTERP_VM_VARIABLES_VAR_JOURNAL_H_

#include <cstddef>
#include <cstdint>
#include <functional>

#include "interp/value/edit_log.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/variables/var.h"

namespace tcl {

// A variable as it is saved. Either part may be no value.
struct VarState {
  Value value;
  // The integer 1 if the variable is declared and has no other details.
  // Otherwise a list of: whether it is declared, its array's id or 0, its
  // searches, its link, and its traces.
  Value details;
};

// Returns the id under which a table is saved.
using TableNamer = std::function<int64_t(const VarTable&)>;

VarState DescribeVariable(const Slot& slot, const TableNamer& id_of);

// The journals that have recorded something since the last save.
class JournalList final : public Watcher {
 public:
  ~JournalList() override;

  // Makes this the session's Watcher, until Close.
  void Open() noexcept { Budget::Current().watcher = this; }
  // Removes and returns a journal, or returns null if the list is empty.
  Ref<VarJournal> Take() noexcept;
  // Empties the list, and stops its journals from recording anything more.
  void Close() noexcept;

 private:
  friend class VarJournal;

  void ReleaseOldValues() noexcept override;

  Ref<VarJournal> first_;
  bool is_closed_ = false;
};

// The journal of one VarTable. Its methods for recording never throw: if memory
// runs out or there are too many entries, they mark the whole table as changed.
class VarJournal final : public RefCounted {
 public:
  struct Entry {
    enum Fate : uint8_t {
      kKept,    // Neither added nor erased.
      kErased,  // Erased, and perhaps added again.
      kAdded,
    };
    Fate fate = kKept;
    // The parts of its VarState at the last save, if it is kKept.
    bool had_value = false;
    OldValue old_value;
    Value old_details;
  };

  // Attaches a new journal to `watched`, in place of any earlier one.
  static VarJournal& Start(const VarTable& watched, int64_t table_id,
                           JournalList& list);
  VarJournal(const VarTable& watched, int64_t table_id, JournalList& list)
      : id(table_id), table(&watched), list_(&list) {}

  bool belongs_to(const JournalList& list) const { return list_ == &list; }

  void RecordUse(const Value& key, const Slot& slot) noexcept;
  void RecordAddition(const Value& key) noexcept;
  void RecordErasure(const Value& key) noexcept;
  void MarkAllDirty() noexcept;
  // Records `slot` if it is exposed: if it can change without a lookup in its
  // table.
  void RecordIfExposed(const Value& key, const Slot& slot) noexcept;

  const int64_t id;
  const VarTable* table;  // Null once the table is destroyed.
  bool is_all_dirty = false;
  Table<Entry> entries;
  // The limit on `entries`. Beyond it, saving the whole table costs little
  // more.
  size_t capacity = 0;

 private:
  friend class JournalList;

  // Calls `update` to change `entries`, unless the list is closed or the whole
  // table counts as changed.
  template <typename Function>
  void Write(const Function& update) noexcept;
  // Adds the journal to its JournalList, if it is not there yet.
  void Enlist() noexcept;

  const Ref<JournalList> list_;
  Ref<VarJournal> next_;
  bool is_listed_ = false;
};

}  // namespace tcl

#endif  // INTERP_VM_VARIABLES_VAR_JOURNAL_H_
