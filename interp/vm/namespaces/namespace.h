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

// Something whose lifetime is tied to a namespace, such as a TclOO object.
class NamespaceOwner {
 public:
  // Called once, before the namespace is deleted and while its contents are
  // intact. May run Tcl code.
  virtual void OnNamespaceDelete(Interp& in) = 0;

 protected:
  ~NamespaceOwner() = default;
};

// A Tcl namespace. Built-in commands, variables and children are created
// lazily, so the tables hold only those that have been used. Look names up with
// the Find methods, and call LoadBuiltins before iterating over a table.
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

  // The Find methods take an unqualified name, search only this namespace, and
  // return null if it has no such member.
  Namespace* FindChild(std::string_view tail);
  Command* FindCommand(std::string_view tail);
  Command* FindCommand(const Value& tail);
  Slot* FindVariable(const Value& tail);
  void LoadBuiltins();
  // The built-in rows of this namespace, or null.
  const BuiltinNamespace* builtins() const { return builtins_; }
  void SetBuiltins(const BuiltinNamespace* builtins);

  // Creates a child, which must not exist yet.
  Namespace& AddChild(std::string_view tail);
  // Returns `tail`, qualified with this namespace's full name.
  Value Qualify(std::string_view tail) const;

  // Deleted namespaces stay on the path, and are skipped.
  const Vector<Ref<Namespace>>& path() const { return path_; }
  void SetPath(Vector<Ref<Namespace>> path);

  Interp& interp;
  const uint64_t id;
  Value name;
  Value full_name;
  Namespace* parent;  // Null for the global namespace, and after deletion.
  State state = State::kLive;
  int active_frames = 0;

  Table<Ref<Namespace>> children;
  CommandTable commands;
  VarTable variables;

  List export_patterns;
  Value unknown_handler;  // No value for the default.
  // Changes whenever the set of commands does, to invalidate ensembles' caches.
  // Code that changes `export_patterns` must increment it too.
  uint32_t export_epoch = 0;
  // Commands that are deleted with this namespace, wherever they are defined:
  // its ensembles, and the coroutines whose suspended frames would keep it
  // alive.
  Vector<Ref<Command>> dependents;
  NamespaceOwner* owner = nullptr;

  // Changes whenever a name may start to resolve to a different command from
  // this namespace. That invalidates the cached lookups that began here.
  // Namespaces in which every name resolves alike may share a stamp.
  uint64_t lookup_stamp;
  // While the stamp is shared, the only command here. A lookup that finds it
  // means the `own_command` of whichever namespace it is repeated in.
  Command* own_command = nullptr;
  // A Bloom filter of the unqualified names that lookups have not found here. A
  // new command of any other name invalidates none of them.
  uint64_t missed_names = 0;
  static uint64_t BitOf(const Value& tail) {
    return uint64_t{1} << tail.hash() % 64;
  }
  // Whether a lookup of a qualified name from here has failed. If so, a new
  // command in a descendant must change `lookup_stamp`.
  bool has_missed_qualified = false;
  // The BuiltinNamespace::Member::inline_bit of each built-in that a command
  // here, or on the path, hides.
  uint64_t shadowed = 0;

  // Shares `lookup_stamp` with the other namespaces that have the same path of
  // one namespace, no children, and only one command, of the same name. The
  // sharing ends when any of that changes. Each TclOO object has such a
  // namespace, so a method's inline caches serve all of them.
  void ShareLookups() noexcept;
  // Invalidate the caches and code that a change to `command` may
  // affect. Call them after changing `commands`.
  void OnCommandAdded(const Command& command) noexcept;
  void OnCommandRemoved(const Command& command) noexcept;
  // Empties this namespace and its descendants. Runs no Tcl code.
  void Discard() noexcept;

 private:
  friend void DeleteNamespace(Interp& in, Namespace& ns);

  // Gives this namespace a `lookup_stamp` of its own.
  void RenewStamp() noexcept;
  // Renews the `lookup_stamp` of the namespaces that have this one on their
  // path.
  void RestampPathUsers() noexcept;
  // Renews the `lookup_stamp` of this namespace too.
  void Restamp() noexcept;
  // Changes which built-ins this namespace's own commands hide.
  void SetOwnShadows(uint64_t bits) noexcept;
  void UpdateShadowed() noexcept;
  void LeavePath() noexcept;
  void Unlink() noexcept;

  const bool is_global_;
  uint64_t own_shadows_ = 0;
  // The `lookup_stamp` that the users of this namespace share, if they do.
  uint64_t users_stamp_;
  const BuiltinNamespace* builtins_ = nullptr;
  Vector<Ref<Namespace>> path_;
  // This namespace's key in the `path_users_` of each namespace on its path.
  Value path_key_;
  // The namespaces that have this one on their path. It is a hash table because
  // every TclOO object has a path, so millions may be added and removed.
  Table<Namespace*> path_users_;
};

// The namespaces that a name's qualifiers resolve to, and the rest of the name.
struct QualifiedName {
  Namespace* ns = nullptr;  // Resolved from the context; null if not found.
  // For a relative name, resolved from the global namespace. Null otherwise, or
  // if not found.
  Namespace* fallback = nullptr;
  std::string_view tail;  // Empty if the name ends in "::".
};

inline bool IsQualified(std::string_view name) {
  PollIfLong(name.size());
  for (size_t i = 1; i < name.size(); ++i) {
    if (name[i] == ':' && name[i - 1] == ':') return true;
  }
  return false;
}
// Returns the last component of `name`, as `namespace tail` does.
std::string_view NameTail(std::string_view name);

// Resolves the qualifiers of `name` from `context`. With `create`, missing
// namespaces are created, and `ns` is null only if that would mean creating one
// in a dead namespace.
QualifiedName ResolveName(Interp& in, std::string_view name, Namespace& context,
                          bool create = false);

// Returns the namespace that `name` means in the current one, or null.
Namespace* FindNamespace(Interp& in, std::string_view name);
// Like FindNamespace, for a name that is likely to be used again.
Namespace* FindNamespaceCached(Interp& in, const Value& name);
// Like FindNamespace, but fails with `namespace "x" not found in "::y"`.
Code GetNamespace(Interp& in, const Value& name, Namespace** ns);
// Finds or creates a namespace, as `namespace eval` does.
Code EnsureNamespace(Interp& in, std::string_view name, Namespace** ns);

// Deletes `ns`, which runs Tcl code in traces and destructors. If a frame is
// running in `ns`, the namespace loses its name now, and its contents when the
// last such frame ends.
void DeleteNamespace(Interp& in, Namespace& ns);

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_NAMESPACE_H_
