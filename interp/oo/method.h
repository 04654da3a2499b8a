// Methods, and the calls in which they run.
#ifndef INTERP_OO_METHOD_H_
#define INTERP_OO_METHOD_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/frame.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/proc.h"

namespace tcl::oo {

class Chain;
class Definitions;
class Method;
class Object;

// One step of a call: the method at `index` in `chain` runs for `object`. It
// lives on the native stack, and its maker keeps all that it refers to alive.
struct Call {
  const Method& method() const;
  // The words that are the method's arguments, and those before them.
  Args arguments() const { return words.subspan(skip); }
  Args prefix() const { return words.first(skip); }

  Object& object;
  const Chain& chain;
  size_t index;
  Args words;
  size_t skip;
  bool is_tail_position = false;  // As in ProcCall.
};

// A method that is written in C++. Rows have static storage.
struct NativeMethod {
  std::string_view name;
  bool is_exported;
  size_t min_args;
  size_t max_args;
  std::string_view usage;
  Code (*function)(Interp& in, const Call& call);
  // What `info class methodtype` says, if not `core method: "NAME"`.
  std::string_view type;
};

class Method final : public RefCounted {
 public:
  Method(Definitions& of_declarer, Value method_name);
  ~Method() override;

  // If not, it only records that the name was exported or unexported.
  bool is_implemented() const {
    return proc || native != nullptr || !forward.empty();
  }
  Value TypeName() const;
  // Takes the implementation and visibility of `other`.
  void CopyFrom(const Method& other);

  // Links the declared variables that the body has registers for.
  void LinkVariables(Interp& in, Object& object, Frame& frame) const;

  const Ref<Definitions> declarer;
  Value name;
  bool is_exported;

  // At most one of these is set.
  Ref<Proc> proc;
  List forward;
  const NativeMethod* native = nullptr;

 private:
  // Which registers of `code` hold which of the variables `declared`.
  struct Links {
    struct Link {
      size_t index;
      Value name;
      // Where the last object had it. A class's instances mostly agree.
      size_t position = 0;
    };

    Ref<const Bytecode> code;
    List declared;
    Vector<Link> all;
  };

  void PlanLinks(const Frame& frame) const;

  mutable Links links_;
};

// These run Tcl code.

// Calls the method that `words[1]` names; `is_public` is false through `my`.
Code CallMethod(Interp& in, Object& object, Args words, bool is_public,
                bool is_tail_position = false);
// Runs one step.
Code RunCall(Interp& in, const Call& call);
// Runs the step at `index` of the same chain with other words, or fails if the
// chain has ended.
Code ContinueCall(Interp& in, const Call& call, size_t index, Args words,
                  size_t skip);

// The call that made `frame`, or null if it is not a method's.
const Call* CallOf(const Frame& frame);

// The variable `name` of `object`, after following links.
VarRef ObjectVariable(Interp& in, Object& object, const Value& name);

}  // namespace tcl::oo

#endif  // INTERP_OO_METHOD_H_
