#include "interp/vm/variables/var.h"

#include "interp/vm/vm_runtime.h"

namespace tcl {

bool Slot::is_defined() const {
  if (!has_var()) return static_cast<bool>(value_);
  const Var* target = var();
  while (target->link != nullptr) target = target->link;
  return target->is_defined();
}

bool Slot::is_link() const {
  if (!has_var()) return false;
  // A register can link to a variable by pointing directly at its Var.
  const Var& target = *var();
  return target.link != nullptr ||
         this != (target.table != nullptr
                      ? target.table->slots().Find(target.name)
                      : target.home);
}

Array::~Array() { DiscardVariables(&elements); }

void Array::ListMoreKeys(Search& search, size_t wanted) {
  if (search.next_chain == Search::kNoChain) return;
  List more;
  const size_t end = VisitInTclOrder(
      search.next_chain, wanted,
      [&](const VarTable::Entry& entry) { more.Append(entry.key); });
  search.keys.AppendAll(more.elements());
  search.next_chain = end < chains->chain_count() ? end : Search::kNoChain;
}

// Defining it here spares each new Var from being zeroed first.
Var::Var() = default;

Var::~Var() {
  // A chain of links may be too long to free by recursion.
  while (link != nullptr && link->refs() == 1 && link->link != nullptr) {
    Var* middle = link;
    link = std::exchange(middle->link, nullptr);
    middle->DropRef();
  }
  if (link != nullptr) link->Release();
}

void Var::LeaveTableIfUnused() noexcept {
  if (table != nullptr && !is_defined() && !traces && link == nullptr &&
      !is_declared) {
    if (!is_element) ++VmRuntime::Current().variable_epoch;
    std::exchange(table, nullptr)->Erase(name);
  }
}

void DiscardVariables(VarTable* table) noexcept {
  Table<Slot> doomed = table->TakeAll();
  for (VarTable::Entry& entry : doomed) {
    if (!entry.value.has_var()) continue;
    Var& var = *entry.value.var();
    var.table = nullptr;
    var.ns = nullptr;
    var.value = {};
    var.traces = nullptr;
    var.array = nullptr;
  }
}

}  // namespace tcl
