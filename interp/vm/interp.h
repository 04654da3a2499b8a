// One Tcl interpreter, as commands see it.
//
// A method that runs Tcl code can pause, fail, delete any command, namespace or
// interpreter, and change any variable. Across such a call, hold Values, Lists
// and Refs rather than plain pointers.
#ifndef INTERP_VM_INTERP_H_
#define INTERP_VM_INTERP_H_

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <utility>

#include "interp/runtime/extension.h"
#include "interp/value/dict.h"
#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/calls/call_stack.h"
#include "interp/vm/calls/frame.h"
#include "interp/vm/code.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/command.h"
#include "interp/vm/namespaces/namespace.h"

namespace tcl {

class VmRuntime;

// The result, return options and error state that a script leaves besides its
// Code. Copying the struct saves all of that state.
struct Completion {
  Value result = Value::Empty();
  // If false, the fields below need no resetting.
  bool has_details = false;

  // The -code and -level of `return`: kReturn turns into `return_code` after it
  // has left `return_level` procedures.
  Code return_code = kOk;
  int return_level = 1;
  Dict options;  // The other options that `return` was given.

  Value error_info;  // No value until the first command is logged.
  Value error_code;  // No value for NONE.
  List error_stack;
  int error_line = 1;
  bool is_logged = false;  // errorInfo already shows the command that failed.
};

// The hook through which resource limits and cancellation check a running
// interpreter.
class Watchdog {
 public:
  // Called before each command and on each loop iteration. May run Tcl code in
  // other interpreters.
  virtual Code Check(Interp& in) = 0;
  // Like Check, for a command that is waiting. It always reads the clock,
  // whatever the limit's granularity.
  virtual Code CheckWhileWaiting(Interp& in) = 0;
  // Whether there is a time limit, which would end an otherwise endless wait.
  virtual bool has_deadline() const = 0;

 protected:
  ~Watchdog() = default;
};

class Interp final : public RefCounted {
 public:
  Interp(VmRuntime& runtime, Interp* parent);
  ~Interp() override;

  VmRuntime& runtime() const { return runtime_; }
  Namespace& global_namespace() const { return *global_namespace_; }
  Frame& global_frame() { return global_frame_; }
  Frame& frame() const { return *stack.frame; }
  Namespace& current_namespace() const { return *stack.frame->ns; }

  // Returns a command family's state for this interpreter, which is created on
  // first use.
  template <typename T>
  T& State() {
    return extensions.Get<T>(*this);
  }

  // ---- Results. Each Ok sets the result and returns kOk.

  Code Ok() { return Ok(Value::Empty()); }
  Code Ok(Value value) {
    completion.result = std::move(value);
    return kOk;
  }
  Code Ok(std::string_view text) { return Ok(Value(text)); }
  Code Ok(List list) { return Ok(std::move(list).ToValue()); }
  Code Ok(Dict dict) { return Ok(std::move(dict).ToValue()); }
  template <std::integral Integer>
  Code Ok(Integer n) {
    return Ok(Value::Int(static_cast<int64_t>(n)));
  }
  Code Ok(double d) { return Ok(Value::Double(d)); }

  const Value& result() const { return completion.result; }
  Value TakeResult() {
    return std::exchange(completion.result, Value::Empty());
  }

  // ---- Errors. Of these methods, only ResetResult can run Tcl code.

  // Begins a new error, with errorCode `code`, and returns kError.
  [[gnu::cold]] Code Error(std::string_view message,
                           std::initializer_list<std::string_view> code = {});
  [[gnu::cold]] Code Error(Value message, Value code);
  // Fails with `wrong # args: should be "SHOWN USAGE"`. `shown` must be a view
  // of the command's first words, such as args.first(1), and not a copy: a
  // forwarded call is recognised by the address of its words.
  [[gnu::cold]] Code WrongArgs(Args shown, std::string_view usage);

  void SetErrorCode(std::initializer_list<std::string_view> code);
  // Adds to errorInfo; `text` usually starts with "\n    (".
  void AddErrorInfo(std::string_view text);
  // Adds "\n    (WHAT line N)", after a script has failed.
  void AddErrorLine(std::string_view what);
  // Adds "while executing" or "invoked from within", and `command`.
  void LogCommand(std::string_view command);

  // Clears the result and the rest of the completion. Code that handles an
  // error or a `return` must call this. An error is first copied to ::errorInfo
  // and ::errorCode, which may run traces.
  void ResetResult() {
    if (completion.has_details) FlushDetails();
    completion.result = Value::Empty();
  }

  // ---- Running Tcl code to its end, in the current frame. Each leaves a
  // result. These nest on the native stack, and the code cannot yield unless
  // the stack is a borrowed one. A command that only passes control on to Tcl
  // code uses the functions of control.h instead.

  Code Eval(const Value& script);
  Code EvalGlobal(const Value& script);
  // Runs a script that comes from the host. As in tclsh, its own commands are
  // not inlined, and errorInfo shows each command that encloses the one that
  // failed. `top_level` decides how codes besides kOk and kError are treated.
  Code EvalTopLevel(const Value& script);
  // Converts the code of an outermost script or command as `top_level`
  // requires: a code that is not accepted becomes an error. Runs no Tcl code.
  Code SettleTopLevel(Code code);
  Code EvalExpr(const Value& expression);

