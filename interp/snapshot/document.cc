#include "interp/snapshot/document.h"

#include "interp/snapshot/patch.h"
#include "interp/vm/archive.h"

namespace tcl {
namespace {

void ReadChange(FrameReader& frame, Value* value) {
  const Change change = frame.GetTag(Change::kSame);
  if (change == Change::kUnset || change == Change::kValue) {
    *value = change == Change::kValue ? frame.GetValue() : Value();
    return;
  }
  Require(!frame.is_whole() && *value, "a change is to nothing");
  if (change == Change::kPatch) ApplyPatch(frame.GetValue(), value);
}

void ReadTable(FrameReader& frame, bool is_new, Document::Variables* table) {
  const size_t bytes_before = frame.bytes_left();
  if (is_new) *table = {};
  table->generation = static_cast<int>(frame.GetNumber(kMaxGeneration));
  if (!is_new) {
    for (Fields erased(frame.GetValue()); erased.has_more();)
      table->entries.Erase(erased.Next());
  }
  for (int64_t count = frame.GetNumber(Fields::kLarge); count > 0; --count) {
    Document::Variable& variable = table->entries[frame.GetValue()];
    const int64_t bits = frame.GetNumber(2 * kMaxGeneration + 1);
    variable.generation = static_cast<int>(bits >> 1);
    variable.state.details = (bits & 1) != 0 ? frame.GetValue() : Value();
    ReadChange(frame, &variable.state.value);
  }
  table->saved_bytes += bytes_before - frame.bytes_left();
}

}  // namespace

void Document::Apply(std::string_view bytes) {
  FrameReader frame(bytes);
  Require(frame.is_whole() == (last_id == 0), "it is only a part of a session");
  for (FrameOp op; (op = frame.GetTag(FrameOp::kTable)) != FrameOp::kEnd;) {
    Poll();
    const Value id = Value::Int(frame.GetNumber(Fields::kLarge));
    if (op == FrameOp::kRecord) {
      ReadChange(frame, &records[id]);
    } else if (op == FrameOp::kDrop) {
      records.Erase(id);
      tables.Erase(id);
    } else {
      ReadTable(frame, op == FrameOp::kNewTable, &tables[id]);
    }
  }
  command_count = frame.GetNumber(Fields::kLarge);
  last_id = frame.GetNumber(Fields::kLarge);
  cost = frame.GetNumber(Fields::kLarge);
  Require(frame.bytes_left() == 0 && last_id > 0, "it has a malformed end");
}

}  // namespace tcl
