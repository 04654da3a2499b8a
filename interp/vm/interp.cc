// Creates and deletes interpreters, and invokes commands from C++.
#include "interp/vm/interp.h"

#include <algorithm>

#include "interp/value/text.h"
#include "interp/vm/activation.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/namespaces/command_traces.h"
#include "interp/vm/unwind.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {

Interp::Interp(VmRuntime& runtime, Interp* parent_interp)
    : parent(parent_interp),
      plain_scope(runtime.NewId()),
      runtime_(runtime),
      global_namespace_(New<Namespace>(*this, nullptr, "")),
      global_frame_{.ns = global_namespace_.get(),
                    .variable_key = global_namespace_->id} {
  stack.frame = &global_frame_;
}

Interp::~Interp() { Discard(); }

void Interp::Delete() {
  if (is_deleted) return;
  const Ref<Interp> keep(this);
  is_deleted = true;
  InvalidateCompiledCode();
  DeleteNamespace(*this, *global_namespace_);
  while (!hidden_commands.empty()) {
    const Ref<Command> command = hidden_commands.entries().back().value;
    DeleteCommand(*this, *command);
    DiscardCommand(*command);
  }
  for (size_t i = 0; i < extensions.all().size(); ++i) {
    extensions.all()[i]->OnInterpDelete(*this);
  }
  // Running code may still need the state. In that case the destructor discards
  // it.
  if (stack.activation == nullptr && stack.depth == 0) Discard();
}

void Interp::Discard() noexcept {
  is_deleted = true;
  parent = nullptr;
  watchdog = nullptr;
  while (!hidden_commands.empty()) {
    DiscardCommand(*hidden_commands.entries().back().value);
  }
  global_namespace_->Discard();
  while (!dying_namespaces.empty()) {
    const Ref<Namespace> ns = std::move(dying_namespaces.back());
    dying_namespaces.pop_back();
    ns->Discard();
  }
  extensions.Clear();
  step_traces.clear();
}

void Interp::SwapStack(CallStack& other) noexcept {
  std::swap<CallState>(stack, other);
  stack.registers.Swap(other.registers);
  if (stack.checked_epoch != scope_epoch) DeoptimizeStaleCode(*this);
}

void Interp::InvalidateCompiledCode() noexcept {
  plain_scope = runtime_.NewId();
  ++scope_epoch;
  global_namespace_->InvalidateTree();
  DeoptimizeStaleCode(*this);
}

Code Interp::Invoke(Args words, Namespace* context) {
  const Code code = InvokeUnlogged(words, context);
  if (code == kError) LogWords(*this, words);
  return code;
}

Code Interp::InvokeUnlogged(Args words, Namespace* context, Command* command) {
  return FinishTailcalls(Dispatch(words, context, command));
}

Code Interp::Dispatch(Args words, Namespace* context, Command* command) {
  Ref<Command> callee = command;
  runtime_.CheckStack();
  runtime_.Poll();
  ResetResult();
  if (words.empty()) return kOk;
  if (is_watched()) [[unlikely]] {
    if (watchdog != nullptr) TCL_TRY(watchdog->Check(*this));
    if (is_deleted) {
      constexpr std::string_view kDeleted =
          "attempt to call eval in deleted interpreter";
      return Error(kDeleted, {"TCL", "IDELETE", kDeleted});
    }
  }
  Namespace& ns = context != nullptr ? *context : current_namespace();
  if (!callee || callee->is_deleted()) {
    callee = FindCommandCached(*this, words[0], ns);
    if (!callee) return InvokeUnknown(words, ns);
  }
  ++command_count;
  if (HasExecutionTraces(*callee) || !step_traces.empty()) [[unlikely]] {
    return InvokeTraced(*this, *callee, words);
  }
  return callee->Invoke(*this, words);
}

Code Interp::InvokeUnknown(Args words, Namespace& context) {
  Value handler = context.unknown_handler;
  if (!handler) handler = global_namespace_->unknown_handler;
  List call;
  if (!handler || !ToList(handler, &call) || call.empty())
    call = {Value("::unknown")};
  Command* command = FindCommand(*this, call[0], &context);
  if (command == nullptr) return InvalidNameError(*this, words[0]);
  if (stack.depth > recursion_limit) return TooDeep(*this);
  const ScopedValue deeper(stack.depth, stack.depth + 1);
  call.AppendAll(words);
  return Dispatch(call.elements(), &context, command);
}

Code Interp::Forward(const Forwarding& forwarding) {
  if (stack.depth > recursion_limit) return TooDeep(*this);
  const Args kept = forwarding.words.subspan(forwarding.removed);
  Code code = kOk;
  {
    const StackWords call(stack.registers, forwarding.prefix, kept);
    const Rewrite rewrite{.previous = stack.rewrite,
                          .words = call.words().data(),
                          .original = forwarding.words,
                          .removed = forwarding.removed,
                          .inserted = forwarding.prefix.size(),
                          .shown = forwarding.shown};
    const ScopedValue rewritten(stack.rewrite, &rewrite);
    const ScopedValue deeper(stack.depth, stack.depth + 1);
    code = Dispatch(call.words(), forwarding.context, forwarding.command);
  }
  return forwarding.is_tail_position ? code : FinishTailcalls(code);
}

Code Interp::RunTailcalls(Code code) {
  while (!pending_tailcall.empty()) {
    const List call = std::exchange(pending_tailcall, {});
    if (code != kOk) break;
    Namespace* ns = nullptr;
    TCL_TRY(GetNamespace(*this, call[0], &ns));
    const Ref<Namespace> keep(ns);
    code = Dispatch(call.elements().subspan(1), ns, nullptr);
    if (code == kError) LogWords(*this, call.elements().subspan(1));
  }
  return code;
}

}  // namespace tcl
