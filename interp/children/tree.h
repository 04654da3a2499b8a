// The tree of a session's interpreters, and calls from one into another.
//
// A child belongs to its command in the parent: deleting either deletes both.
#ifndef INTERP_CHILDREN_TREE_H_
#define INTERP_CHILDREN_TREE_H_

#include "interp/runtime/extension.h"
#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

class ChildCommand;

// An interpreter's place in the tree.
struct Relations final : Extension {
  Value Save(Saver& saver, Interp& in) const override;
  Value name;  // In its parent.
  Table<ChildCommand*> children;
  int visits = 0;  // Those that are under way in it.
  // It was deleted during a visit, and goes when the last one ends.
  bool is_doomed = false;
  bool debugs_frames = false;  // `interp debug -frame`.
};

// The command in a parent that owns a child interpreter. The `interp` family
// derives from it to supply the subcommands.
class ChildCommand : public Command {
 public:
  // Creates the child `name` of `parent`, and defines `command`, which is new,
  // as its command. `parent` must have no child of that name. Runs Tcl code if
  // the command replaces another.
  static Ref<Interp> Create(const Ref<ChildCommand>& command, Interp& parent,
                            const Value& name, bool is_safe);

  void OnDelete(Interp& in) override;
  void Clear() noexcept override;
  void Load(Loader& loader, Interp& parent, Fields& saved);

  Interp& child() const { return *child_; }

 protected:
  // False once the child has been deleted.
  bool has_child() const { return static_cast<bool>(child_); }
  Value SaveAs(SavedKind kind, Saver& saver) const;

 private:
  // Takes the child out of the tree, and returns it unless a visit is under
  // way, which then has to finish it off.
  Ref<Interp> Detach() noexcept;

  Ref<Interp> child_;
  Ref<Relations> relations_;  // The child's.
  Ref<Relations> parent_relations_;
};

// The descendant of `in` that the list `path` leads to. Runs no Tcl code.
Code GetInterp(Interp& in, const Value& path, Ref<Interp>* found);
// The reverse. False if `descendant` is neither `in` nor below it.
bool FindPath(Interp& in, Interp& descendant, List* path);

// Deletes an interpreter that has a parent. May run Tcl code.
void DeleteChild(Interp& child);

// The scope in which `guest` runs Tcl code in `host`, which may be itself.
// Neither can yield meanwhile, and both stay whole even if they are deleted.
class Visit {
 public:
  Visit(Interp& guest, Interp& host);
  ~Visit();
  Visit(const Visit&) = delete;
  Visit& operator=(const Visit&) = delete;

  // Whether nothing else was running in the host.
  bool is_outermost() const { return is_outermost_; }

  // A visit ends with one of these two, which may run Tcl code. Finish moves
  // the result and return options over to the guest, and gives its code.
  Code Finish(Code code);
  void End();

 private:
  const Ref<Interp> guest_;
  const Ref<Interp> host_;
  const Ref<Relations> relations_;  // The host's.
  const YieldBarrier guest_barrier_;
  const YieldBarrier host_barrier_;
  const bool is_outermost_;
  const bool was_unwinding_;  // The guest.
};

// Moves the result and return options from one interpreter to another, and
// gives the code with which the second goes on. May run traces.
Code TransferResult(Interp& from, Code code, Interp& to);

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedRelations;

}  // namespace tcl

#endif  // INTERP_CHILDREN_TREE_H_
