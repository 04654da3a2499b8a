// Commands, and the tables that name them.
#ifndef INTERP_VM_NAMESPACES_COMMAND_H_
#define INTERP_VM_NAMESPACES_COMMAND_H_

#include <cstdint>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

class Command;
class Namespace;
class Saver;

using CommandTable = Table<Ref<Command>>;

// A script that `trace add command` or `trace add execution` attached.
struct CommandTrace final : RefCounted {
  enum Event : uint8_t {
    kRename = 1,
    kDelete = 2,
    kEnter = 4,
    kLeave = 8,
    kEnterStep = 16,
    kLeaveStep = 32,
  };

  Value script;
  unsigned events = 0;  // 0 once it is removed.
  bool is_running = false;
};

// The base class of every Tcl command.
class Command : public RefCounted {
 public:
  // The kinds that the VM calls without going through Invoke.
  enum class Kind : uint8_t { kBuiltin, kProc, kCoroutine, kOther };

  explicit Command(Kind of_kind = Kind::kOther) : kind(of_kind) {}

  // `words` starts with the name that was used. The result starts empty. The
  // caller holds a reference, but the command may be deleted meanwhile. It may
  // leave entries on the call stack; see call_stack.h.
  virtual Code Invoke(Interp& in, Args words) = 0;

  // Called when a script deletes the command, while its name still works. May
  // run Tcl code.
  virtual void OnDelete(Interp& /*in*/) {}
  // Fails if the command may not be renamed to `tail` in `new_ns`. Runs no Tcl
  // code.
  virtual Code CheckRename(Interp& /*in*/, Namespace& /*new_ns*/,
                           std::string_view /*tail*/) {
    return kOk;
  }
  // Called after the command has been renamed. Runs no Tcl code.
  virtual void OnRename(Interp& /*in*/) {}
  // Drops every reference that could form a cycle. Called after OnDelete, or
  // without it when the command is discarded, as it is with its interpreter.
  // Must not throw, allocate or run Tcl code.
  virtual void Clear() noexcept {}
  // Returns the command that this one was imported from, or null.
  virtual Command* imported() const { return nullptr; }
  // Called on an import when `source` replaces the command that it imported.
  virtual void Reimport(Command& /*source*/) noexcept {}
  // Returns the part of the command's record that depends on its class (see
  // archive.h), or no value if the command is not saved.
  virtual Value Save(Saver& saver) const = 0;
  // Tells an import that is being loaded which command it imports. Any other
  // kind of command throws Damaged.
  virtual void LoadSource(Command& source);

  bool is_deleted() const { return table == nullptr; }
  // Returns the original command, after following all imports.
  Command& Origin();
  Value FullName() const;

  const Kind kind;
  bool is_dying = false;
  bool is_cleared = false;
  // Compiled code has inlined this command, and is invalid if it changes.
  bool is_inlined = false;
  // Incremented to invalidate every inline cache that holds this command.
  uint32_t version = 0;

  Value name;                        // Without qualifiers.
  Namespace* ns = nullptr;           // Null once it is deleted.
  CommandTable* table = nullptr;     // Its namespace's, or the hidden commands.
  Vector<Ref<CommandTrace>> traces;  // The newest last.
  Vector<Command*> importers;        // They are deleted with this command.
};

// Removes `command` from a list of importers or dependents, if it is there. The
// search starts at the end, since the newest is usually removed first.
template <typename Pointer>
void RemoveFromList(Vector<Pointer>* commands,
                    const Command* command) noexcept {
  for (auto at = commands->end(); at != commands->begin();) {
    if (*--at != command) continue;
    commands->erase(at);
    return;
  }
}

// Returns the command that `name` means in `context` (by default, the current
// namespace), or null. Runs no Tcl code.
Command* FindCommand(Interp& in, const Value& name,
                     Namespace* context = nullptr);

// Gives `command` the name `tail` in `ns`. An existing command of that name is
// deleted, which may run Tcl code, and its importers are transferred to
// `command`. If that Tcl code deletes `ns`, `command` is left deleted too.
void DefineCommand(Interp& in, Namespace& ns, std::string_view tail,
                   const Ref<Command>& command);

// Deletes `command` and its importers. May run Tcl code, through delete traces
// and OnDelete.
void DeleteCommand(Interp& in, Command& command);

// Does what `rename` does when the new name is not empty. May run traces.
Code RenameCommand(Interp& in, Command& command, const Value& new_name);

// Moves `command` to the unused name `tail` in `table`, such as the commands of
// `ns` or the hidden commands. Runs no Tcl code.
void MoveCommand(Interp& in, Command& command, Namespace& ns,
                 CommandTable& table, std::string_view tail);

// Invalidates the inline caches and compiled code that rely on `command`. Call
// it after changing the command's traces or behaviour. Runs no Tcl code.
void InvalidateCommand(Interp& in, Command& command) noexcept;

// Removes `command` from its table and clears it, and discards its importers
// too. Runs no Tcl code.
void DiscardCommand(Command& command) noexcept;

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_COMMAND_H_
