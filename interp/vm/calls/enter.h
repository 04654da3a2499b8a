// Pushes the activation of a procedure. Calls are so frequent that this is
// inlined into each kind of caller. Nothing here runs Tcl code.
#ifndef INTERP_VM_CALLS_ENTER_H_
#define INTERP_VM_CALLS_ENTER_H_

#include <algorithm>
#include <cstddef>
#include <new>
#include <string_view>
#include <utility>

#include "interp/vm/calls/activation.h"
#include "interp/vm/code_cache.h"

namespace tcl {

// The arguments of EnterProc.
struct ProcCall {
  Namespace* ns;
  Args words;       // What `info level` shows.
  size_t skip = 1;  // How many leading words are not arguments.
  // What `wrong # args` shows for the skipped words. If it is empty, the words
  // themselves are shown.
  std::string_view usage_name;
};

// Sets the error for a call that has too many or too few arguments.
[[gnu::cold]] void WrongArgumentCount(Interp& in, const Proc& proc,
                                      const ProcCall& call);

static_assert(sizeof(Slot) == sizeof(Value) && sizeof(Value) == kOperandSize);

// Allocates `header` bytes on the register stack, followed by empty temporaries
// and locals for `code`. Returns the start of the block, and sets `*registers`
// to the first local.
[[gnu::always_inline]] inline char* PushRegisters(Interp& in,
                                                  const Bytecode& code,
                                                  size_t header,
                                                  Value** registers) {
  const size_t count = code.temporary_count + code.local_count;
  char* block = static_cast<char*>(
      in.stack.registers.Push(header + count * sizeof(Value)));
  auto* first = reinterpret_cast<Value*>(block + header);
  // Clears two registers in each iteration. If `count` is odd, the last write
  // goes before the array, into the header. That is safe because the caller
  // constructs the header afterwards.
  for (Value* end = first + count; end > first; end -= 2) {
    new (end - 1) Value();
    new (end - 2) Value();
  }
  *registers = first + code.temporary_count;
  return block;
}

// Constructs the Activation at `block`, and makes it the top entry.
[[gnu::always_inline]] inline Activation* ConstructActivation(
    char* block, Interp& in, Bytecode& code, Value* registers, Proc* proc) {
  CallStack& stack = in.stack;
  auto* activation =
      new (block) Activation{{stack.top, stack.frame, stack.depth,
                              StackEntry::Kind::kActivation, false},
                             /*store_failed=*/false,
                             in,
                             &code,
                             registers,
                             code.instructions.data(),
                             proc,
                             kOk};
  stack.top = activation;
  return activation;
}

// Pushes a frame and an activation for the body of `proc`, and returns the
// activation. If the arguments do not fit, sets the error and returns null.
// `room` bytes are left after the frame.
[[gnu::always_inline]] inline Activation* EnterProc(Interp& in, Proc& proc,
                                                    const ProcCall& call,
                                                    size_t room = 0) {
  CallStack& stack = in.stack;
  Bytecode* code = proc.last_code();
  if (code == nullptr || !IsValid(*code, in, *call.ns)) [[unlikely]] {
    code = &proc.CodeFor(in, *call.ns);
  }
  const Args args = call.words.subspan(call.skip);
  const size_t fixed = proc.fixed_count;
  if (args.size() < proc.min_args || (args.size() > fixed && !proc.is_variadic))
      [[unlikely]] {
    WrongArgumentCount(in, proc,
                       // Copied, so that `call` can stay in registers.
                       ProcCall(call));
    return nullptr;
  }
  Value rest = args.size() > fixed ? List(args.subspan(fixed)).ToValue()
                                   : Value::Empty();

  Value* locals = nullptr;
  char* block = PushRegisters(
      in, *code, sizeof(Activation) + sizeof(Frame) + room, &locals);
  const size_t given = std::min(fixed, args.size());
  for (size_t i = 0; i < given; ++i) new (locals + i) Value(args[i]);
  for (size_t i = given; i < fixed; ++i)
    new (locals + i) Value(proc.parameters[i].default_value);
  if (proc.is_variadic) new (locals + fixed) Value(std::move(rest));
  auto* frame = new (block + sizeof(Activation))
      Frame{.caller = stack.frame,
            .ns = call.ns,
            .level = stack.frame->level + 1,
            .words = call.words,
            .code = code,
            .locals = reinterpret_cast<Slot*>(locals)};
  call.ns->AddRef();
  ++call.ns->active_frames;
  stack.frame = frame;
  return ConstructActivation(block, in, *code, locals, &proc);
}

// Like EnterProc, but gives the frame an Owner, which is made from `arguments`
// and must not throw meanwhile. Returns the frame, or null.
template <typename Owner, typename... Arguments>
[[gnu::always_inline]] inline Frame* EnterOwnedProc(Interp& in, Proc& proc,
                                                    const ProcCall& call,
                                                    Arguments&&... arguments) {
  const Activation* activation = EnterProc(in, proc, call, sizeof(Owner));
  if (activation == nullptr) return nullptr;
  Frame* frame = activation->frame;
  frame->owner = new (frame + 1) Owner(std::forward<Arguments>(arguments)...);
  return frame;
}

}  // namespace tcl

#endif  // INTERP_VM_CALLS_ENTER_H_
