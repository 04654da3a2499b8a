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

class Command : public RefCounted {
 public:
  // The kinds that the VM calls without going through Invoke.
  enum class Kind : uint8_t { kBuiltin, kProc, kOther };

  explicit Command(Kind of_kind = Kind::kOther) : kind(of_kind) {}

  // `words` starts with the name that was used. The result starts empty. The
  // caller holds a reference, but the command may be deleted meanwhile.
  virtual Code Invoke(Interp& in, Args words) = 0;

  // A script is deleting it; its name still works. May run Tcl code.
  virtual void OnDelete(Interp& /*in*/) {}
  // Gives an error if it may not be renamed to `tail` in `new_ns`. Runs no Tcl
  // code.
  virtual Code CheckRename(Interp& /*in*/, Namespace& /*new_ns*/,
                           std::string_view /*tail*/) {
    return kOk;
  }
  // It has a new name. Runs no Tcl code.
  virtual void OnRename(Interp& /*in*/) {}
  // It is gone, after OnDelete or with its whole interpreter: drops every
  // reference that could form a cycle. Must not throw, allocate or run Tcl.
  virtual void Clear() noexcept {}
  // The command that it was imported from, or null.
  virtual Command* imported() const { return nullptr; }
  // What it was imported from has been replaced by `source`.
  virtual void Reimport(Command& /*source*/) noexcept {}
  // What is special to its kind, as in archive.h; or no value if it is not
  // saved.
  virtual Value Save(Saver& saver) const = 0;
  // For loading: tells a new import what it stands for.
  virtual void LoadSource(Command& source);

  bool is_deleted() const { return table == nullptr; }
  // What it is in the end, after following imports.
  Command& Origin();
  Value FullName() const;

  const Kind kind;
  bool is_dying = false;
  bool is_cleared = false;
  // Compiled code relies on what it does.
  bool is_inlined = false;
  // Changes whenever a call site that remembers it must look again.
  uint32_t version = 0;

  Value name;                        // Without qualifiers.
  Namespace* ns = nullptr;           // Null once it is deleted.
  CommandTable* table = nullptr;     // Its namespace's, or the hidden commands.
  Vector<Ref<CommandTrace>> traces;  // The newest last.
  Vector<Command*> importers;        // They are deleted with it.
};

// Takes `command` off a list of importers or dependents, if it is there. They
// mostly go in the reverse of the order in which they came.
template <typename Pointer>
void Unlist(Vector<Pointer>* commands, const Command* command) noexcept {
  for (auto at = commands->end(); at != commands->begin();) {
    if (*--at != command) continue;
    commands->erase(at);
    return;
  }
}

// The command that `name` means in `context` (by default, the current
// namespace), or null. Runs no Tcl code.
Command* FindCommand(Interp& in, const Value& name,
                     Namespace* context = nullptr);

// Gives `command` the name `tail` in `ns`. One that had the name is deleted,
// which may run Tcl code, and its importers go over to the new one. If that
// code deletes `ns`, the new command is left deleted too.
void DefineCommand(Interp& in, Namespace& ns, std::string_view tail,
                   const Ref<Command>& command);

// Runs its traces and OnDelete, and deletes its importers.
void DeleteCommand(Interp& in, Command& command);

// As `rename` does to a name that is not empty. May run traces.
Code RenameCommand(Interp& in, Command& command, const Value& new_name);

// Moves it to a free name in `table`, which is that of `ns` or the hidden
// commands. Runs no Tcl code.
void MoveCommand(Interp& in, Command& command, Namespace& ns,
                 CommandTable& table, std::string_view tail);

// Call after changing a command's traces or what it does: call sites and
// compiled code that rely on it give that up. Runs no Tcl code.
void NoteCommandChanged(Interp& in, Command& command) noexcept;

// Takes it out of its table and clears it, with no Tcl code run.
void DiscardCommand(Command& command) noexcept;

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_COMMAND_H_
