// The instructions that raise and handle errors and other codes.
#include "interp/vm/dict_binding.h"
#include "interp/vm/held_result.h"
#include "interp/vm/instructions/slow_operands.h"
#include "interp/vm/instructions/slow_paths.h"
#include "interp/vm/return_options.h"

namespace tcl {
namespace {

// A T in a temporary, as the cached form of an empty string that no script
// sees.
template <typename T>
struct Box final : RefCounted {
  explicit Box(T of_content) : content(std::move(of_content)) {}

  const T content;
};

template <typename T>
Value Boxed(T content) {
  const Ref<Box<T>> box = New<Box<T>>(std::move(content));
  Value value = Value::Empty();
  value.Cache(box.get());
  return value;
}

// Returns what Hold put in a temporary, or null if it left a plain result.
const HeldResult* HeldIn(const Value& temporary) {
  const auto* box = temporary.cached<Box<HeldResult>>();
  return box == nullptr ? nullptr : &box->content;
}

// Raises a code that was caught earlier. An error's errorInfo is complete, so
// the command that caught it is not added.
Pc RaiseAgain(Activation& act, Code code) {
  if (code == kError) act.in.completion.is_logged = true;
  return Raise(act, code);
}

}  // namespace

Pc Fail(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  act.in.Error(m.Raw(pc->a), pc->b == kNoOperand ? Value() : m.Raw(pc->b));
  if (pc->c != kNoOperand) act.in.AddErrorInfo(m.Raw(pc->c).str());
  return Raise(act, kError);
}

Pc Caught(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Interp& in = act.in;
  const Code code = std::exchange(act.status, kOk);
  if (pc->c != kNoOperand)
    m.Register(pc->c) = GetReturnOptions(in, code).ToValue();
  if (pc->a != kNoOperand && code != kOk) m.Register(pc->a) = in.result();
  m.Register(pc->b) = Value::Int(code);
  if (code == kError) in.AddErrorInfo("");
  in.ResetResult();
  return pc + 1;
}

Pc JumpIfRaised(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const Value& prefix = m.Raw(pc->c);
  const bool matches = act.status == m.Raw(pc->b).small_int() &&
                       (prefix.form() != Form::kList ||
                        ErrorCodeStartsWith(act.in, List::Of(prefix)));
  return matches ? m.Jump(pc) : pc + 1;
}

Pc Hold(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Interp& in = act.in;
  const Code code = std::exchange(act.status, kOk);
  if (pc->n != 0 && code == kOk && !in.completion.has_details) return pc + 1;
  if (code == kOk && pc->b != kNoOperand) in.Ok(std::move(m.Register(pc->b)));
  m.Register(pc->a) = Boxed(HeldResult(in, code));
  return pc + 1;
}

Pc ReadHeld(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const HeldResult& held = *HeldIn(m.Register(pc->b));
  const Pc next = m.Result(pc, held.result());
  if (next == &kUnwind || pc->c == kNoOperand) return next;
  return m.Store(pc, pc->c, held.Options(act.in), next);
}

Pc Release(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const Value box = std::move(m.Register(pc->b));
  const HeldResult* held = HeldIn(box);
  if (held == nullptr) return pc + 1;
  const Code code = held->Release(act.in);
  if (code != kOk) return RaiseAgain(act, code);
  Value result = act.in.TakeResult();
  return pc->a == kNoOperand ? pc + 1 : m.Result(pc, std::move(result));
}

Pc Reraise(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  if (pc->b == kNoOperand) return RaiseAgain(act, act.status);
  const HeldResult plain;
  const HeldResult* held = HeldIn(m.Register(pc->b));
  return RaiseAgain(
      act, (held != nullptr ? *held : plain).Supersede(act.in, act.status));
}

Pc BindDict(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  Interp& in = act.in;
  const StackWords words(in.stack.registers, pc->c);
  TCL_OR_RAISE(act, ReadAll(m, pc->b, words.words()));
  DictBinding binding;
  TCL_OR_RAISE(act, pc->n != 0 ? binding.BindKeys(in, words.words())
                               : binding.BindAll(in, words.words()));
  m.Register(pc->a) = Boxed(std::move(binding));
  return pc + 1;
}

Pc UnbindDict(Activation& act, Pc pc) {
  const Machine m = At(act, pc);
  const Value box = std::move(m.Register(pc->b));
  TCL_OR_RAISE(act, box.cached<Box<DictBinding>>()->content.WriteBack(act.in));
  return act.status == kOk ? pc + 1 : RaiseAgain(act, act.status);
}

}  // namespace tcl
