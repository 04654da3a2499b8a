// Starts and ends the execution of bytecode.
//
// An Activation is stored on the register stack, followed by its temporaries
// and then its locals. A procedure that is called from bytecode runs in its
// caller's dispatch loop. A script that a command evaluates gets a new loop.
#ifndef INTERP_VM_ACTIVATION_H_
#define INTERP_VM_ACTIVATION_H_

#include <cstddef>
#include <string_view>

#include "interp/compile/bytecode.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/frame.h"
#include "interp/vm/location.h"
#include "interp/vm/proc.h"

namespace tcl {

// The source of running code that is not a procedure's body.
struct Script {
  Value text;
  Location location;
  bool is_located = false;  // Whether `location` has been computed yet.
};

// The activation record of one running script, expression or procedure body.
struct Activation {
  std::string_view source() const {
    return (proc ? proc->body : script->text).str();
  }

  Interp& in;
  Activation* previous;
  Ref<Bytecode> code;
  Value* registers;  // The first local.
  // The running instruction. Most fast paths do not update it, so it must be
  // set before calling anything that may read it.
  const Instruction* pc;
  Frame* frame;
  // Exactly one of `proc` and `script` is set. A procedure's Frame is stored
  // directly after this struct.
  Ref<Proc> proc;
  Script* script;
  Code status = kOk;          // The code being unwound, or the final code.
  bool is_entry = false;      // Dispatch returns when this activation ends.
  bool in_tailcall = false;   // The call at `pc` has become a `tailcall`.
  bool store_failed = false;  // The error came from storing the result.
};

// Records how Interp::Forward replaced the first words of a call, so that
// `wrong # args` and `info level` can show the original words.
struct Rewrite {
  const Rewrite* previous;
  const Value* words;  // The words after rewriting.
  Args original;
  size_t removed;
  size_t inserted;
  Args shown;
};

// Returns the bytecode of `text`, compiled for the current namespace, and
// caches it in the value.
Ref<Bytecode> CodeOf(Interp& in, const Value& text, CodeKind kind);
// Compiles `source` to run in `ns`, without caching.
Ref<Bytecode> CompileFor(Interp& in, Namespace& ns, std::string_view source,
                         CodeKind kind, Args parameters = {});

// Runs Tcl code: executes `code` in the current frame. If the result is not
// kOk, `*stopped_at` is set to the instruction at which execution ended.
Code Execute(Interp& in, Bytecode& code, Script& script,
             const Instruction** stopped_at = nullptr);

// Pushes a frame and an activation for a call of `command`, and returns the
// activation. On failure, sets the error and returns null.
Activation* EnterProcCommand(Interp& in, const ProcCommand& command,
                             Args words);
// Pops the top activation, which must be a procedure's and have empty
// temporaries. Takes the code of the body and returns the code of the call. May
// run traces, and may leave a `tailcall` pending.
Code LeaveProc(Activation& activation, Code code);
// The fast path of LeaveProc, for a body that has ended with kOk. Returns false
// and does nothing if leaving might run a trace or leave a `tailcall` pending.
bool LeavePlainProc(Activation& activation) noexcept;

// Runs Tcl code: executes `entry`, which must be the top activation, until it
// ends. Does not pop it.
Code Dispatch(Activation& entry);

// Deoptimises all code on the current call stack that was compiled for an
// inline scope which is no longer valid. See Namespace::inline_scope.
void DeoptimizeStaleCode(Interp& in) noexcept;

// Sets the error for exceeding the recursion limit, and returns kError.
Code TooDeep(Interp& in);

}  // namespace tcl

#endif  // INTERP_VM_ACTIVATION_H_
