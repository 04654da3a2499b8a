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
  kFrame,      // In the current frame, as for a name in a script.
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
// Like GetVar, but returns no value instead of raising an error.
Value FindVar(Interp& in, const VarName& name);
// `stored`, if given, gets the value that the variable has after its traces.
Code SetVar(Interp& in, const VarName& name, Value value,
            Value* stored = nullptr);
Code UnsetVar(Interp& in, const VarName& name, bool must_exist = true);
bool VarExists(Interp& in, const VarName& name);

// Returns the value of a variable that is set and has no traces, or else null.
// The caller may modify the value through the pointer. Runs no Tcl code.
Value* FindPlainValue(Interp& in, const VarName& name);

// Updates `target`, in place if it is unshared, without running Tcl code.
// `target` is no value if the variable is unset. On an error, its value must be
// unchanged, although its form may differ.
using UpdateFunction = Code (*)(Interp& in, Value& target, Args operands);

// How UpdateVar reads the old value.
enum class UpdateRead {
  kNone,      // Runs no read trace.
  kOptional,  // The variable may be unset.
  // Like kOptional, but a bad name is reported as "can't read", not "can't
  // set".
  kIncrement,
  kRequired,  // An unset variable is an error.
};

// Reads, changes and writes a variable, and makes its new value the result.
Code UpdateVar(Interp& in, const VarName& name, UpdateRead read,
               UpdateFunction update, Args operands);

// Returns the slot of a name that has no index, or null. The pointer is valid
// until Frame::variable_key or VmRuntime::variable_epoch changes. Runs no Tcl
// code.
Slot* FindSlot(Interp& in, Frame& frame, const Value& name, VarScope scope);

// The Vars that a name resolves to, after following links.
struct FoundVar {
  VarRef array;  // Null unless the name is that of an element.
  VarRef var;
};

// Finds a variable, set or not. With `create`, a missing variable is created
// unset. `verb` goes in the error: can't VERB "name": ... Runs no Tcl code.
Code LookUpVar(Interp& in, const VarName& name, bool create,
               std::string_view verb, FoundVar* found);
// Like LookUpVar, but never creates a variable or raises an error. `var` is
// null if there is none.
FoundVar ProbeVar(Interp& in, const VarName& name);

// Returns the namespace variable that `name` means in `context`, set or not, or
// null. Does not follow links. Runs no Tcl code.
VarRef FindNamespaceVar(Interp& in, std::string_view name, Namespace& context,
                        bool search_global);
// Returns the variable `name` of `ns` itself, creating it unset if it is
// missing. Does not follow links. Runs no Tcl code.
VarRef EnsureNamespaceVar(Interp& in, Namespace& ns, const Value& name);
// Returns the qualified name of `var`, or no value if it is in no namespace.
Value FullVarName(const Var& var);

// Links `local`, in the current frame, to `target`. No overload runs Tcl code.
Code LinkVar(Interp& in, const Value& local, Var& target);
// Links `local` to the variable `other` of `frame`, as `upvar` does.
Code LinkVar(Interp& in, const Value& local, Frame& frame,
             const VarName& other);
// Links `local` to the variable `other` of `ns`, as `namespace upvar` does.
Code LinkVar(Interp& in, const Value& local, Namespace& ns, const Value& other);

// Neither of these functions runs Tcl code.
void AddVarTrace(Var& var, const Ref<VarTrace>& trace);
void RemoveVarTrace(Var& var, VarTrace& trace);

// Runs the traces of `found` for `event`. A failure is reported as a failed
// access: can't read "name": ...
Code FireVarTraces(Interp& in, const FoundVar& found, const VarName& name,
                   VarTrace::Event event);

// Unsets every variable of a namespace.
void UnsetNamespaceVars(Interp& in, Namespace& ns);
// Unsets those locals of a frame that may have traces, once it has been left.
void UnsetTracedLocals(Interp& in, Frame& frame);

}  // namespace tcl

#endif  // INTERP_VM_VARIABLES_VARIABLES_H_
