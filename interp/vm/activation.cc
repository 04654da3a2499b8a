#include "interp/vm/activation.h"

#include <algorithm>
#include <new>

#include "interp/value/text.h"
#include "interp/vm/interp.h"
#include "interp/vm/return_options.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

static_assert(sizeof(Slot) == sizeof(Value) && sizeof(Value) == kOperandSize);

// Allocates `header` bytes on the register stack, followed by empty temporaries
// and locals for `code`. Returns the start of the block, and sets `*registers`
// to the first local.
[[gnu::always_inline]] inline char* PushRegisters(Interp& in,
                                                  const Bytecode& code,
                                                  size_t header,
                                                  Value** registers) {
  const size_t count = code.temporary_count + code.local_names.size();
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

[[gnu::always_inline]] inline void Pop(Activation& activation) noexcept {
  CallStack& stack = activation.in.stack;
  stack.activation = activation.previous;
  --stack.depth;
  activation.~Activation();
  stack.registers.Pop(&activation);
}

[[gnu::cold]] void DiscardIfUnused(Namespace& ns) noexcept {
  if (ns.active_frames > 0) return;
  ns.Discard();
  std::erase(ns.interp.dying_namespaces, &ns);
  if (ns.is_global()) ns.state = Namespace::State::kLive;
}

// Releases a frame's hold on its namespace. Runs no Tcl code.
[[gnu::always_inline]] inline void ReleaseNamespace(Namespace& ns) noexcept {
  --ns.active_frames;
  if (ns.state == Namespace::State::kDying) DiscardIfUnused(ns);
  ns.DropRef();
}

// Finishes deleting a namespace that only the frame being left kept alive.
void FinishDeleting(Interp& in, Namespace& ns) {
  if (ns.active_frames > 1) return;
  const SavedCompletion saved(in);
  const ScopedValue no_frames(ns.active_frames, 0);
  DeleteNamespace(in, ns);
}

[[gnu::always_inline]] inline void PopProc(Activation& activation) noexcept {
  Frame& frame = *activation.frame;
  activation.in.stack.frame = frame.caller;
  Slot* const end = frame.locals + frame.code->local_names.size();
  for (Slot* local = frame.locals; local != end; ++local) local->~Slot();
  ReleaseNamespace(*frame.ns);
  frame.~Frame();
  Pop(activation);
}

// If Stopped is thrown, pops the activations that were pushed during the life
// of this object.
class DiscardOnStop {
 public:
  explicit DiscardOnStop(Interp& in) : in_(in), kept_(in.stack.activation) {}
  ~DiscardOnStop() {
    if (in_.stack.activation != kept_) [[unlikely]] {
      Discard();
    }
  }
  DiscardOnStop(const DiscardOnStop&) = delete;
  DiscardOnStop& operator=(const DiscardOnStop&) = delete;

 private:
  [[gnu::noinline]] void Discard() noexcept {
    while (in_.stack.activation != kept_) {
      Activation& top = *in_.stack.activation;
      in_.completion.error_line = top.code->LineAt(top.pc);
      for (int i = 1; i <= top.code->temporary_count; ++i)
        top.registers[-i] = {};
      top.proc ? PopProc(top) : Pop(top);
    }
  }

  Interp& in_;
  const Activation* const kept_;
};

// Whether leaving `frame` may need more than releasing its references: running
// unset traces, passing on a `tailcall`, or deleting its namespace.
[[gnu::always_inline]] inline bool NeedsFinishing(const Frame& frame) {
  const size_t count = frame.code->local_names.size();
  for (const Slot& local : std::span(frame.locals, count)) {
    if (local.has_var() && local.var()->home == &local &&
        (local.var()->traces || local.var()->array)) {
      return true;
    }
  }
  return frame.extras || !frame.ns->is_live();
}

// Returns how many of the first `words` were inserted by Interp::Forward, over
// any number of successive rewrites.
size_t InsertedWords(Interp& in, Args words) {
  ptrdiff_t count = 0;
  ptrdiff_t growth = 0;  // The net number of words that later rewrites added.
  for (const Rewrite* step = in.stack.rewrite;
       step != nullptr && step->words == words.data(); step = step->previous) {
    const auto inserted = static_cast<ptrdiff_t>(step->inserted);
    count = std::max(count, inserted + growth);
    growth += inserted - static_cast<ptrdiff_t>(step->removed);
    words = step->original;
  }
  return count;
}

[[gnu::cold]] void WrongArgumentCount(Interp& in, const Proc& proc,
                                      const ProcCall& call) {
  String usage;
  for (const Proc::Parameter& parameter : proc.parameters) {
    if (!usage.empty()) usage += ' ';
    if (parameter.default_value) {
      AppendQuoted(Cat('?', parameter.name, '?'), /*is_first=*/true, &usage);
    } else if (proc.is_variadic && &parameter == &proc.parameters.back()) {
      usage += "?arg ...?";
    } else {
      AppendQuoted(parameter.name.str(), /*is_first=*/true, &usage);
    }
  }
  const size_t inserted = InsertedWords(in, call.words);
  if (inserted == 0 || (inserted < call.skip && !call.usage_name.empty())) {
    const Value name = call.usage_name.empty()
                           ? List(call.words.first(call.skip)).ToValue()
                           : Value(call.usage_name);
    in.WrongArgs({&name, 1}, usage);
  } else {
    // The usage omits the arguments that an alias or ensemble supplied, since
    // the caller does not pass those.
    const size_t supplied =
        std::min(inserted - std::min(inserted, call.skip),
                 proc.parameters.size() - (proc.is_variadic ? 1 : 0));
    ListScanner scanner(usage);
    for (size_t i = 0; i < supplied; ++i) scanner.Next();
    in.WrongArgs(call.words.first(call.skip + supplied), scanner.rest());
  }
}

// Converts the code with which a procedure's body ended to the code of the
// call.
[[gnu::noinline]] Code FinishBody(Activation& activation, Code code) {
  Interp& in = activation.in;
  const Frame& frame = *activation.frame;
  if (code == kReturn) return UnwindReturn(in);
  if (code == kBreak || code == kContinue) {
    code = UnexpectedCode(in, code);
    in.SetErrorCode({"TCL", "RESULT", "UNEXPECTED"});
  }
  if (code == kError) {
    constexpr size_t kNameShown = 60;
    in.AddErrorLine(frame.owner != nullptr
                        ? frame.owner->Describe()
                        : Cat("procedure \"",
                              Abbreviate(frame.words[0].str(), kNameShown),
                              '"'));
  }
  return code;
}

[[gnu::noinline]] void FinishFrame(Activation& activation, Code code) {
  Interp& in = activation.in;
  Frame& frame = *activation.frame;
  in.stack.frame = frame.caller;
  UnsetTracedLocals(in, frame);
  if (frame.ns->state == Namespace::State::kDying)
    FinishDeleting(in, *frame.ns);
  if (frame.extras && code == kOk) {
    in.pending_tailcall = std::move(frame.extras->tailcall);
  }
}

[[gnu::always_inline]] inline Activation* EnterProc(Interp& in, Proc& proc,
                                                    const ProcCall& call) {
  CallStack& stack = in.stack;
  if (stack.depth > in.recursion_limit) [[unlikely]] {
    TooDeep(in);
    return nullptr;
  }
  Bytecode* code = proc.last_code();
  if (code == nullptr || code->scope != call.ns->inline_scope) [[unlikely]] {
    code = &proc.CodeFor(in, *call.ns);
  }
  const Args args = call.words.subspan(call.skip);
  const size_t fixed = proc.parameters.size() - (proc.is_variadic ? 1 : 0);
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
  char* block =
      PushRegisters(in, *code, sizeof(Activation) + sizeof(Frame), &locals);
  for (size_t i = 0; i < fixed; ++i) {
    new (locals + i)
        Value(i < args.size() ? args[i] : proc.parameters[i].default_value);
  }
  if (proc.is_variadic) new (locals + fixed) Value(std::move(rest));
  auto* frame = new (block + sizeof(Activation))
      Frame{.caller = stack.frame,
            .ns = call.ns,
            .level = stack.frame->level + 1,
            .words = call.words,
            .code = code,
            .locals = reinterpret_cast<Slot*>(locals),
            .owner = call.owner};
  auto* activation = new (block) Activation{.in = in,
                                            .previous = stack.activation,
                                            .code = code,
                                            .registers = locals,
                                            .pc = code->instructions.data(),
                                            .frame = frame,
                                            .proc = &proc};
  call.ns->AddRef();
  ++call.ns->active_frames;
  ++stack.depth;
  stack.frame = frame;
  stack.activation = activation;
  return activation;
}

}  // namespace

