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
#include "interp/vm/code.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/frame.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/command.h"
#include "interp/vm/namespaces/namespace.h"
#include "interp/vm/register_stack.h"

namespace tcl {

struct Activation;
struct Rewrite;
class VmRuntime;

// All that a script leaves behind besides its Code. Copying it saves it.
struct Completion {
  Value result = Value::Empty();
  // False only if all that follows is as it starts.
  bool has_details = false;

  // What kReturn becomes, after how many levels.
  Code return_code = kOk;
  int return_level = 1;
  Dict options;  // The other options that `return` was given.

  Value error_info;  // No value until the first command is logged.
  Value error_code;  // No value for NONE.
  List error_stack;
  int error_line = 1;
  bool is_logged = false;  // errorInfo already shows the command that failed.
};

struct CallStack;

// The part of an interpreter of which each coroutine has its own.
struct CallState {
  Frame* frame = nullptr;            // Whose variables are in use.
  Activation* activation = nullptr;  // The innermost running bytecode.
  int depth = 0;                     // Of nested evaluations.
  const Rewrite* rewrite = nullptr;
  Command* coroutine = nullptr;        // The one that this stack belongs to.
  const CallStack* resumer = nullptr;  // The one that waits for it to yield.
  // While this is not 0, `yield` is an error. See YieldBarrier.
  int yield_barriers = 0;
  // The Interp::scope_epoch at which its running code was last checked.
  uint64_t checked_epoch = 0;
};

struct CallStack : CallState {
  RegisterStack registers;
};

// A call that goes on as another, for Interp::Forward.
struct Forwarding {
  Args words;      // The call as it came.
  size_t removed;  // How many of its first words to replace,
  Args prefix;     // and with what.
  // What `wrong # args` shows for the removed words, if not themselves.
  Args shown;
  Namespace* context = nullptr;  // Where to look the command up, if not here.
  Command* command = nullptr;    // The command, if it is known already.
  // As in ProcCall.
  bool is_tail_position = true;
};

// Lets a child interpreter's limits watch it run.
class Watchdog {
 public:
  // Called before each command and at each turn of a loop, in place of the
  // fast paths. May run Tcl code in other interpreters.
  virtual Code Check(Interp& in) = 0;
  // The same for a command that waits. It always looks at the clock.
  virtual Code CheckWhileWaiting(Interp& in) = 0;
  // Whether it would end a wait that nothing else ends.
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

  // A command family's state for this interpreter, made on first use.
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

  // ---- Errors. None of these runs Tcl code, but for ResetResult.

  // Begins a new error, with errorCode `code`, and returns kError.
  [[gnu::cold]] Code Error(std::string_view message,
                           std::initializer_list<std::string_view> code = {});
  [[gnu::cold]] Code Error(Value message, Value code);
  // `wrong # args: should be "SHOWN USAGE"`. `shown` is the first words of the
  // command, such as args.first(1), and not a copy of them.
  [[gnu::cold]] Code WrongArgs(Args shown, std::string_view usage);

  void SetErrorCode(std::initializer_list<std::string_view> code);
  // Adds to errorInfo; `text` usually starts with "\n    (".
  void AddErrorInfo(std::string_view text);
  // Adds "\n    (WHAT line N)", after a script has failed.
  void AddErrorLine(std::string_view what);
  // Adds "while executing" or "invoked from within", and `command`.
  void LogCommand(std::string_view command);

  // Forgets the result and all details, as whoever handles an error or a
  // `return` must. An error is first copied to ::errorInfo and ::errorCode.
  void ResetResult() {
    if (completion.has_details) ForgetDetails();
    completion.result = Value::Empty();
  }

  // ---- Running Tcl code, in the current frame. Each leaves a result.

  // A list that has no string runs as one command, and is not parsed. Any other
  // script keeps its compiled form in the value.
  Code Eval(const Value& script);
  Code EvalGlobal(const Value& script);
  // Eval for a word of the running command. An error gains "(WHAT line N)",
  // unless tclsh would have compiled the word in line and so not show that.
  Code EvalBody(const Value& body, std::string_view what) {
    return EvalBody(body, {what});
  }
  // The same, with WHAT in pieces, which are joined only if need be.
  Code EvalBody(const Value& body,
                std::initializer_list<std::string_view> what);
  // Runs the text of the file `path` as `source` does, `info script` included.
  // `normalized` is the path that `info frame` shows.
  Code EvalFile(const Value& script, const Value& path, const Value& normalized,
                bool is_top_level = false);
  // Runs a script that comes from the host. As in tclsh, its own commands are
  // not compiled in line, errorInfo shows each command that encloses the one
  // that failed, and `top_level` decides what becomes of other codes.
  Code EvalTopLevel(const Value& script);
  // Applies `top_level` to the code with which something outermost has ended.
  // Runs no Tcl code.
  Code SettleTopLevel(Code code);
  Code EvalExpr(const Value& expression);
  Code EvalCondition(const Value& expression, bool* holds);

