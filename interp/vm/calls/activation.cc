#include "interp/vm/calls/activation.h"

#include <algorithm>
#include <memory>
#include <new>

#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/enter.h"
#include "interp/vm/calls/forwarding.h"
#include "interp/vm/calls/leave.h"
#include "interp/vm/code_cache.h"
#include "interp/vm/instructions/unwind.h"
#include "interp/vm/return_options.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

// Finishes deleting a namespace that only the frame being left kept alive.
void FinishDeleting(Interp& in, Namespace& ns) {
  if (ns.active_frames > 1) return;
  const SavedCompletion saved(in);
  const ScopedValue no_frames(ns.active_frames, 0);
  DeleteNamespace(in, ns);
}

void PopProc(Activation& activation) noexcept {
  Frame& frame = *activation.frame;
  std::destroy_n(frame.locals, frame.code->local_count);
  PopEmptyProc(activation);
}

// Whether leaving `frame` may need more than releasing its references: running
// unset traces, passing on a `tailcall`, or deleting its namespace.
[[gnu::always_inline]] inline bool NeedsFinishing(const Frame& frame) {
  const size_t count = frame.code->local_count;
  for (const Slot& local : std::span(frame.locals, count)) {
    if (local.has_var() && MayFireWhenLeft(local)) return true;
  }
  return frame.extras || !frame.ns->is_live();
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

[[gnu::noinline]] Code FinishFrame(Activation& activation, Code code) {
  Interp& in = activation.in;
  Frame& frame = *activation.frame;
  in.stack.frame = frame.caller;
  UnsetTracedLocals(in, frame);
  if (frame.ns->state == Namespace::State::kDying)
    FinishDeleting(in, *frame.ns);
  if (code != kOk || !frame.extras || frame.extras->tailcall.empty())
    return code;
  in.tailcall = std::move(frame.extras->tailcall);
  return kTailcall;
}

// Converts the code of a script from the host, as Interp::top_level requires.
Code FinishTopLevel(Activation& activation, Code code) {
  Interp& in = activation.in;
  if (code == kReturn && activation.script().location.file) {
    // A file takes one level of a `return`, and nothing is left to take
    // another.
    code = UnwindReturn(in);
    if (code == kReturn && in.top_level != Interp::Accepts::kAnything)
      code = UnexpectedCode(in, code);
  }
  code = in.SettleTopLevel(code);
  if (code != kError) return code;
  const Bytecode& bytecode = *activation.code;
  const CommandSpan* command = bytecode.CommandAt(activation.pc);
  while (command->parent >= 0) command = bytecode.ParentOf(*command);
  if (!std::exchange(in.completion.is_logged, false))
    in.LogCommand(command->TextIn(activation.source()));
  in.completion.error_line = command->line;
  return kError;
}

// Converts the code, other than kOk, with which a script ended.
[[gnu::noinline]] Code FinishScript(Activation& activation, Code code) {
  if (code != kError) {
    return activation.code->kind == CodeKind::kTopLevel
               ? FinishTopLevel(activation, code)
               : code;
  }
  if (const Script& script = activation.script(); script.is_body)
    ReportBodyError(activation.in, activation.Previous(), script.text,
                    script.role);
  return code;
}

}  // namespace

Activation& EnterScript(Interp& in, Bytecode& code, const Value& text) {
  Value* registers = nullptr;
  char* block =
      PushRegisters(in, code, sizeof(Activation) + sizeof(Script), &registers);
  new (block + sizeof(Activation)) Script{.text = text};
  return *ConstructActivation(block, in, code, registers, nullptr);
}

Code Leave(Activation& activation, Code code) {
  if (!activation.proc) {
    if (code != kOk) code = FinishScript(activation, code);
    PopScript(activation);
    return code;
  }
  if (code != kOk) code = FinishBody(activation, code);
  if (NeedsFinishing(*activation.frame)) code = FinishFrame(activation, code);
  PopProc(activation);
  return code;
}

void DiscardIfUnused(Namespace& ns) noexcept {
  if (ns.active_frames > 0) return;
  ns.Discard();
  std::erase(ns.interp.dying_namespaces, &ns);
  if (ns.is_global()) ns.state = Namespace::State::kLive;
}

void Abandon(Activation& activation) noexcept {
  for (int i = 1; i <= activation.code->temporary_count; ++i)
    activation.registers[-i] = {};
  activation.proc ? PopProc(activation) : PopScript(activation);
}

NamespaceScope::NamespaceScope(Interp& in, Namespace& ns, Args words)
    : scope_{.caller = in.stack.frame,
             .ns = &ns,
             .level = in.stack.frame->level + 1,
             .words = words,
             .variable_key = ns.id} {
  while (const Rewrite* rewrite = FindRewrite(in, scope_.words.data()))
    scope_.words = rewrite->original;
  ns.AddRef();
  ++ns.active_frames;
  in.stack.frame = &scope_;
}

NamespaceScope::~NamespaceScope() {
  scope_.ns->interp.stack.frame = scope_.caller;
  ReleaseNamespace(*scope_.ns);
}

Code NamespaceScope::Resume(Interp& in, Code code) {
  if (code == kError) Explain(in);
  in.stack.frame = scope_.caller;
  if (scope_.ns->state == Namespace::State::kDying)
    FinishDeleting(in, *scope_.ns);
  return End(in, code);
}

}  // namespace tcl
