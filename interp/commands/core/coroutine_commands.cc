// Coroutines. Each is a command that owns a fiber and a call stack, and swaps
// that stack into the interpreter while it runs.
#include <cstdint>
#include <string_view>
#include <typeinfo>
#include <utility>

#include "interp/commands/core/families.h"
#include "interp/runtime/fiber.h"
#include "interp/value/text.h"
#include "interp/vm/activation.h"
#include "interp/vm/archive.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/namespace.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

class Coroutine final : public Command, private Fiber {
 public:
  enum class State : uint8_t { kActive, kInYield, kInYieldto };

  explicit Coroutine(Interp& in) : Fiber(in.runtime()), in_(in) {
    stack_.frame = &in.global_frame();
    stack_.depth = 1;
    stack_.coroutine = this;
    stack_.resumer = &stack_;
  }

  // Runs the command `words`, resolved in `context`, up to the first yield.
  Code Start(Args words, Namespace& context);
  Code Invoke(Interp& in, Args words) override;
  void OnDelete(Interp& in) override;
  void Clear() noexcept override;
  Value Save(Saver& saver) const override {
    return saver.Refuse(in_, "coroutine", FullName());
  }

  // Called from inside the coroutine. Passes the interpreter's result to the
  // resumer, or has the resumer run `tailcall` if that is not empty. Returns
  // when the coroutine is resumed.
  [[gnu::always_inline]] inline Code Yield(List tailcall);
  // Schedules the command `words` to run when the coroutine is resumed. Its
  // result becomes the result of the `yield`.
  void Inject(Args words) { injected_.emplace_back(words); }

  State state() const { return state_; }

 private:
  class StackScope;

  void Run() override;
  // Runs the coroutine until it yields or ends, and returns whether it has
  // ended. Switch, Continue and Yield are inlined because, after a fiber
  // switch, the processor mispredicts the return from every call that is still
  // open.
  [[gnu::always_inline]] inline bool Switch();
  [[gnu::always_inline]] inline Code Continue();
  Code RunInjected();
  void Unwind();

  Interp& in_;
  // While the coroutine runs, this holds the resumer's stack instead.
  CallStack stack_;
  State state_ = State::kActive;
  // The total nesting depth of the resumers, for the recursion limit.
  int outer_depth_ = 0;
  bool is_unwinding_ = false;
  Code code_ = kOk;  // The code that the body ended with.

  // The arguments of Start, held until Run moves them out.
  List body_;
  Ref<Namespace> context_;

  List tailcall_;
  Vector<List> injected_;  // The next to run is last.
};

// Swaps the coroutine's call stack into the interpreter for the life of this
// object.
class Coroutine::StackScope {
 public:
  explicit StackScope(Coroutine& coroutine) : coroutine_(coroutine) { Swap(); }
  ~StackScope() { Swap(); }
  StackScope(const StackScope&) = delete;
  StackScope& operator=(const StackScope&) = delete;

 private:
  void Swap() { coroutine_.in_.SwapStack(coroutine_.stack_); }

  Coroutine& coroutine_;
};

Code Coroutine::Start(Args words, Namespace& context) {
  // If a stop keeps the coroutine from starting, remove its command.
  const Finally unless_started([this] {
    if (!is_suspended() && !is_deleted()) DiscardCommand(*this);
  });
  body_ = List(words);
  context_ = &context;
  return Continue();
}

void Coroutine::Run() {
  const List words = std::move(body_);
  const Ref<Namespace> context = std::move(context_);
  code_ = in_.Invoke(words.elements(), context.get());
}