  // Runs one command, with no substitution. The name is looked up from
  // `context`, if that is given. An error is logged in errorInfo.
  Code Invoke(Args words, Namespace* context = nullptr);
  Code Invoke(std::initializer_list<Value> words) {
    return Invoke(Args(words.begin(), words.size()));
  }
  // The same, but an error is not logged, and the command may be given.
  Code InvokeUnlogged(Args words, Namespace* context = nullptr,
                      Command* command = nullptr);
  // For ensembles, aliases and the like: an unlogged call in which
  // `wrong # args` shows the original words.
  Code Forward(const Forwarding& forwarding);
  // InvokeUnlogged, but it may leave a `tailcall` pending.
  Code Dispatch(Args words, Namespace* context, Command* command);
  // Runs the `tailcall` that a command in tail position may have left, and
  // returns the final code.
  Code FinishTailcalls(Code code) {
    return pending_tailcall.empty() ? code : RunTailcalls(code);
  }

  // ---- Life.

  // Deletes all commands, variables and state, running traces and destructors.
  // Code that is still running in it fails at its next command.
  void Delete();
  // The same with no Tcl code run. One of the two must come before the last
  // reference goes, and nothing may be running when this one is called.
  void Discard() noexcept;

  // Exchanges `stack` with a coroutine's, to enter or leave it.
  void SwapStack(CallStack& other) noexcept;

  // Whether commands must go one by one through InvokeUnlogged, with nothing
  // compiled in line. Call NoteWatchersChanged after changing what it reads.
  bool is_watched() const {
    return !step_traces.empty() || watchdog != nullptr || is_deleted;
  }
  // Drops all compiled code and all that call sites remember.
  void NoteWatchersChanged() noexcept;

  // Whether this built-in member is being named for the first time.
  bool IsUnusedBuiltin(size_t number) const {
    return (used_builtins_[number / 64] >> (number % 64) & 1) == 0;
  }
  void MarkBuiltinUsed(size_t number) {
    NoteStructureChanged();
    used_builtins_[number / 64] |= uint64_t{1} << (number % 64);
  }

  Completion completion;
  CallStack stack;
  Extensions extensions;

  Interp* parent;  // Null for the session's own, and once it is deleted.
  bool is_safe = false;
  bool is_deleted = false;
  // While this is set, `catch` and `try` let every error pass.
  bool is_unwinding = false;
  // What the outermost script may end with, besides kOk and kError.
  enum class Accepts : uint8_t { kNothing, kReturn, kAnything };
  Accepts top_level = Accepts::kReturn;
  int recursion_limit = 1000;
  int64_t command_count = 0;
  Value script_path = Value::Empty();  // `info script`.
  List last_error_stack;               // `info errorstack`.

  CommandTable hidden_commands;
  Vector<Ref<Namespace>> dying_namespaces;
  Vector<Ref<CommandTrace>> step_traces;  // Those that are in force.
  Watchdog* watchdog = nullptr;

  // The namespace's name and the words of a `tailcall` that is due.
  List pending_tailcall;
  // The Namespace::inline_scope of those that shadow no built-in command.
  uint64_t plain_scope;
  // Changes whenever any Namespace::inline_scope does.
  uint64_t scope_epoch = 0;

 private:
  void ForgetDetails();
  Code RunTailcalls(Code code);
  Code InvokeUnknown(Args words, Namespace& context);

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

// Forbids `yield` in Tcl code whose caller cannot be left suspended, because it
// has changed shared state that it means to put back.
class YieldBarrier : ScopedValue<int> {
 public:
  explicit YieldBarrier(Interp& in)
      : ScopedValue(in.stack.yield_barriers, in.stack.yield_barriers + 1) {}
};

// Sets the completion aside while other Tcl code runs, and then puts it back.
class SavedCompletion {
 public:
  explicit SavedCompletion(Interp& in)
      : in_(&in), saved_(std::exchange(in.completion, {})) {}
  ~SavedCompletion() {
    if (in_ != nullptr) in_->completion = std::move(saved_);
  }
  SavedCompletion(const SavedCompletion&) = delete;
  SavedCompletion& operator=(const SavedCompletion&) = delete;

  // Keeps the new completion instead.
  void Dismiss() { in_ = nullptr; }

 private:
  Interp* in_;
  Completion saved_;
};

}  // namespace tcl

#endif  // INTERP_VM_INTERP_H_
