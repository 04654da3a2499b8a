#include "interp/vm/variables/var_journal.h"

#include "interp/vm/archive.h"

namespace tcl {
namespace {

int64_t JournalId(const VarTable& table) {
  return table.journal() == nullptr ? 0 : table.journal()->id;
}

}  // namespace

VarState DescribeVariable(const Slot& slot, const TableNamer& id_of) {
  if (!slot.has_var()) return {slot.value()};
  const Var& var = *slot.var();
  if (!var.array && var.link == nullptr && !var.traces) {
    return {var.value, var.is_declared ? Value::Int(1) : Value()};
  }
  List searches;
  if (var.array) {
    for (Array::Search& search : var.array->searches) {
      var.array->ListMoreKeys(search, SIZE_MAX);
      AddFields(&searches, search.id, search.keys, search.next);
    }
  }
  List link;
  if (const Var* target = var.link) {
    const bool is_placed = target->table != nullptr;
    AddFields(&link, is_placed ? id_of(*target->table) : 0,
              is_placed ? target->name : Value::Empty(), target->is_element);
  }
  List traces;
  if (var.traces) {
    for (const Ref<VarTrace>& trace : var.traces->all) {
      if (Value saved = trace->Save()) traces.Append(std::move(saved));
    }
  }
  return {var.value,
          Record(var.is_declared, var.array ? id_of(var.array->elements) : 0,
                 std::move(searches), std::move(link), std::move(traces))};
}

JournalList::~JournalList() = default;

Ref<VarJournal> JournalList::Take() noexcept {
  Ref<VarJournal> journal = std::move(first_);
  if (!journal) return nullptr;
  first_ = std::move(journal->next_);
  journal->is_listed_ = false;
  return journal;
}

void JournalList::Close() noexcept {
  is_closed_ = true;
  while (const Ref<VarJournal> journal = Take()) journal->entries = {};
  if (Budget& budget = Budget::Current(); budget.watcher == this)
    budget.watcher = nullptr;
}

void JournalList::ReleaseOldValues() noexcept {
  for (VarJournal* at = first_.get(); at != nullptr; at = at->next_.get()) {
    for (auto& entry : at->entries) entry.value.old_value.ReleaseUnused();
  }
}

VarJournal& VarJournal::Start(const VarTable& watched, int64_t table_id,
                              JournalList& list) {
  auto* journal = new VarJournal(watched, table_id, list);
  journal->AddRef();
  if (VarJournal* old = std::exchange(watched.journal_, journal))
    old->DropRef();
  return *journal;
}

void VarJournal::Enlist() noexcept {
  if (list_->is_closed_ || std::exchange(is_listed_, true)) return;
  next_ = std::exchange(list_->first_, this);
}

template <typename Function>
void VarJournal::Write(const Function& update) noexcept {
  if (is_all_dirty || list_->is_closed_) return;
  if (entries.size() > capacity) return MarkAllDirty();
  Enlist();
  // The catch below would lose a time limit or an interrupt.
  const DeferPolls defer;
  try {
    update();
  } catch (const Stopped&) {
    MarkAllDirty();
  }
}

void VarJournal::RecordUse(const Value& key, const Slot& slot) noexcept {
  Write([&] {
    if (entries.Find(key) != nullptr) return;
    VarState state = DescribeVariable(slot, JournalId);
    Entry entry = {.had_value = static_cast<bool>(state.value),
                   .old_value = OldValue(state.value, *list_),
                   .old_details = std::move(state.details)};
    entries[key] = std::move(entry);
  });
}

void VarJournal::RecordAddition(const Value& key) noexcept {
  Write([&] {
    if (entries.Find(key) == nullptr) entries[key].fate = Entry::kAdded;
  });
}

void VarJournal::RecordErasure(const Value& key) noexcept {
  Write([&] {
    Entry& entry = entries[key];
    if (entry.fate == Entry::kAdded) {
      entries.Erase(key);
    } else {
      entry = {.fate = Entry::kErased};
    }
  });
}

void VarJournal::MarkAllDirty() noexcept {
  is_all_dirty = true;
  entries = {};
  Enlist();
}

void VarJournal::RecordIfExposed(const Value& key, const Slot& slot) noexcept {
  if (slot.has_var() && (slot.var()->refs() > 1 || slot.var()->link != nullptr))
    RecordUse(key, slot);
}

// ---- The slow paths of VarTable.

void VarTable::RecordUse(const Value& key, const Slot& slot) const noexcept {
  journal_->RecordUse(key, slot);
}

Slot& VarTable::FindOrAddJournalled(const Value& key) {
  if (Slot* slot = Find(key)) return *slot;
  Slot& slot = slots_[key];
  journal_->RecordAddition(key);
  return slot;
}

bool VarTable::EraseJournalled(const Value& key) {
  if (slots_.Find(key) == nullptr) return false;
  journal_->RecordErasure(key);
  return slots_.Erase(key);
}

Table<Slot> VarTable::TakeAll() noexcept {
  if (journal_ != nullptr) journal_->MarkAllDirty();
  return std::move(slots_);
}

void VarTable::LeaveJournal() noexcept {
  journal_->table = nullptr;
  journal_->MarkAllDirty();
  journal_->DropRef();
}

}  // namespace tcl