Code TooDeep(Interp& in) {
  return in.Error("too many nested evaluations (infinite loop?)",
                  {"TCL", "LIMIT", "STACK"});
}

Activation* EnterProcCommand(Interp& in, const ProcCommand& command,
                             Args words) {
  return EnterProc(in, *command.proc, {.ns = command.ns, .words = words});
}

Code LeaveProc(Activation& activation, Code code) {
  if (code != kOk) code = FinishBody(activation, code);
  if (NeedsFinishing(*activation.frame)) FinishFrame(activation, code);
  PopProc(activation);
  return code;
}

bool LeavePlainProc(Activation& activation) noexcept {
  if (NeedsFinishing(*activation.frame)) return false;
  PopProc(activation);
  return true;
}

Code CallProc(Interp& in, Proc& proc, const ProcCall& call) {
  in.runtime().CheckStack();
  in.runtime().Poll();
  const DiscardOnStop guard(in);
  Activation* activation = EnterProc(in, proc, call);
  if (activation == nullptr) return kError;
  if (call.owner != nullptr) call.owner->OnEnter(in, *activation->frame);
  const Code code = LeaveProc(*activation, Dispatch(*activation));
  return call.is_tail_position ? code : in.FinishTailcalls(code);
}

Code Execute(Interp& in, Bytecode& code, Script& script,
             const Instruction** stopped_at) {
  CallStack& stack = in.stack;
  in.runtime().CheckStack();
  in.runtime().Poll();
  if (stack.depth > in.recursion_limit) return TooDeep(in);
  if (in.watchdog != nullptr) TCL_TRY(in.watchdog->Check(in));
  const DiscardOnStop guard(in);
  Value* registers = nullptr;
  char* block = PushRegisters(in, code, sizeof(Activation), &registers);
  auto* activation = new (block) Activation{.in = in,
                                            .previous = stack.activation,
                                            .code = &code,
                                            .registers = registers,
                                            .pc = code.instructions.data(),
                                            .frame = stack.frame,
                                            .script = &script};
  ++stack.depth;
  stack.activation = activation;
  const Code status = Dispatch(*activation);
  if (stopped_at != nullptr) *stopped_at = activation->pc;
  Pop(*activation);
  return status;
}

