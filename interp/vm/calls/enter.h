// Pushes the activation of a procedure. Calls are so frequent that this is
// inlined into each kind of caller. Nothing here runs Tcl code.
#ifndef INTERP_VM_CALLS_ENTER_H_
#define INTERP_VM_CALLS_ENTER_H_

#include <cstddef>
#include <cstring>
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
  // Clears four registers in each iteration. The last one may write before the
  // array, into the header. That is safe because the caller constructs the
  // header afterwards.
  constexpr Value::Word kNull = Value::kNullWord;
  static constexpr Value::Word kFour[] = {kNull, kNull, kNull, kNull};
  static_assert(sizeof(Activation) >= sizeof kFour);
  for (Value* end = first + count; end > first; end -= std::size(kFour))
    std::memcpy(static_cast<void*>(end - std::size(kFour)), kFour,
                sizeof kFour);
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

// Pushes a frame and an activation for `code`, the body of `proc`, and returns
// the activation. Its first locals are copies of `args`, and the rest are
// unset.
[[gnu::always_inline]] inline Activation* PushProc(Interp& in, Proc& proc,
                                                   Bytecode& code,
                                                   const ProcCall& call,
                                                   Args args, size_t room) {
  CallStack& stack = in.stack;
  Value* locals = nullptr;
  char* block = PushRegisters(
      in, code, sizeof(Activation) + sizeof(Frame) + room, &locals);
  for (size_t i = 0; i < args.size(); ++i) new (locals + i) Value(args[i]);
  stack.frame = new (block + sizeof(Activation))
      Frame{.caller = stack.frame,
            .ns = call.ns,
            .level = stack.frame->level + 1,
            .words = call.words,
            .code = &code,
            .locals = reinterpret_cast<Slot*>(locals)};
  call.ns->AddRef();
  ++call.ns->active_frames;
  return ConstructActivation(block, in, code, locals, &proc);
}

// The general case of EnterProc, which also compiles the body, fills in default
// values and `args`, and reports a wrong number of arguments.
Activation* EnterAnyProc(Interp& in, Proc& proc, const ProcCall& call,
                         size_t room);

// Pushes a frame and an activation for the body of `proc`, and returns the
// activation. If the arguments do not fit, sets the error and returns null.
// `room` bytes are left after the frame.
[[gnu::always_inline]] inline Activation* EnterProc(Interp& in, Proc& proc,
                                                    const ProcCall& call,
                                                    size_t room = 0) {
  Bytecode* code = proc.last_code();
  const Args args = call.words.subspan(call.skip);
  if (code == nullptr || args.size() != proc.fixed_count || proc.is_variadic ||
      !IsValid(*code, in, *call.ns)) [[unlikely]] {
    // `call` is copied, so that it can stay in registers otherwise.
    return EnterAnyProc(in, proc, ProcCall(call), room);
  }
  return PushProc(in, proc, *code, call, args, room);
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
