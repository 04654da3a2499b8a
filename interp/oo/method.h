// Methods, and the calls in which they run.
#ifndef INTERP_OO_METHOD_H_
#define INTERP_OO_METHOD_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/value/dict.h"
#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/calls/frame.h"
#include "interp/vm/calls/proc.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl::oo {

class Chain;
class Definitions;
class Method;
class Object;

// One step of a call: the method at `index` in `chain` runs for `object`. The
// creator of a Call keeps alive everything that it refers to.
struct Call {
  const Method& method() const;
  // The method's arguments, and the words of the command that precede them.
  Args arguments() const { return words.subspan(skip); }
  Args prefix() const { return words.first(skip); }

  Object& object;
  const Chain& chain;
  size_t index;
  Args words;
  size_t skip;
};

// A Call that keeps its object and its chain alive, for an entry of the call
// stack. It also turns the object's filters off if the step needs that.
class HeldCall : public Call {
 public:
  explicit HeldCall(const Call& call) noexcept;
  ~HeldCall();
  HeldCall(const HeldCall&) = delete;
  HeldCall& operator=(const HeldCall&) = delete;

 private:
  bool was_filtering_;
};

// A method that is written in C++. Instances must have static storage. The
// function returns as those of control.h do, and `call` stays valid until all
// that it starts has ended.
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

// An entry in the method table of a class or object.
class Method final : public RefCounted {
 public:
  Method(Definitions& of_declarer, Value method_name);
  ~Method() override;

  // False for an entry that only records that its name was exported or
  // unexported.
  bool is_implemented() const {
    return proc || native != nullptr || !forward.empty();
  }
  Value TypeName() const;
  // Removes the implementation, and restores the visibility that the name has
  // by default.
  void Reset();
  // Copies the implementation and visibility of `other`.
  void CopyFrom(const Method& other);

  // For each declared variable that has a register in `frame`, links that
  // register to the variable of `object`.
  void LinkVariables(Interp& in, Object& object, Frame& frame) const;

  const Ref<Definitions> declarer;
  Value name;
  bool is_exported;

  // At most one of these is set.
  Ref<Proc> proc;
  List forward;
  const NativeMethod* native = nullptr;

 private:
  // Caches which registers of the code hold which of the variables in
  // `declared`.
  struct Links {
    struct Link {
      size_t index;
      Value name;
      // An inline cache: where the variable is in the table of the last
      // object that ran the method. Instances of one class mostly have the same
      // layout.
      size_t hint = 0;
    };

    uint64_t code_id = 0;
    List declared;
    Vector<Link> all;
  };

  void PlanLinks(const Frame& frame) const;

  mutable Links links_;
};

// These three start Tcl code, as the functions of control.h do.

// Starts the method that `words[1]` names. `is_public` is false for a call
// through `my`.
Code StartMethod(Interp& in, Object& object, Args words, bool is_public);
// Starts the method at `call.index` in the chain.
Code StartCall(Interp& in, const Call& call);
// Starts the step at `index` in the chain of `call`, with new words. Fails if
// `index` is past the end of the chain.
Code StartNext(Interp& in, const Call& call, size_t index, Args words,
               size_t skip);

// Attaches a Call to a frame, for `self` and `next`.
class CallFrame : public FrameOwner {
 public:
  explicit CallFrame(const Call& running) : call(running) {}

  String Describe() const override;
  void AddFrameInfo(Dict* info) const override;

  const HeldCall call;
};

// Returns the call that created `frame`, or null if it is not a method's frame.
const Call* CallOf(const Frame& frame);

// Returns the variable `name` of `object`, created if need be, after following
// links.
VarRef ObjectVariable(Interp& in, Object& object, const Value& name);

}  // namespace tcl::oo

#endif  // INTERP_OO_METHOD_H_
