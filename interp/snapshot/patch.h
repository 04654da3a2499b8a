// Computes and applies patches between values, so that a small change to a
// large list, dict or string takes little space to save.
#ifndef INTERP_SNAPSHOT_PATCH_H_
#define INTERP_SNAPSHOT_PATCH_H_

#include <cstddef>
#include <optional>
#include <string_view>

#include "interp/value/edit_log.h"
#include "interp/value/list.h"
#include "interp/value/value.h"

namespace tcl {

// Compares values and creates patches, with a bound on its total work.
class Differ {
 public:
  Differ();

  // Returns whether `a` and `b` are equal. May return false for equal values
  // that would take too long to compare.
  bool AreSame(const Value& a, const Value& b) { return AreSame(a, b, 0); }
  // Returns a patch that turns `before` into `after`, or no value if saving
  // `after` itself would be about as cheap.
  Value MakePatch(const Value& before, const Value& after) {
    return MakePatch(before, after, 0);
  }
  // Like MakePatch, but falls back on a patch that replaces the value.
  Value PatchOrReplace(const Value& before, const Value& after) {
    return PatchOrReplace(before, after, 0);
  }
  // Returns the patches, to be applied in order, that turn `before` into
  // `after`. There are none if the two are equal. Returns nothing if `after`
  // itself must be saved. For a value that has been edited in place, the work
  // is in proportion to the edits.
  std::optional<List> MakePatches(const OldValue& before, const Value& after);
  // Returns the patch for one splice of a string, whose bytes are now `bytes`.
  Value PatchSplice(const RangeLog::Splice& splice, std::string_view bytes,
                    bool is_text);

  // The cost of applying the patches created so far, beyond reading them. It is
  // expressed as the number of bytes that would take as long to read.
  size_t replay_cost() const { return replay_cost_; }

 private:
  bool AreSame(const Value& a, const Value& b, int depth);
  Value MakePatch(const Value& before, const Value& after, int depth);
  Value PatchOrReplace(const Value& before, const Value& after, int depth);
  Value PatchList(const Value& before, const Value& after, int depth);
  Value PatchDict(const Value& before, const Value& after, int depth);
  Value PatchBytes(std::string_view before, std::string_view after,
                   bool is_text);
  // Each adds the patches that repeat the edits in `log`, which have led to
  // `edited`. Each returns false if that is not possible.
  bool ReplayList(const EditLog& log, const Value& edited, List* patches);
  bool ReplayDict(const EditLog& log, const Value& edited, List* patches);
  bool ReplayString(const EditLog& log, const Value& edited, List* patches);
  // Adds `place` and a patch to `fields`, for each patch of an element.
  void AddElementPatches(const Value& place, const OldValue& before,
                         const Value& after, List* fields);
  // Deducts `steps` from the fuel, and returns whether any is left.
  bool Spend(size_t steps);

  // The work that may still be done, which starts at the session's memory use.
  // A bound is needed because a value that shares its parts can be
  // exponentially larger than its memory.
  size_t fuel_;
  size_t replay_cost_ = 0;
};

// Returns a patch that applies `patch` to one element of a list.
Value PatchOfElement(size_t index, Value patch);

// Applies `patch` to `*value`. Throws Damaged if it does not fit that value.
void ApplyPatch(const Value& patch, Value* value);

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_PATCH_H_
