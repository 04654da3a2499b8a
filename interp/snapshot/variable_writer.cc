#include "interp/snapshot/variable_writer.h"

#include <algorithm>

namespace tcl {

VariableWriter::VariableWriter(FrameWriter& out, Differ& differ,
                               Baseline& baseline, bool watches)
    : out_(out),
      differ_(differ),
      baseline_(baseline),
      watches_(watches),
      namer_([this](const VarTable& table) { return IdOf(table); }) {}

int64_t VariableWriter::IdOf(const VarTable& table) {
  if (!watches_) {
    int64_t& id = ids_[Baseline::KeyOf(&table)];
    if (id == 0) new_tables_.emplace_back(&table, id = ++baseline_.last_id);
    return id;
  }
  if (table.journal() == nullptr ||
      !table.journal()->belongs_to(*baseline_.journals)) {
    new_tables_.emplace_back(&table, ++baseline_.last_id);
    baseline_.Watch(table, baseline_.last_id, 0);
  }
  return table.journal()->id;
}

void VariableWriter::Write() {
  while (const Ref<VarJournal> journal = baseline_.journals->Take()) {
    Poll();
    if (journal->table == nullptr) {
      out_.PutTag(FrameOp::kDrop);
      out_.PutNumber(journal->id);
    } else if (journal->is_all_dirty) {
      new_tables_.emplace_back(journal->table, journal->id);
    } else {
      WriteChanges(*journal);
    }
  }
  while (!new_tables_.empty()) {
    const auto [table, id] = new_tables_.back();
    new_tables_.pop_back();
    WriteWhole(*table, id);
  }
  for (const auto& [table, key] : exposed_) {
    Poll();
    if (key) {
      table->journal()->RecordIfExposed(key, *table->slots().Find(key));
    } else {
      Baseline::RecordExposed(*table);
    }
  }
}

void VariableWriter::WriteEntry(const VarTable::Entry& entry,
                                const Value& details, const Value& before) {
  out_.PutValue(entry.key);
  out_.PutNumber(entry.generation << 1 | (details ? 1 : 0));
  if (details) out_.PutValue(details);
  // Do not copy the value: the extra reference would make it look shared.
  const Slot& slot = entry.value;
  const Value& value = slot.has_var() ? slot.var()->value : slot.value();
  if (!value) return out_.PutTag(Change::kUnset);
  if (before.word() == value.word()) return out_.PutTag(Change::kSame);
  const Value patch = differ_.MakePatch(before, value);
  out_.PutTag(patch ? Change::kPatch : Change::kValue);
  out_.PutValue(patch ? patch : value);
}

void VariableWriter::WriteWhole(const VarTable& table, int64_t id) {
  const size_t start = out_.size();
  out_.PutTag(FrameOp::kNewTable);
  out_.PutNumber(id);
  out_.PutNumber(table.generation());
  out_.PutNumber(table.size());
  for (const VarTable::Entry& entry : table) {
    Poll();
    const Value details = DescribeVariable(entry.value, namer_).details;
    WriteEntry(entry, details, Value());
  }
  if (!watches_) return;
  baseline_.Watch(table, id, out_.size() - start);
  exposed_.emplace_back(&table, Value());
}

void VariableWriter::WriteChanges(VarJournal& journal) {
  using Fate = VarJournal::Entry::Fate;
  struct Changed {
    const VarTable::Entry* entry;
    Value details;
    Value before;
  };
  const VarTable& table = *journal.table;
  const auto entries = table.slots().entries();
  List erased;
  Vector<Changed> changed;
  for (const auto& recorded : std::exchange(journal.entries, {})) {
    Poll();
    if (recorded.value.fate == Fate::kErased) erased.Append(recorded.key);
    const size_t position = table.PositionOf(recorded.key);
    if (position == entries.size()) continue;
    const VarTable::Entry& entry = entries[position];
    if (entry.value.has_var()) exposed_.emplace_back(&table, entry.key);
    const VarState now = DescribeVariable(entry.value, namer_);
    const VarState& before = recorded.value.before;
    const bool has_same_value = differ_.AreSame(before.value, now.value);
    if (recorded.value.fate != Fate::kKept || !has_same_value ||
        !differ_.AreSame(before.details, now.details)) {
      changed.push_back(
          {&entry, now.details, has_same_value ? now.value : before.value});
    }
  }
  if (erased.empty() && changed.empty()) return;
  // New keys must be added in the table's order.
  std::ranges::sort(changed, {}, &Changed::entry);
  const size_t start = out_.size();
  out_.PutTag(FrameOp::kTable);
  out_.PutNumber(journal.id);
  out_.PutNumber(table.generation());
  out_.PutValue(std::move(erased).ToValue());
  out_.PutNumber(changed.size());
  for (const Changed& item : changed)
    WriteEntry(*item.entry, item.details, item.before);
  journal.capacity +=
      (out_.size() - start) / sizeof(Table<VarJournal::Entry>::Entry);
  journal.capacity = std::max(journal.capacity, 2 * table.size());
}

}  // namespace tcl
