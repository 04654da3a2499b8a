// Procedures: the bodies behind `proc`, `apply` and methods.
#ifndef INTERP_VM_CALLS_PROC_H_
#define INTERP_VM_CALLS_PROC_H_

#include <cstddef>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/calls/frame.h"
#include "interp/vm/calls/location.h"
#include "interp/vm/code.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

class Bytecode;
class Fields;

class Proc final : public RefCounted {
 public:
  struct Parameter {
    Value name;
    Value default_value;  // No value if the argument is required.
  };

  // Creates a procedure, or fails if `parameters` is malformed. If `body` is a
  // literal word of the running command, and `may_be_literal` allows for that,
  // records its location. Runs no Tcl code.
  static Code Create(Interp& in, const Value& parameters, const Value& body,
                     Ref<Proc>* proc, bool may_be_literal = true);

  Proc();
  ~Proc() override;

  // Save and load the procedure as a list of fields; see archive.h.
  Value Save() const;
  static Ref<Proc> Load(Interp& in, Fields saved);

  // Finds or compiles the body's bytecode for `ns`, once last_code() has turned
  // out not to be valid there. Runs no Tcl code.
  Bytecode& CodeFor(Interp& in, Namespace& ns);
  // Takes over the bytecode of `other`, if that has the same parameters and the
  // very same body, and is valid in `ns`. This one must have none yet.
  void ReuseCode(const Proc& other, const Interp& in, const Namespace& ns);
  // The cached bytecode, which may be out of date or null.
  Bytecode* last_code() const { return code_; }

  Vector<Parameter> parameters;
  bool is_variadic = false;  // The last parameter is `args`.
  size_t min_args = 0;
  size_t fixed_count = 0;  // The number of parameters besides `args`.
  Value body;
  Location location;
  // Null for a lambda or a method, and once the command has been deleted.
  Command* command = nullptr;

 private:
  // Whether `code` is this procedure's, and is valid in `ns`.
  bool Fits(const Bytecode* code, const Interp& in, const Namespace& ns) const;

  Bytecode* code_ = nullptr;  // Holds a reference.
};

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

#endif  // INTERP_VM_CALLS_PROC_H_
