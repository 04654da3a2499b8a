// Creates and deletes interpreters.
#include "interp/vm/interp.h"

#include <utility>

#include "interp/vm/code_cache.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {

Interp::Interp(VmRuntime& runtime, Interp* parent_interp)
    : parent(parent_interp),
      absolute_stamp(runtime.NewId()),
      code_epoch(2 * runtime.NewId()),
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
  if (stack.top == nullptr) Discard();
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

void Interp::DeoptimizeStack() noexcept { DeoptimizeStaleCode(*this); }

void Interp::InvalidateCompiledCode() noexcept {
  code_epoch = 2 * runtime_.NewId() + code_epoch % 2;
  ++invalidations;
  DeoptimizeStaleCode(*this);
}

void Interp::ExpectReadTraces() noexcept {
  if (std::exchange(shadowed, kDeferredReadsBit) != 0) return;
  ++invalidations;
  DeoptimizeStaleCode(*this);
}

void Interp::OnSteppingChanged() noexcept {
  code_epoch = code_epoch / 2 * 2 + (step_traces.empty() ? 0 : 1);
  // The code that called the traced command does not go on until the steps are
  // over, so only the other stacks need to be checked.
  stack.checked_invalidations = ++invalidations;
}

}  // namespace tcl
