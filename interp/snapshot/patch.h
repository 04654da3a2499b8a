// The difference between two values, so that a small change to a large list,
// dict or string is small when saved.
#ifndef INTERP_SNAPSHOT_PATCH_H_
#define INTERP_SNAPSHOT_PATCH_H_

#include <cstddef>

#include "interp/value/value.h"

namespace tcl {

class Differ {
 public:
  Differ();

  // False may also mean that it would take too long to tell.
  bool AreSame(const Value& a, const Value& b) { return AreSame(a, b, 0); }
  // What turns `before` into `after`, or no value if `after` is about as small.
  Value MakePatch(const Value& before, const Value& after) {
    return MakePatch(before, after, 0);
  }

  // The work of applying the patches so far, beyond reading them, as a count of
  // bytes that would take as long to read.
  size_t replay_cost() const { return replay_cost_; }

 private:
  bool AreSame(const Value& a, const Value& b, int depth);
  Value MakePatch(const Value& before, const Value& after, int depth);
  Value PatchOrReplace(const Value& before, const Value& after, int depth);
  Value PatchList(const Value& before, const Value& after, int depth);
  Value PatchDict(const Value& before, const Value& after, int depth);
  Value PatchBytes(std::string_view before, std::string_view after,
                   bool is_text);
  bool Spend(size_t steps);

  // Values that share their parts can be far larger than their memory.
  size_t fuel_;
  size_t replay_cost_ = 0;
};

// Throws Damaged if the patch does not fit.
void ApplyPatch(const Value& patch, Value* value);

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_PATCH_H_