Code Coroutine::Invoke(Interp& in, Args words) {
  if (state_ == State::kActive) {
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

bool Coroutine::Switch() {
  // Set the dirty flag: the coroutine may resume in the middle of a command
  // that changes saved state, and that set the flag only when it began.
  in_.runtime().is_structure_dirty = true;
  state_ = State::kActive;
  try {
    const StackScope scope(*this);
    return Resume();
  } catch (const Stopped&) {
    // The stop has unwound the fiber, so there is nothing left to resume.
    if (!is_deleted()) DiscardCommand(*this);
    throw;
  }
}

Code Coroutine::Continue() {
  const auto* resumer = static_cast<const Coroutine*>(in_.stack.coroutine);
  outer_depth_ =
      in_.stack.depth + (resumer == nullptr ? 0 : resumer->outer_depth_);
  if (outer_depth_ > in_.recursion_limit) return TooDeep(in_);
  if (Switch()) {
    DeleteCommand(in_, *this);
    return code_;
  }
  List tailcall = std::move(tailcall_);
  if (is_deleted()) Unwind();
  if (!tailcall.empty()) in_.pending_tailcall = std::move(tailcall);
  return kOk;
}

Code Coroutine::Yield(List tailcall) {
  if (in_.stack.yield_barriers > 0 || is_unwinding_) {
    return in_.Error("cannot yield: C stack busy",
                     {"TCL", "COROUTINE", "CANT_YIELD"});
  }
  state_ = tailcall.empty() ? State::kInYield : State::kInYieldto;
  tailcall_ = std::move(tailcall);
  Suspend();
  if (is_unwinding_) return in_.Error("");
  return injected_.empty() ? kOk : RunInjected();
}

[[gnu::noinline]] Code Coroutine::RunInjected() {
  while (!injected_.empty()) {
    const List words = std::move(injected_.back());
    injected_.pop_back();
    TCL_TRY(in_.Invoke(words.elements()));
  }
  return kOk;
}

// Ends a suspended coroutine by resuming it with an error that nothing can
// catch, so that the unset traces on its variables run.
void Coroutine::Unwind() {
  const SavedCompletion saved(in_);
  const ScopedValue<bool> unwinding(in_.is_unwinding, true);
  is_unwinding_ = true;
  Switch();
}

void Coroutine::OnDelete(Interp& /*in*/) {
  if (is_suspended()) Unwind();
}

void Coroutine::Clear() noexcept {
  injected_.clear();
  body_ = {};
  context_ = nullptr;
  if (!is_suspended()) return;
  const Ref<Coroutine> self = this;
  state_ = State::kActive;
  const StackScope scope(*this);
  Abandon();
}

Code CoroutineCommand(Interp& in, Args args) {
  const Ref<Namespace> context = &in.current_namespace();
  const QualifiedName place = ResolveName(in, args[1].str(), *context);
  if (place.ns == nullptr) {
    return in.Error(
        Cat("can't create procedure \"", args[1], "\": unknown namespace"),
        {"TCL", "LOOKUP", "NAMESPACE"});
  }
  const Ref<Coroutine> coroutine = New<Coroutine>(in);
  DefineCommand(in, *place.ns, place.tail, coroutine);
  return in.FinishTailcalls(coroutine->Start(args.subspan(2), *context));
}

[[gnu::always_inline]] inline Code YieldFrom(Interp& in, std::string_view verb,
                                             List tailcall) {
  if (in.stack.coroutine == nullptr) {
    return in.Error(Cat(verb, " can only be called in a coroutine"),
                    {"TCL", "COROUTINE", "ILLEGAL_YIELD"});
  }
  return static_cast<Coroutine*>(in.stack.coroutine)
      ->Yield(std::move(tailcall));
}

Code YieldCommand(Interp& in, Args args) {
  if (args.size() == 2) in.Ok(args[1]);
  return YieldFrom(in, "yield", {});
}

Code YieldtoCommand(Interp& in, Args args) {
  if (in.stack.coroutine != nullptr && !in.current_namespace().is_live()) {
    return in.Error("yieldto called in deleted namespace",
                    {"TCL", "COROUTINE", "YIELDTO_IN_DELETED"});
  }
  List tailcall(args);
  tailcall.MutableElements()[0] = in.current_namespace().full_name;
  return YieldFrom(in, "yieldto", std::move(tailcall));
}

Code InfoCoroutine(Interp& in, Args /*args*/) {
  const Command* coroutine = in.stack.coroutine;
  if (coroutine == nullptr || coroutine->is_dying || coroutine->is_deleted()) {
    return kOk;
  }
  return in.Ok(coroutine->FullName());
}

// Returns the coroutine called `name`. If there is none, returns null and
// leaves the error "can only PURPOSE".
Coroutine* GetCoroutine(Interp& in, const Value& name,
                        std::string_view purpose) {
  Command* command = FindCommand(in, name);
  if (command != nullptr && typeid(*command) == typeid(Coroutine)) {
    return static_cast<Coroutine*>(command);
  }
  in.Error(Cat("can only ", purpose),
           {"TCL", "LOOKUP", "COROUTINE", name.str()});
  return nullptr;
}

Code InjectCommand(Interp& in, Args args) {
  Coroutine* coroutine =
      GetCoroutine(in, args[1], "inject a command into a coroutine");
  if (coroutine == nullptr) return kError;
  if (coroutine->state() == Coroutine::State::kActive) {
    return in.Error("can only inject a command into a suspended coroutine",
                    {"TCL", "COROUTINE", "ACTIVE"});
  }
  coroutine->Inject(args.subspan(2));
  return kOk;
}

Code CorotypeCommand(Interp& in, Args args) {
  static constexpr std::string_view kStates[] = {"active", "yield", "yieldto"};
  const Coroutine* coroutine =
      GetCoroutine(in, args[1], "get coroutine type of a coroutine");
  if (coroutine == nullptr) return kError;
  return in.Ok(kStates[static_cast<size_t>(coroutine->state())]);
}

constexpr Builtin kCommands[] = {
    {"coroutine", 2, kMany, "name cmd ?arg ...?", CoroutineCommand},
    {"yield", 0, 1, "?returnValue?", YieldCommand},
    {"yieldto", 1, kMany, "command ?arg ...?", YieldtoCommand},
    {"tcl::info::coroutine", 0, 0, "", InfoCoroutine},
    {"tcl::unsupported::corotype", 1, 1, "coroName", CorotypeCommand},
    {"tcl::unsupported::inject", 2, kMany, "coroName cmd ?arg1 arg2 ...?",
     InjectCommand},
};

void ExportAll(Interp& /*in*/, Namespace& ns) {
  ns.export_patterns.Append("*");
}

constexpr BuiltinSetup kSetups[] = {{"tcl::unsupported", ExportAll}};

}  // namespace

Family CoroutineFamily() { return {.commands = kCommands, .setups = kSetups}; }

}  // namespace tcl
