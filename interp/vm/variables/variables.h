// Reading and changing variables by name. Every function that takes an Interp
// may run traces, which are Tcl code, unless it says otherwise. Those that
// return kOk leave the result alone.
#ifndef INTERP_VM_VARIABLES_VARIABLES_H_
#define INTERP_VM_VARIABLES_VARIABLES_H_

#include <cstdint>
#include <string_view>

#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/variables/var.h"

namespace tcl {

struct Frame;

// Where the search for a name starts.
enum class VarScope : uint8_t {
  kFrame,      // As a script would have it.
  kGlobal,     // In the global namespace.
  kNamespace,  // In the frame's namespace alone.
};

// The name of a variable or of an array's element.
struct VarName {
  // Splits "array(index)".
  VarName(const Value& text,  // NOLINT(google-explicit-constructor)
          VarScope start = VarScope::kFrame)
      : name(text), scope(start) {
    if (text.str().ends_with(')')) Split();
  }
  VarName(Value array, Value element, VarScope start = VarScope::kFrame)
      : name(std::move(array)), index(std::move(element)), scope(start) {}

  Value name;
  Value index;  // No value, unless it names an element.
  VarScope scope;

 private:
  void Split();
};

inline VarName GlobalVar(std::string_view name) {
  return {Value(name), VarScope::kGlobal};
}

Code GetVar(Interp& in, const VarName& name, Value* value);
// Gives no value, in place of an error.
Value FindVar(Interp& in, const VarName& name);
// `stored`, if given, gets the value that the variable has after its traces.
Code SetVar(Interp& in, const VarName& name, Value value,
            Value* stored = nullptr);
Code UnsetVar(Interp& in, const VarName& name, bool must_exist = true);
bool VarExists(Interp& in, const VarName& name);

// The value of a variable that is set and has no trace, which may be changed on
// the spot; or null. Runs no Tcl code.
Value* FindPlainValue(Interp& in, const VarName& name);

// Changes `target`, in place where it is the sole owner, without running Tcl
// code. `target` is no value if the variable is unset. On an error it must
// still mean what it meant.
using UpdateFunction = Code (*)(Interp& in, Value& target, Args operands);

enum class UpdateRead {
  kNone,       // Runs no read trace.
  kOptional,   // The variable may be unset.
  kIncrement,  // The same, but a bad name is a failure to read, not to set.
  kRequired,   // An unset variable is an error.
};

// Reads, changes and writes a variable, and makes its new value the result.
Code UpdateVar(Interp& in, const VarName& name, UpdateRead read,
               UpdateFunction update, Args operands);

// The slot that a name without an index leads to, or null. It lasts until
// Frame::variable_key or VmRuntime::variable_epoch changes. Runs no Tcl code.
Slot* FindSlot(Interp& in, Frame& frame, const Value& name, VarScope scope);

// The Vars behind a name, after following links.
struct FoundVar {
  VarRef array;  // If the name is an element's.
  VarRef var;
};

// Finds a variable, set or not, and runs no Tcl code. If there is none, it is
// made if `create`. `verb` goes in the error: can't VERB "name": ...
Code LookUpVar(Interp& in, const VarName& name, bool create,
               std::string_view verb, FoundVar* found);
// The same with no error and no creating; `var` is null if there is none.
FoundVar ProbeVar(Interp& in, const VarName& name);

// The namespace variable that `name` means from `context`, set or not, without
// following links; or null. Runs no Tcl code.
VarRef FindNamespaceVar(Interp& in, std::string_view name, Namespace& context,
                        bool search_global);
// The variable `name` of `ns` itself, made unset if need be. Links are not
// followed. Runs no Tcl code.
VarRef EnsureNamespaceVar(Interp& in, Namespace& ns, const Value& name);
// Its full name, or no value if it belongs to no namespace.
Value FullVarName(const Var& var);

// Makes `local`, in the current frame, stand for `target`. Runs no Tcl code.
Code LinkVar(Interp& in, const Value& local, Var& target);
// The same for `other` as `frame` sees it, as `upvar` does.
Code LinkVar(Interp& in, const Value& local, Frame& frame,
             const VarName& other);
// The same for `other` in `ns`, as `namespace upvar` does.
Code LinkVar(Interp& in, const Value& local, Namespace& ns, const Value& other);

// Starts or stops watching. They run no Tcl code.
void AddVarTrace(Var& var, const Ref<VarTrace>& trace);
void RemoveVarTrace(Var& var, VarTrace& trace);

// Runs the traces of `found` for `event`. On failure the error is that of an
// access: can't read "name": ...
Code FireVarTraces(Interp& in, const FoundVar& found, const VarName& name,
                   VarTrace::Event event);

// Unsets every variable of a namespace, or of a frame that has just been left.
void UnsetNamespaceVars(Interp& in, Namespace& ns);
void UnsetTracedLocals(Interp& in, Frame& frame);

}  // namespace tcl

#endif  // INTERP_VM_VARIABLES_VARIABLES_H_
