#include "interp/snapshot/variable_writer.h"

#include <algorithm>
#include <optional>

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

void VariableWriter::WriteEntryHead(const VarTable::Entry& entry,
                                    const Value& details) {
  out_.PutValue(entry.key);
  out_.PutNumber(entry.generation << 1 | (details ? 1 : 0));
  if (details) out_.PutValue(details);
}

void VariableWriter::WriteContent(const Slot& slot) {
  // Do not copy the value: the extra reference would make it look shared.
  const Value& value = slot.has_var() ? slot.var()->value : slot.value();
  out_.PutTag(value ? Change::kValue : Change::kUnset);
  if (value) out_.PutValue(value);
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
    WriteEntryHead(entry, details);
    WriteContent(entry.value);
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
    std::optional<List> patches;
  };
  const VarTable& table = *journal.table;
  const auto entries = table.slots().entries();
  List erased;
  Vector<Changed> changed;
  size_t entry_count = 0;
  for (const auto& recorded : std::exchange(journal.entries, {})) {
    Poll();
    if (recorded.value.fate == Fate::kErased) erased.Append(recorded.key);
    const size_t position = table.PositionOf(recorded.key);
    if (position == entries.size()) continue;
    const VarTable::Entry& entry = entries[position];
    if (entry.value.has_var()) exposed_.emplace_back(&table, entry.key);
    const VarState now = DescribeVariable(entry.value, namer_);
    const VarJournal::Entry& old = recorded.value;
    std::optional<List> patches;
    if (now.value) patches = differ_.MakePatches(old.old_value, now.value);
    const bool has_same_value =
        now.value ? patches && patches->empty() : !old.had_value;
    if (old.fate == Fate::kKept && has_same_value &&
        differ_.AreSame(old.old_details, now.details)) {
      continue;
    }
    entry_count += patches ? std::max<size_t>(patches->size(), 1) : 1;
    changed.push_back({&entry, now.details, std::move(patches)});
  }
  if (erased.empty() && changed.empty()) return;
  // New keys must be added in the table's order.
  std::ranges::sort(changed, {}, &Changed::entry);
  const size_t start = out_.size();
  out_.PutTag(FrameOp::kTable);
  out_.PutNumber(journal.id);
  out_.PutNumber(table.generation());
  out_.PutValue(std::move(erased).ToValue());
  out_.PutNumber(entry_count);
  for (const Changed& item : changed) {
    WriteEntryHead(*item.entry, item.details);
    if (!item.patches) {
      WriteContent(item.entry->value);
      continue;
    }
    if (item.patches->empty()) out_.PutTag(Change::kSame);
    // An entry holds one patch, so it is repeated for each further one.
    for (const Value& patch : *item.patches) {
      if (&patch != item.patches->begin())
        WriteEntryHead(*item.entry, item.details);
      out_.PutTag(Change::kPatch);
      out_.PutValue(patch);
    }
  }
  journal.capacity +=
      (out_.size() - start) / sizeof(Table<VarJournal::Entry>::Entry);
  journal.capacity = std::max(journal.capacity, 2 * table.size());
}

}  // namespace tcl
