// The outcome of a script, set aside while other code runs. `catch` and `try`
// use it, whether they are inlined or not.
#ifndef INTERP_VM_HELD_RESULT_H_
#define INTERP_VM_HELD_RESULT_H_

#include "interp/value/list.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/interp.h"

namespace tcl {

class HeldResult {
 public:
  // Holds a plain, empty result.
  HeldResult() = default;
  // Moves the completion of a script that ended with `code` out of the
  // interpreter. May run traces, as Interp::ResetResult does.
  HeldResult(Interp& in, Code code);

  const Value& result() const { return completion_.result; }
  // Builds the return options. That is slow, so it is done only on demand.
  Value Options(Interp& in) const;
  // Stores the result and the options in the variables that `names` has, of
  // which there may be none. May run traces.
  Code Store(Interp& in, Args names) const;

  // Puts the outcome back into the interpreter, and returns its code.
  Code Release(Interp& in) const;
  // Takes the code of a script that ran while this outcome was held, and
  // returns it. An error gains this outcome's options, as -during.
  Code Supersede(Interp& in, Code code) const;

 private:
  Code code_ = kOk;
  Completion completion_;
};

// Returns whether the errorCode of the current error starts with `prefix`.
bool ErrorCodeStartsWith(const Interp& in, const List& prefix);

}  // namespace tcl

#endif  // INTERP_VM_HELD_RESULT_H_
