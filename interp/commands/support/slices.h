// Index and range arithmetic for the list and string commands.
#ifndef INTERP_COMMANDS_SUPPORT_SLICES_H_
#define INTERP_COMMANDS_SUPPORT_SLICES_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/convert.h"

namespace tcl {

inline int64_t LastIndex(size_t size) { return static_cast<int64_t>(size) - 1; }

inline bool IsWithin(int64_t index, size_t size) {
  return static_cast<uint64_t>(index) < size;
}

// Clamps `index` to an insertion point, from 0 to `size` inclusive.
inline size_t ClampIndex(int64_t index, size_t size) {
  return std::clamp<int64_t>(index, 0, static_cast<int64_t>(size));
}

// A range of items that is within bounds.
struct Slice {
  // Returns the range from `from` to `to` inclusive, clamped to `size` items.
  static Slice Between(int64_t from, int64_t to, size_t size) {
    const size_t start = ClampIndex(from, size);
    const size_t stop = to < 0 ? 0 : std::min(ClampIndex(to, size) + 1, size);
    return {start, stop > start ? stop - start : 0};
  }

  size_t end() const { return first + count; }

  size_t first = 0;
  size_t count = 0;
};

// Parses a pair of indices into a sequence of `size` items.
inline Code GetSlice(Interp& in, const Value& first, const Value& last,
                     size_t size, Slice* slice) {
  int64_t from = 0;
  int64_t to = 0;
  TCL_TRY(GetIndex(in, first, LastIndex(size), &from));
  TCL_TRY(GetIndex(in, last, LastIndex(size), &to));
  *slice = Slice::Between(from, to, size);
  return kOk;
}

}  // namespace tcl

#endif  // INTERP_COMMANDS_SUPPORT_SLICES_H_
