#include "interp/vm/namespaces/command.h"

#include <algorithm>

#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/command_traces.h"

namespace tcl {
namespace {

// Removes a command from its table. The caller must hold a reference.
void Unname(Command& command) noexcept {
  ++command.version;
  std::exchange(command.table, nullptr)->Erase(command.name);
  std::exchange(command.ns, nullptr)->OnCommandRemoved(command);
}

void Name(Command& command, Namespace& ns, CommandTable& table,
          Value name) noexcept {
  command.name = std::move(name);
  command.ns = &ns;
  command.table = &table;
  ns.OnCommandAdded(command);
}

// Returns `tail` as a table key. Its string and hash are generated now, so that
// later uses cannot fail to allocate.
Value Key(std::string_view tail) {
  Value key(tail);
  key.str();
  key.hash();
  return key;
}

Command* FindRelative(Interp& in, const Value& name, Namespace& from) {
  if (!IsQualified(name.str())) {
    Command* command = from.FindCommand(name);
    if (command == nullptr) from.missed_names |= Namespace::BitOf(name);
    return command;
  }
  const QualifiedName where = ResolveName(in, name.str(), from);
  Command* command =
      where.ns == nullptr ? nullptr : where.ns->FindCommand(where.tail);
  if (command == nullptr) from.has_missed_qualified = true;
  return command;
}

// The former names of commands whose rename traces are running. Until the
// traces finish, the old name still works.
struct OldNames final : Transient {
  Table<Ref<Command>> commands;  // By full name.
};

Command* FindByOldName(Interp& in, const Value& name, Namespace& from) {
  const auto* old_names = in.extensions.Find<OldNames>();
  if (old_names == nullptr || old_names->commands.empty()) return nullptr;
  const QualifiedName where = ResolveName(in, name.str(), from);
  for (const Namespace* ns : {where.ns, where.fallback}) {
    if (ns == nullptr) continue;
    const Ref<Command>* found =
        old_names->commands.Find(ns->Qualify(where.tail));
    if (found != nullptr && !(*found)->is_deleted()) return found->get();
  }
  return nullptr;
}

void FireRenameTraces(Interp& in, Command& command, const Value& old_name) {
  const Ref<OldNames> old_names = &in.State<OldNames>();
  const Finally forget([&] {
    old_names->commands.Erase(old_name);
    ++command.version;
  });
  old_names->commands[old_name] = &command;
  FireCommandTraces(in, command, old_name, command.FullName(),
                    CommandTrace::kRename);
}

Command* FindByName(Interp& in, const Value& name, Namespace& from) {
  Namespace& global = in.global_namespace();
  if (name.str().starts_with("::")) return FindRelative(in, name, global);
  if (Command* command = FindRelative(in, name, from)) return command;
  for (const Ref<Namespace>& ns : from.path()) {
    if (!ns->is_live()) continue;
    if (Command* command = FindRelative(in, name, *ns)) return command;
  }
  return from.is_global() ? nullptr : FindRelative(in, name, global);
}

Code RenameError(Interp& in, const Value& name, std::string_view reason,
                 std::initializer_list<std::string_view> code) {
  return in.Error(Cat("can't rename to \"", name, "\": ", reason), code);
}

}  // namespace

Command& Command::Origin() {
  Command* command = this;
  while (Command* source = command->imported()) command = source;
  return *command;
}

Value Command::FullName() const {
  return ns == nullptr ? Value::Empty() : ns->Qualify(name.str());
}

Command* FindCommand(Interp& in, const Value& name, Namespace* context) {
  Namespace& from = context != nullptr ? *context : in.current_namespace();
  Command* command = FindByName(in, name, from);
  return command != nullptr ? command : FindByOldName(in, name, from);
}

void DefineCommand(Interp& in, Namespace& ns, std::string_view tail,
                   const Ref<Command>& command) {
  const Ref<Namespace> keep(&ns);
  Value name = Key(tail);
  const Finally clear_unless_named([&] {
    if (command->is_deleted()) command->Clear();
  });
  Vector<Ref<Command>> importers;
  Ref<Command> old = ns.FindCommand(name);
  if (old) {
    importers.assign(old->importers.begin(), old->importers.end());
    old->importers.clear();
    DeleteCommand(in, *old);
    // A trace may have defined the name again, or `old` may still have the name
    // because it is already being deleted.
    if (Command* again = ns.FindCommand(name)) {
      InvalidateCommand(in, *again);
      DiscardCommand(*again);
    }
  }
  if (ns.state == Namespace::State::kDead) return;
  command->importers.reserve(importers.size());
  ns.commands[name] = command;
  Name(*command, ns, ns.commands, std::move(name));
  for (const Ref<Command>& importer : importers) {
    if (importer->is_deleted()) continue;
    command->importers.push_back(importer.get());
    importer->Reimport(*command);
    ++importer->version;
  }
}

void DeleteCommand(Interp& in, Command& command) {
  if (command.is_deleted()) return;
  CheckStack();
  const Ref<Command> keep(&command);
  if (command.is_dying) {
    // An outer call is already deleting the command, and will finish doing so.
    // This call only frees the name.
    InvalidateCommand(in, command);
    return Unname(command);
  }
  command.is_dying = true;
  const Finally finish([&] {
    InvalidateCommand(in, command);
    DiscardCommand(command);
  });
  if (!command.traces.empty()) {
    FireCommandTraces(in, command, command.FullName(), Value::Empty(),
                      CommandTrace::kDelete);
  }
  while (!command.importers.empty()) {
    Command* importer = command.importers.back();
    command.importers.pop_back();
    DeleteCommand(in, *importer);
  }
  command.OnDelete(in);
}

void DiscardCommand(Command& command) noexcept {
  if (std::exchange(command.is_cleared, true)) return;
  const Ref<Command> keep(&command);
  if (!command.is_deleted()) Unname(command);
  command.is_dying = true;
  // Discards the tree of importers leaves first and without deep recursion,
  // since a chain of imports can be very long.
  for (Command* source = &command; !command.importers.empty();) {
    while (!source->importers.empty()) source = source->importers.back();
    Command& leaf = *std::exchange(source, source->imported());
    source->importers.pop_back();
    DiscardCommand(leaf);
  }
  for (const Ref<CommandTrace>& trace : command.traces) trace->events = 0;
  command.traces.clear();
  command.Clear();
  command.name = Value::Empty();
}

void MoveCommand(Interp& in, Command& command, Namespace& ns,
                 CommandTable& table, std::string_view tail) {
  Value name = Key(tail);
  table[name] = &command;
  InvalidateCommand(in, command);
  Unname(command);
  Name(command, ns, table, std::move(name));
}

Code RenameCommand(Interp& in, Command& command, const Value& new_name) {
  const QualifiedName where =
      ResolveName(in, new_name.str(), in.current_namespace(), /*create=*/true);
  if (where.ns == nullptr || where.ns->state == Namespace::State::kDead) {
    return RenameError(in, new_name, "bad command name",
                       {"TCL", "VALUE", "COMMAND"});
  }
  if (where.ns->FindCommand(where.tail) != nullptr ||
      FindByOldName(in, where.ns->Qualify(where.tail), *where.ns) != nullptr) {
    return RenameError(in, new_name, "command already exists",
                       {"TCL", "OPERATION", "RENAME", "TARGET_EXISTS"});
  }
  TCL_TRY(command.CheckRename(in, *where.ns, where.tail));
  const Ref<Command> keep(&command);
  const Value old_name = command.FullName();
  MoveCommand(in, command, *where.ns, where.ns->commands, where.tail);
  command.OnRename(in);
  if (!command.traces.empty()) FireRenameTraces(in, command, old_name);
  return kOk;
}

void Command::LoadSource(Command& /*source*/) {
  throw Damaged{"an importer is no import"};
}

void InvalidateCommand(Interp& in, Command& command) noexcept {
  ++command.version;
  if (std::exchange(command.is_inlined, false)) in.InvalidateCompiledCode();
}

}  // namespace tcl
