#include "interp/children/tree.h"

#include <algorithm>
#include <utility>

#include "interp/children/aliases.h"
#include "interp/children/limits.h"
#include "interp/children/safety.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/convert.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/return_options.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

ChildCommand* NewestChild(const Interp& in) {
  const auto* node = in.extensions.Find<InterpNode>();
  if (node == nullptr || node->children.empty()) return nullptr;
  return node->children.entries().back().value;
}

bool IsRunning(const Interp& in) { return in.stack.top != nullptr; }

// Discards `root` and its descendants, and runs no Tcl code. Works from the
// leaves up in a loop, since a chain of children can be too deep for recursion.
void DiscardTree(Interp& root) noexcept {
  Interp* parent = &root;
  while (true) {
    ChildCommand* command = NewestChild(*parent);
    if (command == nullptr) {
      if (parent == &root) break;
      parent = parent->parent;
    } else if (NewestChild(command->child()) != nullptr) {
      parent = &command->child();
    } else {
      command->Clear();
    }
  }
  // If `root` is running, its caller holds a reference, and its destructor will
  // discard it.
  if (!IsRunning(root)) root.Discard();
}

// Deletes `child`, running its traces and destructors. If a stop cuts that
// short, whatever is left of the tree is discarded.
void DeleteTree(Interp& child) {
  const Finally in_any_case([&child] { DiscardTree(child); });
  CheckStack();
  child.Delete();
}

}  // namespace

Ref<Interp> ChildCommand::Create(const Ref<ChildCommand>& command,
                                 Interp& parent, const Value& name,
                                 bool is_safe) {
  const Finally unless_defined([&command] {
    if (command->is_deleted()) command->Clear();
  });
  Ref<Interp> child = New<Interp>(parent.runtime(), &parent);
  command->child_ = child;
  child->recursion_limit = parent.recursion_limit;
  command->node_ = &child->State<InterpNode>();
  command->node_->name = Value(name.str());
  command->node_->debugs_frames = static_cast<bool>(
      ProbeVar(parent, GlobalVar("env(TCL_INTERP_DEBUG_FRAME)")).var);
  SetVar(*child, GlobalVar("tcl_interactive"), Value::Int(0));
  if (is_safe) MakeSafe(*child);
  InheritLimits(*child);

  InterpNode& siblings = parent.State<InterpNode>();
  siblings.children[command->node_->name] = command.get();
  command->parent_node_ = &siblings;
  DefineGlobalCommand(parent, name, command);
  return child;
}

Ref<Interp> ChildCommand::Detach() noexcept {
  Ref<Interp> child = std::move(child_);
  const Ref<InterpNode> node = std::move(node_);
  const Ref<InterpNode> siblings = std::move(parent_node_);
  if (!child) return nullptr;
  if (siblings) siblings->children.Erase(node->name);
  child->parent = nullptr;
  if (!node || node->active_calls == 0) return child;
  node->is_delete_pending = true;
  child->is_deleted = true;
  child->InvalidateCompiledCode();
  return nullptr;
}

void ChildCommand::OnDelete(Interp& /*in*/) {
  if (const Ref<Interp> child = Detach()) DeleteTree(*child);
}

void ChildCommand::Clear() noexcept {
  if (const Ref<Interp> child = Detach()) DiscardTree(*child);
}

Value ChildCommand::SaveAs(SavedKind kind, Saver& saver) const {
  if (!child_) return {};
  return Record(kind, saver.Include(*child_), node_->name,
                node_->debugs_frames);
}

void ChildCommand::Load(Loader& loader, Interp& parent, Fields& saved) {
  child_ = loader.MakeChild(parent, saved.Next());
  node_ = &child_->State<InterpNode>();
  node_->name = Value(saved.Next().str());
  node_->debugs_frames = saved.Bool();
  InterpNode& siblings = parent.State<InterpNode>();
  Require(siblings.children.Find(node_->name) == nullptr,
          "two interpreters have one name");
  siblings.children[node_->name] = this;
  parent_node_ = &siblings;
}

