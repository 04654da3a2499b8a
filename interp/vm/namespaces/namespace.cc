#include "interp/vm/namespaces/namespace.h"

#include <algorithm>

#include "interp/value/text.h"
#include "interp/vm/code_cache.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/ensemble.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

using Member = BuiltinNamespace::Member;

// Returns the built-in member `tail` if this interpreter has never created it,
// or else null.
const Member* FindUnused(Interp& in, const BuiltinNamespace* builtins,
                         BuiltinNamespace::Members BuiltinNamespace::*kind,
                         std::string_view tail) {
  if (builtins == nullptr) return nullptr;
  const Member* member = (builtins->*kind).Find(tail);
  return member != nullptr && in.IsUnusedBuiltin(member->number) ? member
                                                                 : nullptr;
}

// Returns the inline_bit of the global built-in `tail`, or 0.
uint64_t InlineBitOf(Interp& in, std::string_view tail) {
  const Member* member = in.runtime().builtins().global().commands.Find(tail);
  return member == nullptr ? 0 : member->inline_bit;
}

// Calls `visit` on `ns` and its descendants. `visit` must not change the tree.
template <typename Visit>
void ForEachInTree(Namespace& ns, const Visit& visit) {
  visit(ns);
  for (auto& child : ns.children) ForEachInTree(*child.value, visit);
}

// Returns a copy of a table's members in tclsh's order, which is safe to
// iterate over while Tcl code changes the table.
template <typename T>
Vector<Ref<T>> CopyMembers(const Table<Ref<T>>& table, Runtime::Loan& loan) {
  return loan.For([&] {
    Vector<Ref<T>> members;
    members.reserve(table.size());
    for (const Value& key : table.KeysInTclOrder())
      members.push_back(*table.Find(key));
    return members;
  });
}

void DeleteCommands(Interp& in, Namespace& ns) {
  while (!ns.commands.empty()) {
    Runtime::Loan loan(in.runtime());
    for (const Ref<Command>& command : CopyMembers(ns.commands, loan)) {
      Poll();
      DeleteCommand(in, *command);
      DiscardCommand(*command);
    }
  }
}

void DeleteContents(Interp& in, Namespace& ns) {
  while (!ns.commands.empty() || !ns.children.empty()) {
    DeleteCommands(in, ns);
    Runtime::Loan loan(in.runtime());
    for (const Ref<Namespace>& child : CopyMembers(ns.children, loan)) {
      DeleteNamespace(in, *child);
      // A child that an outer call is already deleting is still in the table.
      if (child->parent == &ns) {
        ++in.runtime().namespace_epoch;
        child->parent = nullptr;
        ns.children.Erase(child->name);
      }
    }
  }
}

}  // namespace

Namespace::Namespace(Interp& in, Namespace* parent_ns, std::string_view tail)
    : interp(in),
      id(in.runtime().NewId()),
      name(tail),
      full_name(parent_ns == nullptr ? Value("::") : parent_ns->Qualify(tail)),
      parent(parent_ns),
      lookup_stamp(id),
      is_global_(parent_ns == nullptr),
      users_stamp_(in.runtime().NewId()),
      builtins_(is_global_ ? &in.runtime().builtins().global() : nullptr) {}

Namespace::~Namespace() { Discard(); }

Namespace* Namespace::FindChild(std::string_view tail) {
  if (const Ref<Namespace>* child = children.Find(tail)) return child->get();
  const Member* member =
      FindUnused(interp, builtins_, &BuiltinNamespace::children, tail);
  if (member == nullptr) return nullptr;
  Namespace& child = AddChild(tail);
  const Runtime::Shield shield(interp.runtime());
  interp.MarkBuiltinUsed(member->number);
  child.SetBuiltins(member->child);
  for (const BuiltinSetup* setup : member->child->setups) {
    setup->set_up(interp, child);
  }
  return &child;
}

void Namespace::SetBuiltins(const BuiltinNamespace* builtins) {
  builtins_ = builtins;
  if (builtins == nullptr || is_global_) return;
  uint64_t bits = own_shadows_;
  for (const Member& command : builtins->commands)
    bits |= InlineBitOf(interp, command.tail);
  SetOwnShadows(bits);
}

Command* Namespace::FindCommand(const Value& tail) {
  if (const Ref<Command>* command = commands.Find(tail)) return command->get();
  return builtins_ == nullptr ? nullptr : FindCommand(tail.str());
}

Command* Namespace::FindCommand(std::string_view tail) {
  if (const Ref<Command>* command = commands.Find(tail)) return command->get();
  const Member* member =
      FindUnused(interp, builtins_, &BuiltinNamespace::commands, tail);
  if (member == nullptr) return nullptr;
  const Ref<Command> command =
      member->ensemble != nullptr
          ? NewBuiltinEnsemble(interp, *member->ensemble)
          : Ref<Command>(New<BuiltinCommand>(*member->command, member->reach));
  command->name = Value(tail);
  commands[command->name] = command;
  command->ns = this;
  command->table = &commands;
  interp.MarkBuiltinUsed(member->number);
  return command.get();
}

