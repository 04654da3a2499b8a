// The call frames that `uplevel` and `info level` count.
#ifndef INTERP_VM_CALLS_FRAME_H_
#define INTERP_VM_CALLS_FRAME_H_

#include <cstdint>
#include <string_view>

#include "interp/value/dict.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/variables/var.h"

namespace tcl {

class Bytecode;
class FrameOwner;
class Namespace;

// The parts of a procedure's frame that few calls need.
struct FrameExtras final : RefCounted {
  ~FrameExtras() override { DiscardVariables(&locals); }

  VarTable locals;  // Locals that the compiler gave no register.
  List tailcall;    // The command to run in place of returning, if any.
};

// A scope for variables: the global one, a `namespace eval`, or a procedure.
struct Frame {
  bool is_procedure() const { return code != nullptr; }
  FrameExtras& EnsureExtras() {
    if (!extras) extras = New<FrameExtras>();
    return *extras;
  }
  // Returns the register of the local `name`, or null if it has none.
  Slot* FindRegister(const Value& name) const;

  Frame* caller = nullptr;  // One level up.
  Namespace* ns = nullptr;
  int level = 0;
  Args words;  // The words of the command that created the frame.
  // The key of the inline caches for unqualified variable names. Those names
  // resolve to the same slots until this key or VmRuntime::variable_epoch
  // changes. It is 0 while no cache relies on it.
  uint64_t variable_key = 0;

  // Only in a procedure's frame:
  const Bytecode* code = nullptr;
  Slot* locals = nullptr;
  Ref<FrameExtras> extras;
  // Null for a plain procedure. A namespace's frame may have one too.
  FrameOwner* owner = nullptr;
};

// The hooks through which a lambda or a method customises the frame in which
// its body runs. It is stored beside the frame, and is destroyed with it.
class FrameOwner {
 public:
  virtual ~FrameOwner() = default;

  // Returns the description for errorInfo, such as `lambda term "..."`.
  virtual String Describe() const = 0;
  // Adds the keys that `info frame` shows in place of "proc".
  virtual void AddFrameInfo(Dict* /*info*/) const {}
  // Called for a local that has no register and does not exist. Returns the
  // variable to link it to, or null. Runs no Tcl code.
  virtual VarRef ResolveVariable(Interp& /*in*/, const Value& /*name*/) {
    return {};
  }
  // Returns the names that ResolveVariable knows, which `info vars` lists too.
  virtual List ImpliedVariables() const { return {}; }
};

// Finds the frame for a level such as "2" or "#0". If `word` is not a level,
// sets `*is_level` to false and finds the caller's frame. Runs no Tcl code.
Code GetFrame(Interp& in, const Value& word, Frame** frame, bool* is_level);

}  // namespace tcl

#endif  // INTERP_VM_CALLS_FRAME_H_