// Each child is saved by its ChildCommand. This record adds only their order.
Value InterpNode::Save(Saver& /*saver*/, Interp& in) const {
  return Record(
      kSavedInterpNode.kind,
      SaveTable(children, [](const ChildCommand*) { return Value::Empty(); }),
      in.parent == nullptr && debugs_frames);
}

Code GetInterp(Interp& in, const Value& path, Ref<Interp>* found) {
  List names;
  TCL_TRY(GetList(in, path, &names));
  Interp* at = &in;
  for (const Value& name : names) {
    ChildCommand* const* command = at->State<InterpNode>().children.Find(name);
    if (command == nullptr) {
      return in.Error(Cat("could not find interpreter \"", path, "\""),
                      {"TCL", "LOOKUP", "INTERP", path.str()});
    }
    at = &(*command)->child();
  }
  *found = at;
  return kOk;
}

bool FindPath(Interp& in, Interp& descendant, List* path) {
  for (Interp* at = &descendant; at != &in; at = at->parent) {
    if (at->parent == nullptr) return false;
    path->Append(at->State<InterpNode>().name);
  }
  const std::span<Value> names = path->MutableElements();
  std::reverse(names.begin(), names.end());
  return true;
}

void DeleteChild(Interp& child) {
  const Ref<Interp> parent = child.parent;
  const Ref<ChildCommand> command = *parent->State<InterpNode>().children.Find(
      child.State<InterpNode>().name);
  DeleteCommand(*parent, *command);
}

CrossInterpCall::CrossInterpCall(Interp& caller, Interp& target)
    : caller_(&caller),
      target_(&target),
      node_(&target.State<InterpNode>()),
      caller_barrier_(caller),
      target_barrier_(target),
      is_outermost_(node_->active_calls == 0 && !IsRunning(target)),
      was_unwinding_(caller.is_unwinding) {
  CheckStack();
  ++node_->active_calls;
  MarkStructureDirty();
  if (is_outermost_) target.is_unwinding = false;
}

CrossInterpCall::~CrossInterpCall() {
  if (is_outermost_) target_->is_unwinding = false;
  if (--node_->active_calls == 0 && node_->is_delete_pending)
    DiscardTree(*target_);
}

Code CrossInterpCall::Finish(Code code) {
  code = TransferResult(*target_, code, *caller_);
  End();
  return CheckCanceled(*caller_, code,
                       caller_->is_unwinding && !was_unwinding_);
}

void CrossInterpCall::End() {
  if (node_->active_calls > 1 || !node_->is_delete_pending) return;
  node_->is_delete_pending = false;
  target_->is_deleted = false;
  const SavedCompletion saved(*caller_);
  DeleteTree(*target_);
}

Code TransferResult(Interp& from, Code code, Interp& to) {
  if (&from == &to) return code;
  if (code == kOk && !from.completion.has_details) {
    to.ResetResult();
    return to.Ok(from.TakeResult());
  }
  const List options = GetReturnOptions(from, code).ToList();
  Value result = from.result();
  from.ResetResult();
  to.ResetResult();
  code = Return(to, options.elements(), std::move(result));
  to.completion.is_logged = false;
  return code;
}

namespace {

void LoadInterpNode(Loader& /*loader*/, Interp& in, Fields& saved) {
  auto& node = in.State<InterpNode>();
  Table<ChildCommand*> ordered;
  LoadTable(saved.Nested(), &ordered, [&](const Value& name, const Value&) {
    ChildCommand* const* command = node.children.Find(name);
    Require(command != nullptr, "an interpreter has no command");
    return *command;
  });
  Require(ordered.size() == node.children.size(),
          "an interpreter is not listed");
  node.children = std::move(ordered);
  node.debugs_frames = saved.Bool() || node.debugs_frames;
}

}  // namespace

const SavedType kSavedInterpNode = {.kind = SavedKind{31},
                                    .load_interp_extension = LoadInterpNode};

}  // namespace tcl