Slot* Namespace::FindVariable(const Value& tail) {
  if (Slot* slot = variables.Find(tail);
      slot != nullptr || builtins_ == nullptr) {
    return slot;
  }
  const Member* member =
      FindUnused(interp, builtins_, &BuiltinNamespace::variables, tail.str());
  if (member == nullptr) return nullptr;
  CheckRoom(sizeof(Var));
  const Runtime::Shield shield(interp.runtime());
  interp.MarkBuiltinUsed(member->number);
  member->variable->initialize(interp,
                               *EnsureNamespaceVar(interp, *this, tail));
  return variables.Find(tail);
}

void Namespace::LoadBuiltins() {
  if (builtins_ == nullptr) return;
  for (const Member& member : builtins_->commands) FindCommand(member.tail);
  for (const Member& member : builtins_->variables)
    FindVariable(Value(member.tail));
  for (const Member& member : builtins_->children) FindChild(member.tail);
}

Namespace& Namespace::AddChild(std::string_view tail) {
  const Ref<Namespace> child = New<Namespace>(interp, this, tail);
  children[child->name] = child;
  if (own_command != nullptr) RenewStamp();
  MarkStructureDirty();
  return *child;
}

Value Namespace::Qualify(std::string_view tail) const {
  const std::string_view head = is_global_ ? "" : full_name.str();
  char* bytes = nullptr;
  Value joined = Value::Uninitialized(head.size() + 2 + tail.size(), &bytes);
  CopyBytes(tail, CopyBytes("::", CopyBytes(head, bytes)));
  return joined;
}

void Namespace::SetPath(Vector<Ref<Namespace>> path) {
  Value key = Value::SmallInt(static_cast<int64_t>(interp.runtime().NewId()));
  {
    // On success, `path` and `key` have been swapped, so this unregisters from
    // the old path. If memory runs out, it undoes the registration with the new
    // one.
    const Finally leave([&] {
      for (const Ref<Namespace>& ns : path) ns->path_users_.Erase(key);
    });
    for (const Ref<Namespace>& ns : path) ns->path_users_[key] = this;
    path_.swap(path);
    std::swap(path_key_, key);
  }
  RenewStamp();
  MarkStructureDirty();
  UpdateShadowed();
}

void Namespace::LeavePath() noexcept {
  for (const Ref<Namespace>& ns : std::exchange(path_, {})) {
    ns->path_users_.Erase(path_key_);
  }
}

void Namespace::SetOwnShadows(uint64_t bits) noexcept {
  if (std::exchange(own_shadows_, bits) == bits) return;
  UpdateShadowed();
  for (const auto& user : path_users_) user.value->UpdateShadowed();
}

void Namespace::UpdateShadowed() noexcept {
  uint64_t bits = own_shadows_;
  for (const Ref<Namespace>& ns : path_) bits |= ns->own_shadows_;
  const uint64_t added = bits & ~std::exchange(shadowed, bits);
  // Only running code needs attention now. Other code is checked when it
  // starts.
  if (added != 0 && (active_frames > 0 || is_global_)) {
    ++interp.invalidations;
    DeoptimizeStaleCode(interp);
  }
}

void Namespace::ShareLookups() noexcept {
  if (path_.size() != 1 || commands.size() != 1 || !children.empty() ||
      builtins_ != nullptr || is_global_) {
    return;
  }
  own_command = commands.begin()->value.get();
  lookup_stamp = path_[0]->users_stamp_;
}

void Namespace::RenewStamp() noexcept {
  own_command = nullptr;
  lookup_stamp = interp.runtime().NewId();
}

void Namespace::RestampPathUsers() noexcept {
  users_stamp_ = interp.runtime().NewId();
  for (const auto& entry : path_users_) {
    Namespace& user = *entry.value;
    user.lookup_stamp =
        user.own_command != nullptr ? users_stamp_ : interp.runtime().NewId();
  }
}

void Namespace::Restamp() noexcept {
  missed_names = 0;
  // A new global command can hide only commands on the global namespace's own
  // path, since nothing else is searched after it.
  if (!is_global_ || !path_.empty()) RenewStamp();
  RestampPathUsers();
}

