// Procedures: the bodies behind `proc`, `apply` and methods.
#ifndef INTERP_VM_PROC_H_
#define INTERP_VM_PROC_H_

#include <cstddef>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"
#include "interp/vm/frame.h"
#include "interp/vm/location.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

class Bytecode;
class Fields;

class Proc final : public RefCounted {
 public:
  struct Parameter {
    Value name;
    Value default_value;  // No value, if it is required.
  };

  // Checks the parameters, and runs no Tcl code. If `body` is a literal word of
  // the running command, the Proc remembers where it stands.
  static Code Create(Interp& in, const Value& parameters, const Value& body,
                     Ref<Proc>* proc);

  Proc();
  ~Proc() override;

  // As in archive.h.
  Value Save() const;
  static Ref<Proc> Load(Interp& in, Fields saved);

  // The body, compiled to run in `ns`. Runs no Tcl code.
  Bytecode& CodeFor(Interp& in, Namespace& ns);
  // What CodeFor last gave, which may be out of date; or null.
  Bytecode* last_code() const { return code_; }

  Vector<Parameter> parameters;
  bool is_variadic = false;  // The last parameter is `args`.
  size_t min_args = 0;
  Value body;
  Location location;
  Command* command = nullptr;  // If it is a plain procedure that still has one.

 private:
  Bytecode* code_ = nullptr;  // Counted.
};

struct ProcCall {
  Namespace* ns;
  Args words;       // What `info level` shows.
  size_t skip = 1;  // How many of them are not arguments.
  FrameOwner* owner = nullptr;
  // What stands for the skipped words in `wrong # args`, if not themselves.
  std::string_view usage_name;
  // Set it if the caller is a Command::Invoke that returns the code at once.
  // A `tailcall` is then left to that command's caller, and takes no stack.
  bool is_tail_position = false;
};

// Runs Tcl code: the body, in a new frame.
Code CallProc(Interp& in, Proc& proc, const ProcCall& call);

class ProcCommand final : public Command {
 public:
  explicit ProcCommand(Ref<Proc> body)
      : Command(Kind::kProc), proc(std::move(body)) {
    proc->command = this;
  }
  ~ProcCommand() override { Clear(); }

  Code Invoke(Interp& in, Args words) override;
  Value Save(Saver& saver) const override;
  void Clear() noexcept override {
    if (proc) proc->command = nullptr;
    proc = nullptr;
  }

  Ref<Proc> proc;
};

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedProcCommand;

}  // namespace tcl

#endif  // INTERP_VM_PROC_H_
