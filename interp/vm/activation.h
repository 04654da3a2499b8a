// Running bytecode. An Activation lies on the register stack, followed by its
// temporaries and then its locals. Procedures that bytecode calls run in the
// same dispatch loop; a script that a command evaluates gets a loop of its own.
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
  bool is_located = false;  // Until then, `location` means nothing.
};

struct Activation {
  std::string_view source() const {
    return (proc ? proc->body : script->text).str();
  }

  Interp& in;
  Activation* previous;
  Ref<Bytecode> code;
  Value* registers;  // The first local.
  // The running instruction. It is set before anything that may look at it.
  const Instruction* pc;
  Frame* frame;
  // One of these two is set. A procedure's Frame lies just after this struct.
  Ref<Proc> proc;
  Script* script;
  Code status = kOk;          // What is being unwound, or how the code ended.
  bool is_entry = false;      // The dispatch loop ends with it.
  bool in_tailcall = false;   // Its call has turned into a `tailcall`.
  bool store_failed = false;  // The error came from writing the result.
};

// How a call was rewritten on its way; see Interp::Forward.
struct Rewrite {
  const Rewrite* previous;
  const Value* words;  // The rewritten ones.
  Args original;
  size_t removed;
  size_t inserted;
  Args shown;
};

// The code of `text`, compiled for the current namespace and kept in the value.
Ref<Bytecode> CodeOf(Interp& in, const Value& text, CodeKind kind);
Ref<Bytecode> CompileFor(Interp& in, Namespace& ns, std::string_view source,
                         CodeKind kind, Args parameters = {});

// Runs Tcl code: `code`, in the current frame. If it does not end with kOk,
// `stopped_at` gets the instruction that it came to.
Code Execute(Interp& in, Bytecode& code, Script& script,
             const Instruction** stopped_at = nullptr);

// Makes a frame for the call and the top activation of it; or fails with null.
Activation* EnterProcCommand(Interp& in, const ProcCommand& command,
                             Args words);
// Ends the top activation, a procedure's whose temporaries are empty, and gives
// the code of the call. May run traces, and may leave a `tailcall` pending.
Code LeaveProc(Activation& activation, Code code);
// The same after success, if neither can happen. Otherwise it returns false,
// and does nothing.
bool LeavePlainProc(Activation& activation) noexcept;

// Runs Tcl code: `entry`, which is on top, until it ends. It stays on top.
Code Dispatch(Activation& entry);

// Deoptimizes the running code whose idea of the built-ins is out of date.
void DeoptimizeStaleCode(Interp& in) noexcept;

// The error for passing the recursion limit.
Code TooDeep(Interp& in);

}  // namespace tcl

#endif  // INTERP_VM_ACTIVATION_H_
