#include "interp/vm/calls/coroutine.h"

#include <utility>

#include "interp/runtime/fiber.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/instructions/unwind.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

// Counts the calls in progress that found no native stack to borrow.
struct StackShortage final : Transient {
  int calls = 0;
};

}  // namespace

class Coroutine::BorrowedStack final : public RefCounted, public Fiber {
 public:
  BorrowedStack(Runtime& runtime, std::function<Code()> function)
      : Fiber(runtime), function_(std::move(function)) {}

  Code code = kOk;  // What the function returned.

 private:
  void Run() override { code = function_(); }

  const std::function<Code()> function_;
};

// Runs the injected commands, the newest first, until one fails.
class Coroutine::Injection final : public Continuation {
 public:
  Code Resume(Interp& in, Code code) override {
    List& waiting = in.stack.coroutine->injected_;
    if (code != kOk || waiting.empty()) return End(in, code);
    List words = List::Of(waiting.back());
    waiting.Replace(waiting.size() - 1, 1, {});
    return StartLogged(in, std::move(words));
  }
};

Coroutine::Coroutine(Interp& in)
    : Command(Command::Kind::kCoroutine), in_(in) {}
Coroutine::~Coroutine() = default;

Code Coroutine::Start(Args words, Namespace& context) {
  {
    // If a stop keeps the coroutine from starting, remove its command.
    const Finally unless_started([this] {
      if (body_.empty()) DiscardCommand(*this);
    });
    body_ = List(words);
  }
  // As in tclsh, the body takes no level besides that of the resuming command.
  stack_.depth = -1;
  stack_.frame = &in_.global_frame();
  stack_.coroutine = this;
  Link(stack_, *this);
  SwitchIn();
  return StartCommand(in_, body_.elements(), &context);
}

Code Coroutine::Invoke(Interp& in, Args words) {
  if (!is_suspended()) {
    return in.Error(Cat("coroutine \"", words[0], "\" is already running"),
                    {"TCL", "COROUTINE", "BUSY"});
  }
  if (state_ == State::kInYieldto) {
    in.Ok(List(words.subspan(1)));
  } else if (words.size() == 2) {
    in.Ok(words[1]);
  } else if (words.size() > 2) {
    return in.WrongArgs(words.first(1), "?arg?");
  }
  return Continue();
}

Ref<Coroutine> Coroutine::SwitchOut() noexcept {
  in_.SwapStack(stack_);
  Ref<Coroutine> self = this;
  DropRef();
  return self;
}

Code Coroutine::Continue() {
  // Set the dirty flag: the coroutine may resume in the middle of a command
  // that changes saved state, and that set the flag only when it began.
  in_.runtime().is_structure_dirty = true;
  SwitchIn();
  return borrowed_ ? RunBorrowed() : FinishYield();
}

Code Coroutine::FinishYield() {
  if (is_unwinding_) return in_.Error("");
  if (!injected_.empty()) Push<Injection>(in_);
  return kOk;
}

Code Coroutine::Yield(List tailcall) {
  if (in_.stack.yield_barriers > 0 || is_unwinding_) [[unlikely]] {
    if (const auto* shortage = in_.extensions.Find<StackShortage>();
        shortage != nullptr && shortage->calls > 0) {
      return in_.Error(
          "cannot yield: too many coroutines are suspended inside commands "
          "such as \"package require\", and no native stack is free; resume or "
          "delete some, or raise ulimit -v",
          {"TCL", "COROUTINE", "CANT_YIELD"});
    }
    return in_.Error("cannot yield: C stack busy",
                     {"TCL", "COROUTINE", "CANT_YIELD"});
  }
  state_ = tailcall.empty() ? State::kInYield : State::kInYieldto;
  tailcall_ = std::move(tailcall);
  if (!borrowed_) return Suspend();
  borrowed_->Suspend();
  return FinishYield();
}

Code Coroutine::Suspend() {
  const Ref<Coroutine> self = SwitchOut();
  List tailcall = std::move(tailcall_);
  if (is_deleted()) [[unlikely]] {
    Unwind();
  }
  if (tailcall.empty()) return kOk;
  in_.tailcall = std::move(tailcall);
  return kTailcall;
}

Code Coroutine::RunBorrowed() {
  Code code = kOk;
  bool is_inside = false;
  {
    const Finally unless_inside([&] {
      if (is_inside) return;
      borrowed_ = nullptr;
      in_.stack.has_native_stack = false;
    });
    is_inside = !borrowed_->Resume();
    code = borrowed_->code;
  }
  return is_inside ? Suspend() : code;
}

Code Coroutine::Resume(Interp& in, Code code) {
  if (code == kError && !has_tail_called) LogWords(in, body_.elements());
  state_ = State::kEnded;
  const Ref<Coroutine> self = SwitchOut();
  DeleteCommand(in, *this);
  body_ = {};
  return code;
}

void Coroutine::Pop(Interp& /*in*/) noexcept {
  state_ = State::kEnded;
  const Ref<Coroutine> self = SwitchOut();
  DiscardCommand(*this);
  body_ = {};
}

void Coroutine::Unwind() {
  // If a stop comes before the coroutine is resumed, it must still be freed.
  const Finally in_any_case([this] { Clear(); });
  const SavedCompletion saved(in_);
  const ScopedValue<bool> unwinding(in_.is_unwinding, true);
  is_unwinding_ = true;
  RunToEnd(in_, [this] { return Continue(); });
}

void Coroutine::OnDelete(Interp& /*in*/) {
  if (is_suspended()) Unwind();
}

void Coroutine::Clear() noexcept {
  injected_ = {};
  if (!is_suspended()) return;
  // Freeing one stack can free a namespace that holds another coroutine, and so
  // on without limit. A queue keeps that from nesting on the native stack.
  Interp& in = in_;
  state_ = State::kEnded;
  const bool is_first = in.abandoned_coroutines == nullptr;
  AddRef();
  if (!is_first) {
    next_abandoned_ =
        std::exchange(in.abandoned_coroutines->next_abandoned_, this);
    return;
  }
  in.abandoned_coroutines = this;
  while (Coroutine* each = in.abandoned_coroutines) {
    each->AbandonStack();
    in.abandoned_coroutines = each->next_abandoned_;
    each->DropRef();
  }
}

void Coroutine::AbandonStack() noexcept {
  const int error_line = in_.completion.error_line;
  SwitchIn();
  if (borrowed_) std::exchange(borrowed_, nullptr)->Abandon();
  while (in_.stack.top != this) AbandonTop(in_);
  state_ = State::kEnded;
  SwitchOut();
  body_ = {};
  in_.completion.error_line = error_line;
}

Value Coroutine::Save(Saver& saver) const {
  return saver.Refuse(in_, "coroutine", FullName());
}

Code CallYieldable(Interp& in, const std::function<Code()>& function) {
  Coroutine* const coroutine = in.stack.coroutine;
  if (coroutine == nullptr || in.stack.has_native_stack ||
      in.stack.yield_barriers > 0) {
    return function();
  }
  Ref borrowed = New<Coroutine::BorrowedStack>(in.runtime(), function);
  if (!borrowed->TryBorrowStack()) {
    const Ref<StackShortage> shortage = &in.State<StackShortage>();
    const ScopedValue short_of_stacks(shortage->calls, shortage->calls + 1);
    return function();
  }
  coroutine->borrowed_ = std::move(borrowed);
  in.stack.has_native_stack = true;
  return coroutine->RunBorrowed();
}

}  // namespace tcl
