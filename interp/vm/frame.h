// The call frames that `uplevel` and `info level` count.
#ifndef INTERP_VM_FRAME_H_
#define INTERP_VM_FRAME_H_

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

  VarTable locals;  // Those whose names the compiler did not see.
  List tailcall;    // The command to run in place of returning, if any.
};

// A scope for variables: the global one, a `namespace eval`, or a procedure.
struct Frame {
  bool is_procedure() const { return code != nullptr; }
  FrameExtras& EnsureExtras() {
    if (!extras) extras = New<FrameExtras>();
    return *extras;
  }
  // The register of the local `name`, or null if the compiler gave it none.
  Slot* FindRegister(const Value& name) const;

  Frame* caller = nullptr;  // One level up.
  Namespace* ns = nullptr;
  int level = 0;
  Args words;  // Of the command that made it.
  // While this stays the same, so do the slots that plain names lead to, unless
  // VmRuntime::variable_epoch changes. 0 if nothing has relied on it yet.
  uint64_t variable_key = 0;

  // Only in a procedure's frame:
  const Bytecode* code = nullptr;
  Slot* locals = nullptr;
  Ref<FrameExtras> extras;
  // Null for a plain procedure. A namespace's frame may have one too.
  FrameOwner* owner = nullptr;
};

// What a lambda or a method adds to the frame in which its body runs.
class FrameOwner {
 public:
  // For errorInfo, such as `lambda term "..."`.
  virtual String Describe() const = 0;
  // Adds the keys that `info frame` shows in place of "proc".
  virtual void AddFrameInfo(Dict* /*info*/) const {}
  // The arguments are bound, and the body is about to start. It may fill empty
  // registers with links, and runs no Tcl code.
  virtual void OnEnter(Interp& /*in*/, Frame& /*frame*/) {}
  // The variable to link to a local that has no register and does not exist,
  // or null. Runs no Tcl code.
  virtual VarRef ResolveVariable(Interp& /*in*/, const Value& /*name*/) {
    return {};
  }
  // The names that ResolveVariable knows, which `info vars` lists too.
  virtual List ImpliedVariables() const { return {}; }

 protected:
  ~FrameOwner() = default;
};

// A new level whose variables are those of `ns`, for the life of this object.
class NamespaceFrame {
 public:
  NamespaceFrame(Interp& in, Namespace& ns, Args words,
                 FrameOwner* owner = nullptr);
  ~NamespaceFrame();
  NamespaceFrame(const NamespaceFrame&) = delete;
  NamespaceFrame& operator=(const NamespaceFrame&) = delete;

  // Leaves the frame, and returns `code`. If the namespace was deleted in the
  // meantime, this finishes the job, which may run Tcl code. The destructor
  // leaves the frame too, but then no trace runs.
  Code Leave(Code code);

 private:
  Interp& in_;
  Frame frame_;
  bool has_left_ = false;
};

// Reads a level such as "2" or "#0". If `word` is not one, `*is_level` is false
// and the frame is the caller's. Runs no Tcl code.
Code GetFrame(Interp& in, const Value& word, Frame** frame, bool* is_level);

}  // namespace tcl

#endif  // INTERP_VM_FRAME_H_
