// How a command passes control to Tcl code. call_stack.h has the rule behind
// this.
//
// The code that a Start function returns may be kEntered or kTailcall, and it
// may be meant for an entry that the function has pushed. So its caller must
// return it at once, without looking at it. A command that has more to do
// afterwards first pushes a Continuation.
//
// A command's `args` stay valid until its code reaches the entry that called
// it, so a Continuation can keep a view of them.
#ifndef INTERP_VM_CALLS_CONTROL_H_
#define INTERP_VM_CALLS_CONTROL_H_

#include <cstddef>
#include <initializer_list>
#include <new>
#include <string_view>
#include <utility>

#include "interp/compile/bytecode.h"
#include "interp/value/list.h"
#include "interp/value/value.h"
#include "interp/vm/calls/call_stack.h"
#include "interp/vm/code.h"
#include "interp/vm/interp.h"

namespace tcl {

// The rest of a command, which waits for the Tcl code that it has started.
//
// Its fields are plain data: values, counters, and references to things on the
// heap or lower on the same CallStack, never to the native stack.
class Continuation : public StackEntry {
 public:
  Continuation(const Continuation&) = delete;
  Continuation& operator=(const Continuation&) = delete;

  // Takes the code with which the Tcl code ended. Returns what a Start function
  // or End does. Any other code comes straight back to Resume.
  virtual Code Resume(Interp& in, Code code) = 0;

  // Removes this entry, which must be the top one. Runs no Tcl code.
  virtual void Pop(Interp& in) noexcept {
    in.stack.top = below;
    this->~Continuation();
    in.stack.registers.Pop(this);
  }

 protected:
  explicit Continuation(Kind of_kind = Kind::kContinuation)
      : StackEntry{.kind = of_kind} {}
  virtual ~Continuation() = default;