void Namespace::OnCommandAdded(const Command& command) noexcept {
  interp.runtime().is_structure_dirty = true;
  ++export_epoch;
  if ((missed_names & BitOf(command.name)) != 0 || own_command != nullptr)
    Restamp();
  if (!is_global_)
    SetOwnShadows(own_shadows_ | InlineBitOf(interp, command.name.str()));
  // A relative qualified name may now resolve to this command from any
  // ancestor. If the name passes through a namespace "tcl", it may shadow a
  // built-in, such as a function in tcl::mathfunc.
  for (Namespace* ns = this; ns->parent != nullptr; ns = ns->parent) {
    Namespace& ancestor = *ns->parent;
    const bool shadows = ns->name == "tcl" && !ancestor.is_global_;
    if (std::exchange(ancestor.has_missed_qualified, false) || shadows)
      ancestor.Restamp();
    if (shadows) ancestor.SetOwnShadows(ancestor.own_shadows_ | kQualifiedBit);
  }
}

void Namespace::OnCommandRemoved(const Command& command) noexcept {
  MarkStructureDirty();
  ++export_epoch;
  if (own_command != nullptr) RenewStamp();
  if (own_shadows_ == 0 || !is_live()) return;
  const DeferPolls defer;
  if (commands.Find(command.name) == nullptr)
    SetOwnShadows(own_shadows_ & ~InlineBitOf(interp, command.name.str()));
}

void Namespace::Unlink() noexcept {
  if (parent == nullptr) return;
  // Invalidate the cached lookups of names that resolved through this
  // namespace.
  ++interp.runtime().variable_epoch;
  ++interp.runtime().namespace_epoch;
  ForEachInTree(*this, [](Namespace& ns) {
    for (auto& command : ns.commands) ++command.value->version;
  });
  std::exchange(parent, nullptr)->children.Erase(name);
}

void Namespace::Discard() noexcept {
  state = State::kDead;
  builtins_ = nullptr;
  owner = nullptr;
  while (!dependents.empty()) {
    const Ref<Command> dependent = std::move(dependents.back());
    dependents.pop_back();
    DiscardCommand(*dependent);
  }
  while (!commands.empty()) DiscardCommand(*commands.entries().back().value);
  while (!children.empty()) {
    const Ref<Namespace> child = children.entries().back().value;
    child->parent = nullptr;
    children.Erase(child->name);
    child->Discard();
  }
  VmRuntime& runtime = VmRuntime::Current();
  ++runtime.variable_epoch;
  ++runtime.namespace_epoch;
  DiscardVariables(&variables);
  LeavePath();
  export_patterns = {};
  unknown_handler = {};
}

std::string_view NameTail(std::string_view name) {
  PollIfLong(name.size());
  const size_t colons = name.rfind("::");
  return colons == name.npos ? name : name.substr(colons + 2);
}

namespace {

QualifiedName WalkName(Interp& in, std::string_view name, Namespace& context,
                       bool create) {
  Namespace& global = in.global_namespace();
  QualifiedName where{.ns = &context,
                      .fallback = context.is_global() ? nullptr : &global};
  if (name.starts_with("::")) where = {.ns = &global};
  for (size_t colons = 0; (colons = name.find("::")) != name.npos;) {
    Poll();
    const std::string_view step = name.substr(0, colons);
    name.remove_prefix(
        std::min(name.find_first_not_of(':', colons), name.size()));
    if (step.empty()) continue;
    if (where.fallback != nullptr)
      where.fallback = where.fallback->FindChild(step);
    if (where.ns == nullptr) continue;
    Namespace* child = where.ns->FindChild(step);
    if (child == nullptr && create &&
        where.ns->state != Namespace::State::kDead) {
      child = &where.ns->AddChild(step);
    }
    where.ns = child;
  }
  where.tail = name;
  return where;
}

}  // namespace

QualifiedName ResolveName(Interp& in, std::string_view name, Namespace& context,
                          bool create) {
  VmRuntime& runtime = in.runtime();
  runtime.PollInPrimitive();
  RecentNames* recent = name.size() <= 2 * kLongText && name.starts_with("::")
                            ? runtime.recent_names()
                            : nullptr;
  size_t end = recent == nullptr ? 0 : name.size() - 2;
  while (end > 0 && !(name[end] == ':' && name[end + 1] == ':')) --end;
  if (end == 0) return WalkName(in, name, context, create);
  // The name is absolute, and its qualifiers may be a namespace's full name.
  const std::string_view qualifiers = name.substr(0, end);
  RecentNames::QualifiersEntry& entry =
      recent->qualifiers[(end * 8 + static_cast<uint8_t>(name[end - 1])) %
                         RecentNames::kSize];
  if (entry.epoch == runtime.namespace_epoch && &entry.ns->interp == &in &&
      entry.ns->full_name == qualifiers) {
    return {.ns = entry.ns, .tail = name.substr(end + 2)};
  }
  const QualifiedName where = WalkName(in, name, context, create);
  if (where.ns != nullptr && where.ns->full_name == qualifiers &&
      where.tail.size() == name.size() - end - 2) {
    entry = {where.ns, runtime.namespace_epoch};
  }
  return where;
}

