// Notes which variables an evaluation may have changed, so that saving them
// costs no more than using them did.
//
// Nothing notes writes. A table notes each slot that it hands out, with what it
// held, and the two are compared later. That misses nothing, since a slot can
// only be reached through its table, or else
//   - by a site that remembers it: these are made to forget at each save;
//   - by a reference to its Var: such slots are noted again at each save.
#ifndef INTERP_VM_VARIABLES_VAR_JOURNAL_H_
#define INTERP_VM_VARIABLES_VAR_JOURNAL_H_

#include <cstddef>
#include <cstdint>
#include <functional>

#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/variables/var.h"

namespace tcl {

// A variable as it is saved. Either part may be no value.
struct VarState {
  Value value;
  // 1 if it is merely declared. Otherwise the fields: is it declared, its
  // array's id or 0, searches, link, traces.
  Value details;
};

using TableNamer = std::function<int64_t(const VarTable&)>;

VarState DescribeVariable(const Slot& slot, const TableNamer& id_of);

// The journals that have something to tell.
class JournalList final : public RefCounted {
 public:
  ~JournalList() override;

  // Null if there is none left.
  Ref<VarJournal> Take() noexcept;
  // Its journals note nothing from now on.
  void Close() noexcept;

  // While the session holds more bytes than this, no old value is kept.
  size_t memory_to_spare = SIZE_MAX;

 private:
  friend class VarJournal;

  Ref<VarJournal> first_;
  bool is_closed_ = false;
};

// None of the Note methods throws: when in trouble, they note everything.
class VarJournal final : public RefCounted {
 public:
  struct Entry {
    enum Fate : uint8_t {
      kKept,     // It is where it was, and held `before`.
      kUnknown,  // The same, but what it held is not known.
      kErased,   // It may have been added again.
      kAdded,
    };
    Fate fate = kKept;
    VarState before;
  };

  // Begins to watch `watched`.
  static VarJournal& Start(const VarTable& watched, int64_t table_id,
                           JournalList& list);
  VarJournal(const VarTable& watched, int64_t table_id, JournalList& list)
      : id(table_id), table(&watched), list_(&list) {}

  bool belongs_to(const JournalList& list) const { return list_ == &list; }

  void NoteUse(const Value& key, const Slot& slot) noexcept;
  void NoteAddition(const Value& key) noexcept;
  void NoteErasure(const Value& key) noexcept;
  void NoteEverything() noexcept;
  // Notes `slot` if it can change with no visit to its table.
  void NoteIfExposed(const Value& key, const Slot& slot) noexcept;

  const int64_t id;
  const VarTable* table;  // Null once it is gone.
  bool has_noted_everything = false;
  Table<Entry> entries;
  // With more entries than this, saving the whole table costs little more.
  size_t capacity = 0;

 private:
  friend class JournalList;

  // Calls `note`, unless there is no need.
  template <typename Function>
  void Write(const Function& note) noexcept;
  void Enlist() noexcept;

  const Ref<JournalList> list_;
  Ref<VarJournal> next_;
  bool is_listed_ = false;
};

}  // namespace tcl

#endif  // INTERP_VM_VARIABLES_VAR_JOURNAL_H_