  // Ends the command with `code`. This destroys the object.
  Code End(Interp& in, Code code) {
    Pop(in);
    return code;
  }
};

// Makes `entry` the top entry, to go on in the current frame and depth.
inline void Link(CallStack& stack, StackEntry& entry) {
  entry.below = std::exchange(stack.top, &entry);
  entry.frame = stack.frame;
  entry.depth = stack.depth;
}

// Pushes a Continuation of type T, followed by `extra` bytes for its own use.
// T's constructor must run no Tcl code.
template <typename T, typename... Arguments>
T& PushWithRoom(Interp& in, size_t extra, Arguments&&... arguments) {
  void* block = in.stack.registers.Push(sizeof(T) + extra);
  T* entry = nullptr;
  const Finally unless_made([&] {
    if (entry == nullptr) in.stack.registers.Pop(block);
  });
  entry = new (block) T(std::forward<Arguments>(arguments)...);
  Link(in.stack, *entry);
  return *entry;
}

template <typename T, typename... Arguments>
T& Push(Interp& in, Arguments&&... arguments) {
  return PushWithRoom<T>(in, 0, std::forward<Arguments>(arguments)...);
}

// ---- Starting Tcl code, in the current frame.

// Starts a script. A list in canonical form runs as one command, without being
// parsed. Any other script caches its bytecode in the value.
Code StartScript(Interp& in, const Value& script);
// Like StartScript, for a script that tclsh would have built as text, as it
// does for a trace.
Code StartCallback(Interp& in, const Value& script);
// Like StartScript, for a script that is a word of the running command. An
// error adds "(ROLE line N)" to errorInfo, unless `role` is empty, or tclsh
// would have inlined the script. `role` must have static storage.
Code StartBody(Interp& in, const Value& body, std::string_view role = "");
// Like StartBody, for a script that was joined from `pieces`, as by `eval`.
Code StartJoined(Interp& in, const Value& script, Args pieces,
                 std::string_view role = "");
// Adds that line for a body that was started without a role, and has failed.
void ExplainBody(Interp& in, std::initializer_list<std::string_view> role);
// Starts the source text of one command of running code, which has
// `lines_before` lines before it. Errors count those lines too. `text` caches
// the bytecode, and must not be evaluated in any other way.
Code StartExcerpt(Interp& in, const Value& text, CodeKind kind,
                  int lines_before);
Code StartExpression(Interp& in, const Value& expression);
// Starts the text of the file `path` as `source` does, `info script` included.
// `normalized` is the path that `info frame` shows.
Code StartFile(Interp& in, const Value& script, const Value& path,
               const Value& normalized, bool is_top_level = false);

// Starts one command, with no substitution. `words` must stay valid until it
// ends. The name is looked up from `context` if that is given, unless `command`
// is. An error is not logged in errorInfo.
Code StartCommand(Interp& in, Args words, Namespace* context = nullptr,
                  Command* command = nullptr);
// Like StartCommand, but keeps `words`, and logs an error.
Code StartLogged(Interp& in, List words, Namespace* context = nullptr);

// Returns the list that an entry of the kind kListScript runs.
const List& ListScriptOf(const StackEntry& entry);

// The arguments of StartForwarding.
struct Forwarding {
  Args words;      // The original call.
  size_t removed;  // How many of its first words to replace.
  Args prefix;     // The words that replace them.
  // What `wrong # args` shows for the removed words. If it is empty, the words
  // themselves are shown.
  Args shown;
  // The namespace in which to look the command up; null for the current one.
  Namespace* context = nullptr;
  Command* command = nullptr;  // The command, if it is known already.
};

// Replaces the first words of a call and starts the resulting command, for
// ensembles, aliases and the like. An error is not logged, and `wrong # args`
// shows the original words.
Code StartForwarding(Interp& in, const Forwarding& forwarding);

// A Continuation with a frame whose variables are those of a namespace, as for
// `namespace eval`.
class NamespaceScope : public Continuation {
 public:
  // The frame becomes the current one. `words` are what `info level` shows.
  NamespaceScope(Interp& in, Namespace& ns, Args words);
  // Leaves the frame. If the namespace was deleted while the frame ran, this
  // completes the deletion, which may run Tcl code.
  Code Resume(Interp& in, Code code) final;

  ~NamespaceScope() override;

 protected:
  // Adds to errorInfo, when the code that ran in the frame has failed.
  virtual void Explain(Interp& /*in*/) {}
  Namespace& ns() const { return *scope_.ns; }

 private:
  Frame scope_;
};

// ---- Calling Tcl code from C++.

// The entry for a C++ function that waits for Tcl code. Unless the native stack
// is a borrowed one (see coroutine.h), that code cannot yield.
class NativeCall : public StackEntry {
 public:
  explicit NativeCall(Interp& in);
  // If Stopped is thrown, this pops the entries that are still above it.
  ~NativeCall();
  NativeCall(const NativeCall&) = delete;
  NativeCall& operator=(const NativeCall&) = delete;

  // Takes what a Start function returned, runs all that it started, and returns
  // the final code.
  Code Finish(Code code);

  Code result = kOk;  // Set by the dispatch loop.

 private:
  Interp& in_;
  const bool bars_yield_;
};

// Calls `start`, which returns as a Start function does, and runs all that it
// starts.
template <typename Start>
Code RunToEnd(Interp& in, const Start& start) {
  NativeCall call(in);
  return call.Finish(start());
}

// Pops the top entry, whatever its state. Runs no Tcl code.
void AbandonTop(Interp& in) noexcept;

// Gives back the running command's level of the recursion limit, if tclsh would
// have inlined it. Call it before pushing anything; see HidesErrorsOfBodies.
void TakeNoLevelIfInlined(Interp& in);

// Sets the error for exceeding the recursion limit, and returns kError.
Code TooDeep(Interp& in);

}  // namespace tcl

#endif  // INTERP_VM_CALLS_CONTROL_H_