Namespace* FindNamespace(Interp& in, std::string_view name) {
  Namespace& current = in.current_namespace();
  if (name.empty()) return current.is_global() ? &current : nullptr;
  const QualifiedName where = ResolveName(in, name, current);
  if (where.ns == nullptr || where.tail.empty()) return where.ns;
  return where.ns->FindChild(where.tail);
}

namespace {

// The general case of FindNamespaceCached.
[[gnu::noinline]] Namespace* FindAndCacheNamespace(Interp& in,
                                                   const Value& name) {
  VmRuntime& runtime = in.runtime();
  const std::string_view text = name.str();
  RecentNames* recent =
      text.size() <= kLongText ? runtime.recent_names() : nullptr;
  if (recent == nullptr) return FindNamespace(in, text);
  const bool is_absolute = text.starts_with("::");
  const uint64_t context =
      (is_absolute ? in.global_namespace() : in.current_namespace()).id;
  RecentNames::NamespaceEntry& entry =
      recent->namespaces[name.hash() % RecentNames::kSize];
  Namespace* ns = entry.epoch == runtime.namespace_epoch &&
                          entry.context == context && entry.name == name
                      ? entry.ns
                      : FindNamespace(in, text);
  // The name is likely to come again as this very word.
  if (ns != nullptr)
    entry = {name, context, is_absolute, ns, runtime.namespace_epoch};
  return ns;
}

}  // namespace

Namespace* FindNamespaceCached(Interp& in, const Value& name) {
  const VmRuntime& runtime = in.runtime();
  if (runtime.has_recent_names() && name.is_object()) {
    const RecentNames::NamespaceEntry& entry =
        in.runtime()
            .recent_names()
            ->namespaces[name.object()->hash % RecentNames::kSize];
    if (entry.name.word() == name.word() && entry.is_absolute &&
        entry.epoch == runtime.namespace_epoch &&
        entry.context == in.global_namespace().id) {
      return entry.ns;
    }
  }
  return FindAndCacheNamespace(in, name);
}

Code GetNamespace(Interp& in, const Value& name, Namespace** ns) {
  *ns = FindNamespaceCached(in, name);
  if (*ns != nullptr) return kOk;
  String message = Cat("namespace \"", name, "\" not found");
  if (!name.str().starts_with("::")) {
    Append(&message, " in \"", in.current_namespace().full_name, '"');
  }
  return in.Error(message, {"TCL", "LOOKUP", "NAMESPACE", name.str()});
}

Code EnsureNamespace(Interp& in, std::string_view name, Namespace** ns) {
  *ns = FindNamespace(in, name);
  if (*ns != nullptr) return kOk;
  if (name.empty()) {
    return in.Error(
        "can't create namespace \"\": only global namespace can have empty "
        "name",
        {"TCL", "OPERATION", "NAMESPACE", "CREATEGLOBAL"});
  }
  *ns = ResolveName(in, Cat(name, "::"), in.current_namespace(), true).ns;
  if (*ns != nullptr) return kOk;
  return in.Error(Cat("can't create namespace \"", name,
                      "\": parent namespace doesn't exist"),
                  {"TCL", "OPERATION", "NAMESPACE", "CREATE"});
}

void DeleteNamespace(Interp& in, Namespace& ns) {
  using State = Namespace::State;
  CheckStack();
  const Ref<Namespace> keep(&ns);
  MarkStructureDirty();
  if (ns.owner != nullptr)
    std::exchange(ns.owner, nullptr)->OnNamespaceDelete(in);
  while (!ns.dependents.empty()) {
    const Ref<Command> dependent = std::move(ns.dependents.back());
    ns.dependents.pop_back();
    DeleteCommand(in, *dependent);
  }
  if (ns.state == State::kClearing || ns.state == State::kDead) return;
  if (ns.active_frames > 0) {
    if (ns.state == State::kLive) in.dying_namespaces.push_back(keep);
    ns.state = State::kDying;
    ns.Unlink();
    ns.RestampPathUsers();
    return;
  }
  if (ns.state == State::kDying) std::erase(in.dying_namespaces, &ns);
  ns.state = State::kClearing;
  const Finally finish([&] {
    ns.Discard();
    ns.Unlink();
    if (ns.is_global() && !in.is_deleted) ns.state = State::kLive;
  });
  UnsetNamespaceVars(in, ns);
  if (ns.builtins_ != nullptr) {
    ns.builtins_ = nullptr;
    in.InvalidateCompiledCode();
  }
  // The traces on the namespace's own commands can still refer to it by name,
  // but those in its descendants cannot.
  DeleteCommands(in, ns);
  ns.Unlink();
  DeleteContents(in, ns);
  UnsetNamespaceVars(in, ns);
}

}  // namespace tcl