void DeoptimizeStaleCode(Interp& in) noexcept {
  in.stack.checked_epoch = in.scope_epoch;
  for (Activation* a = in.stack.activation; a != nullptr; a = a->previous) {
    // A deleted namespace is not in the tree, so invalidations do not reach it.
    Namespace& ns = *a->frame->ns;
    if (!ns.is_live()) ns.InvalidateTree();
    if (a->code->scope != ns.inline_scope) a->code->Deoptimize();
  }
}

NamespaceFrame::NamespaceFrame(Interp& in, Namespace& ns, Args words,
                               FrameOwner* owner)
    : in_(in),
      frame_{.caller = in.stack.frame,
             .ns = &ns,
             .level = in.stack.frame->level + 1,
             .words = words,
             .variable_key = ns.id,
             .owner = owner} {
  for (const Rewrite* rewrite = in.stack.rewrite;
       rewrite != nullptr && rewrite->words == frame_.words.data();
       rewrite = rewrite->previous) {
    frame_.words = rewrite->original;
  }
  ns.AddRef();
  ++ns.active_frames;
  in.stack.frame = &frame_;
}

NamespaceFrame::~NamespaceFrame() {
  if (has_left_) return;
  in_.stack.frame = frame_.caller;
  ReleaseNamespace(*frame_.ns);
}

Code NamespaceFrame::Leave(Code code) {
  in_.stack.frame = frame_.caller;
  if (frame_.ns->state == Namespace::State::kDying)
    FinishDeleting(in_, *frame_.ns);
  has_left_ = true;
  ReleaseNamespace(*frame_.ns);
  return code;
}

}  // namespace tcl
