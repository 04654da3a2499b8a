// The instructions that raise and handle errors and other codes.
#include "interp/vm/held_result.h"
#include "interp/vm/return_options.h"
#include "interp/vm/slow_operands.h"
#include "interp/vm/slow_paths.h"

namespace tcl {
namespace {

// A HeldResult in a temporary. It is the cached form of an empty string, which
// no script sees.
struct HeldForm final : RefCounted {
  HeldForm(Interp& in, Code code) : held(in, code) {}

  const HeldResult held;
};

// Returns what Hold put in a temporary, or null if it left a plain result.
const HeldResult* HeldIn(const Value& temporary) {
  const HeldForm* form = temporary.cached<HeldForm>();
  return form == nullptr ? nullptr : &form->held;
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
  const Ref<HeldForm> form = New<HeldForm>(in, code);
  Value box = Value::Empty();
  box.Cache(form.get());
  m.Register(pc->a) = std::move(box);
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

}  // namespace tcl
