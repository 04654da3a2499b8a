// Namespaces, and the resolution of qualified names. Nothing here runs Tcl
// code unless it says so.
#ifndef INTERP_VM_NAMESPACES_NAMESPACE_H_
#define INTERP_VM_NAMESPACES_NAMESPACE_H_

#include <cstdint>
#include <string_view>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/namespaces/command.h"
#include "interp/vm/variables/var.h"

namespace tcl {

struct BuiltinNamespace;

// Something whose life is tied to a namespace: an object, say.
class NamespaceOwner {
 public:
  // The namespace is about to be deleted, and is still whole. Called once. May
  // run Tcl code.
  virtual void OnNamespaceDelete(Interp& in) = 0;

 protected:
  ~NamespaceOwner() = default;
};

// The tables hold only those built-in commands, variables and children that
// have been used. Look names up with the Find methods, and call LoadBuiltins
// before walking a table.
class Namespace final : public RefCounted {
 public:
  enum class State : uint8_t {
    kLive,
    kDying,     // Deleted and nameless, but a frame still runs in it.
    kClearing,  // Its contents are being deleted.
    kDead,
  };

  Namespace(Interp& in, Namespace* parent_ns, std::string_view tail);
  ~Namespace() override;

  bool is_global() const { return is_global_; }
  bool is_live() const { return state == State::kLive; }

  // These take names without qualifiers, and look nowhere else.
  Namespace* FindChild(std::string_view tail);
  Command* FindCommand(std::string_view tail);
  Command* FindCommand(const Value& tail);
  Slot* FindVariable(const Value& tail);
  void LoadBuiltins();
  // The rows that it draws on, or null.
  const BuiltinNamespace* builtins() const { return builtins_; }
  void SetBuiltins(const BuiltinNamespace* builtins);

  // Makes a child that does not exist yet.
  Namespace& AddChild(std::string_view tail);
  // `tail` with this namespace's full name before it.
  Value Qualify(std::string_view tail) const;

  // Deleted namespaces stay on the path, and are skipped.
  const Vector<Ref<Namespace>>& path() const { return path_; }
  void SetPath(Vector<Ref<Namespace>> path);

  Interp& interp;
  const uint64_t id;
  Value name;
  Value full_name;
  Namespace* parent;  // Null for the global one, and once it is deleted.
  State state = State::kLive;
  int active_frames = 0;

  Table<Ref<Namespace>> children;
  CommandTable commands;
  VarTable variables;

  List export_patterns;
  Value unknown_handler;  // No value for the default.
  // Changes whenever its commands do. Whoever changes the patterns bumps it.
  uint32_t export_epoch = 0;
  // Commands that are deleted with it, wherever they are: its ensembles, and
  // the coroutines whose suspended frames would keep it alive.
  Vector<Ref<Command>> dependents;
  NamespaceOwner* owner = nullptr;

  // A command that was found from here stays right while this stays the same.
  uint64_t lookup_stamp;
  // A name with qualifiers was sought from here in vain, since the last stamp.
  bool has_missed_qualified = false;
  // Code that was compiled for this scope may run here. All namespaces that see
  // the built-in commands unshadowed share one.
  uint64_t inline_scope;

  // For command.cc: `tail` has just been added to `commands`.
  void NoteNewCommand(std::string_view tail) noexcept;
  // Gives this namespace and all below it new stamps and scopes.
  void InvalidateTree() noexcept;
  // Empties it and all below it, and runs no Tcl code.
  void Discard() noexcept;

 private:
  friend void DeleteNamespace(Interp& in, Namespace& ns);

  bool SeesShadows() const;
  // Whether a new command of this name calls for a new inline_scope.
  bool OutdatesCode(std::string_view tail) const;
  void Restamp(bool now_shadows) noexcept;
  void ChooseInlineScope() noexcept;
  void LeavePath() noexcept;
  void Unlink() noexcept;

  const bool is_global_;
  bool shadows_builtins_ = false;
  const BuiltinNamespace* builtins_ = nullptr;
  Vector<Ref<Namespace>> path_;
  Value path_key_;  // Its key among the users of each namespace on its path.
  // Every object is one, so they come and go in their millions.
  Table<Namespace*> path_users_;
};

// Where a name's qualifiers lead.
struct QualifiedName {
  Namespace* ns = nullptr;  // From the context, or null if they lead nowhere.
  // For a relative name, where they lead from the global namespace, or null.
  Namespace* fallback = nullptr;
  std::string_view tail;  // Empty if the name ends in "::".
};

inline bool IsQualified(std::string_view name) {
  for (size_t i = 1; i < name.size(); ++i) {
    if (name[i] == ':' && name[i - 1] == ':') return true;
  }
  return false;
}
// What `namespace tail` gives.
std::string_view NameTail(std::string_view name);

// With `create`, missing namespaces are made on the way from the context; `ns`
// is then null only if that leads through a dead namespace.
QualifiedName ResolveName(Interp& in, std::string_view name, Namespace& context,
                          bool create = false);

// The namespace that `name` means from the current one, or null.
Namespace* FindNamespace(Interp& in, std::string_view name);
// The same, or the error `namespace "x" not found in "::y"`.
Code GetNamespace(Interp& in, const Value& name, Namespace** ns);
// Finds it or makes it, as `namespace eval` does.
Code EnsureNamespace(Interp& in, std::string_view name, Namespace** ns);

// Runs traces and destructors. If a frame is running in `ns`, it loses its name
// now, and its contents when the last such frame ends.
void DeleteNamespace(Interp& in, Namespace& ns);

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_NAMESPACE_H_