  // Runs one command, with no substitution. The name is looked up from
  // `context`, if that is given. An error is logged in errorInfo.
  Code Invoke(Args words, Namespace* context = nullptr);
  Code Invoke(std::initializer_list<Value> words) {
    return Invoke(Args(words.begin(), words.size()));
  }
  // Like Invoke, but does not log an error. If `command` is given, it is called
  // without a lookup.
  Code InvokeUnlogged(Args words, Namespace* context = nullptr,
                      Command* command = nullptr);

  // ---- Lifetime.

  // Deletes all commands, variables and state, running traces and destructors.
  // Code that is still running in it fails at its next command.
  void Delete();
  // Like Delete, but runs no Tcl code, and nothing may be running in the
  // interpreter. Delete or Discard must be called before the last reference is
  // dropped.
  void Discard() noexcept;

  // Exchanges `stack` with a coroutine's, to enter or leave it.
  void SwapStack(CallStack& other) noexcept {
    stack.Swap(other);
    if (stack.checked_invalidations != invalidations) [[unlikely]] {
      DeoptimizeStack();
    }
  }

  // Whether every command must go through StartCommand.
  bool is_watched() const { return !step_traces.empty() || is_deleted; }
  // Whether a command that runs at `depth` would exceed the recursion limit.
  bool IsTooDeep(int depth) const {
    return depth + stack.outer_depth > recursion_limit;
  }
  // Invalidates all compiled code, and deoptimises the code that is running.
  // Call it after changing anything that CompileOptions depends on.
  void InvalidateCompiledCode() noexcept;
  // Call this when a script may have traced the reading of a variable.
  void ExpectReadTraces() noexcept;
  // Call this when `step_traces` has become empty, or has ceased to be. The
  // code that was compiled without step traces is kept.
  void OnSteppingChanged() noexcept;

  // Whether this interpreter has never created the built-in with this
  // BuiltinNamespace::Member::number. A used built-in is not created again, so
  // one that a script deletes stays deleted.
  bool IsUnusedBuiltin(size_t number) const {
    return (used_builtins_[number / 64] >> (number % 64) & 1) == 0;
  }
  void MarkBuiltinUsed(size_t number) {
    MarkStructureDirty();
    used_builtins_[number / 64] |= uint64_t{1} << (number % 64);
  }

  Completion completion;
  CallStack stack;
  Extensions extensions;

  Interp* parent;  // Null for the root interpreter, and after deletion.
  bool is_safe = false;
  bool is_deleted = false;
  // While this is set, `catch` and `try` catch no errors.
  bool is_unwinding = false;
  // The codes that the outermost script may end with, besides kOk and kError.
  enum class Accepts : uint8_t { kNothing, kReturn, kAnything };
  Accepts top_level = Accepts::kReturn;
  int recursion_limit = 1000;
  int64_t command_count = 0;
  Value script_path = Value::Empty();  // `info script`.
  List last_error_stack;               // `info errorstack`.

  CommandTable hidden_commands;
  Vector<Ref<Namespace>> dying_namespaces;
  Vector<Ref<CommandTrace>> step_traces;  // The active step traces.
  Watchdog* watchdog = nullptr;

  // The queue of deleted coroutines whose stacks are being freed.
  Coroutine* abandoned_coroutines = nullptr;
  // Like Namespace::shadowed, for all namespaces. It has kDeferredReadsBit once
  // a script has traced the reading of a variable.
  uint64_t shadowed = 0;

  // What kTailcall stands for: the name of a namespace, followed by the words
  // of a command.
  List tailcall;
  // The Namespace::lookup_stamp of absolute names, which mean the same in every
  // namespace.
  const uint64_t absolute_stamp;
  // Bytecode is valid only if its `epoch` equals this. It is odd while there
  // are step traces.
  uint64_t code_epoch;
  // Changes whenever some bytecode may have ceased to be valid.
  uint64_t invalidations = 0;

 private:
  void FlushDetails();
  void DeoptimizeStack() noexcept;

  VmRuntime& runtime_;
  uint64_t used_builtins_[kMaxBuiltins / 64] = {};
  Ref<Namespace> global_namespace_;
  Frame global_frame_;
};

// Makes `frame` the one whose variables are in use, as `uplevel` does.
class FrameScope : ScopedValue<Frame*> {
 public:
  FrameScope(Interp& in, Frame& frame) : ScopedValue(in.stack.frame, &frame) {}
};

// Forbids `yield` for the life of this object, even on a borrowed stack. It is
// for C++ code that has temporarily changed shared state, and so must not be
// left suspended.
class YieldBarrier : ScopedValue<int> {
 public:
  explicit YieldBarrier(Interp& in)
      : ScopedValue(in.stack.yield_barriers, in.stack.yield_barriers + 1) {}
};

// Saves and clears the completion while other Tcl code runs. The destructor
// restores it.
class SavedCompletion {
 public:
  explicit SavedCompletion(Interp& in)
      : in_(&in), saved_(std::exchange(in.completion, {})) {}
  ~SavedCompletion() {
    if (in_ != nullptr) in_->completion = std::move(saved_);
  }
  SavedCompletion(const SavedCompletion&) = delete;
  SavedCompletion& operator=(const SavedCompletion&) = delete;

  // Cancels the restore, so that the new completion is kept.
  void Dismiss() { in_ = nullptr; }

 private:
  Interp* in_;
  Completion saved_;
};

}  // namespace tcl

#endif  // INTERP_VM_INTERP_H_
