// Records which parts of a sequence have survived a series of edits, so that
// the difference from the original is known without keeping or reading it.
#ifndef INTERP_VALUE_RANGE_LOG_H_
#define INTERP_VALUE_RANGE_LOG_H_

#include <cstddef>
#include <optional>
#include <span>

#include "interp/value/memory.h"

namespace tcl {

// Whatever lies outside the surviving runs is new, so an append needs no
// record.
class RangeLog {
 public:
  // One step from the original to the current sequence: at `first`, `removed`
  // items give way to the `inserted` items that are now there.
  struct Splice {
    size_t first;
    size_t removed;
    size_t inserted;
  };

  // Starts again, from an original of `size` items. Does not allocate.
  void Reset(size_t size) noexcept;

  // Records that `removed` items from index `first` have been replaced by
  // `inserted` new ones. If there is no memory for that, or there are too many
  // runs, the whole sequence counts as new.
  void Replace(size_t first, size_t removed, size_t inserted) noexcept;

  // These convert between an item's index in the current sequence and in the
  // original. They return nothing for an item that is not in both.
  std::optional<size_t> OldIndex(size_t index) const;
  std::optional<size_t> NewIndex(size_t old_index) const;

  // Returns the splices, to be applied in order, that give the current
  // sequence, which has `size` items.
  Vector<Splice> Splices(size_t size) const;

 private:
  struct Run {
    size_t end() const { return start + size; }

    size_t old_start;
    size_t start;
    size_t size;
  };

  std::span<const Run> runs() const;
  void ReplaceOrThrow(size_t first, size_t removed, size_t inserted);

  // The original, as one run. It is the only run until `is_edited_` is set.
  Run original_ = {};
  bool is_edited_ = false;
  Vector<Run> runs_;  // In order. None is empty.
};

}  // namespace tcl

#endif  // INTERP_VALUE_RANGE_LOG_H_
