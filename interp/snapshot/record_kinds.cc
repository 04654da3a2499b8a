#include "interp/snapshot/record_kinds.h"

#include <cstdlib>

namespace tcl {

void SavedTypeTable::Add(std::span<const SavedType* const> types) {
  for (const SavedType* type : types) {
    const SavedType*& entry = by_kind_[static_cast<uint8_t>(type->kind)];
    // The types are fixed at compile time, so any test that loads finds this.
    if (entry != nullptr) std::abort();
    entry = type;
  }
}

const SavedType& SavedTypeTable::Find(SavedKind kind) const {
  static constexpr SavedType kUnknown = {};
  const SavedType* type = by_kind_[static_cast<uint8_t>(kind)];
  return type == nullptr ? kUnknown : *type;
}

}  // namespace tcl
