// The kinds of record that a snapshot can hold.
#ifndef INTERP_SNAPSHOT_RECORD_KINDS_H_
#define INTERP_SNAPSHOT_RECORD_KINDS_H_

#include <array>
#include <cstdint>
#include <span>

#include "interp/vm/archive.h"

namespace tcl {

// The records that this folder writes and reads itself. Each has an id.
inline constexpr SavedKind kSessionRecord{1};
inline constexpr SavedKind kInterpRecord{2};
inline constexpr SavedKind kNamespaceRecord{3};
inline constexpr SavedKind kCommandRecord{4};

// The records that other code owns, by kind. Once it is filled, any thread may
// read it.
class SavedTypeTable {
 public:
  // Aborts if two types have the same kind.
  void Add(std::span<const SavedType* const> types);

  // If `kind` is unknown, every function of the result is null.
  const SavedType& Find(SavedKind kind) const;

 private:
  std::array<const SavedType*, UINT8_MAX + 1> by_kind_ = {};
};

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_RECORD_KINDS_H_
