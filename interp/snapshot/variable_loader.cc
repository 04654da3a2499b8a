#include "interp/snapshot/variable_loader.h"

#include <utility>

#include "interp/value/number.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

Ref<VarTrace> LoadTrace(const SavedTypeTable& types, Fields saved) {
  const auto load = types.Find(saved.Kind()).load_trace;
  Require(load != nullptr, "a trace is of no known kind");
  return load(saved);
}

Vector<Array::Search> LoadSearches(Fields saved) {
  Vector<Array::Search> searches;
  while (saved.has_more()) {
    Array::Search search = {static_cast<int>(saved.Int(1, INT32_MAX / 2)),
                            saved.NextList()};
    search.next = saved.Int(0, std::ssize(search.keys));
    searches.push_back(std::move(search));
  }
  return searches;
}

}  // namespace

Var& VariableLoader::Promote(const Home& home, const Value& name, Slot& slot) {
  if (slot.has_var()) return *slot.var();
  const Ref<Var> var = New<Var>();
  var->value = std::move(slot.value());
  var->table = home.table;
  var->name = name;
  var->ns = home.ns;
  var->is_element = home.ns == nullptr;
  slot.set_var(var.get());
  return *var;
}

void VariableLoader::Load(const Value& id, Home home) {
  Document::Variables* found = document_.tables.Find(id);
  Require(found != nullptr && homes_.Find(id) == nullptr,
          "a table of variables is missing, or has two owners");
  Document::Variables saved = std::move(*found);
  home.saved_bytes = saved.saved_bytes;
  homes_[id] = home;
  VarTable& table = *home.table;
  const Finally settle([&] { table.set_generation(saved.generation); });
  for (auto& entry : saved.entries) {
    Poll();
    Require(entry.value.generation <= saved.generation,
            "a variable is from the future");
    table.set_generation(entry.value.generation);
    Slot& slot = table[entry.key];
    slot.value() = std::move(entry.value.state.value);
    if (const Value& details = entry.value.state.details)
      LoadDetails(details, Promote(home, entry.key, slot));
  }
}

Ref<Array> VariableLoader::LoadArray(const Value& id) {
  // Interpreters share `env`.
  const Home* known = homes_.Find(id);
  if (known != nullptr && known->array) return known->array;
  Ref<Array> array = New<Array>();
  Load(id, {.table = &array->elements, .array = array});
  return array;
}

void VariableLoader::LoadDetails(const Value& details, Var& var) {
  if (details.is_small_int()) {
    var.is_declared = !var.is_element;
    return;
  }
  Fields saved(details);
  var.is_declared = saved.Bool() && !var.is_element;
  const Value array_id = saved.Next();
  const Fields searches = saved.Nested();
  if (Fields::AsInt(array_id) != 0) {
    Require(!var.is_element && !var.value, "a variable is of two kinds");
    var.array = LoadArray(array_id);
    var.array->searches = LoadSearches(searches);
  }
  Fields link = saved.Nested();
  for (Fields traces = saved.Nested(); traces.has_more();) {
    const Ref<VarTrace> trace = LoadTrace(types_, traces.Nested());
    AddVarTrace(var, trace);
    if ((trace->events() & VarTrace::kRead) != 0)
      VmRuntime::Current().has_loaded_read_traces = true;
  }
  if (!link.has_more()) return;
  Require(!var.is_element && !var.is_defined() && !var.traces,
          "a variable is of two kinds");
  links_.push_back({&var, std::move(link)});
}

void VariableLoader::MakeLinks() {
  for (auto& [var, saved] : links_) {
    const Home* home = homes_.Find(saved.Next());
    const Value name = saved.Next();
    Slot* slot = home == nullptr ? nullptr : home->table->Find(name);
    // If there is no slot, the target's array or namespace had been deleted, so
    // the link gets a detached Var.
    const Ref<Var> target =
        slot != nullptr ? &Promote(*home, name, *slot) : New<Var>();
    if (slot == nullptr) target->is_element = saved.Bool();
    for (const Var* at = target.get(); at != nullptr; at = at->link) {
      Poll();
      Require(at != var, "a variable is a link to itself");
    }
    target->AddRef();
    var->link = target.get();
  }
}

void VariableLoader::WatchAll(const Baseline& baseline) const {
  for (const auto& home : homes_) {
    Poll();
    baseline.Watch(*home.value.table, Fields::AsInt(home.key),
                   home.value.saved_bytes);
  }
  for (const auto& home : homes_) Baseline::RecordExposed(*home.value.table);
}

}  // namespace tcl
