// The tree of a session's interpreters, and calls from one into another.
//
// A child is owned by its command in the parent: deleting either deletes both.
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
struct InterpNode final : Extension {
  Value Save(Saver& saver, Interp& in) const override;
  Value name;  // The interpreter's name in its parent.
  Table<ChildCommand*> children;
  // How many CrossInterpCall objects have this interpreter as their target.
  int active_calls = 0;
  // The interpreter was deleted while `active_calls` was not 0. The last
  // CrossInterpCall to end completes the deletion.
  bool is_delete_pending = false;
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
  // Takes the child out of the tree, and returns it for the caller to delete.
  // Returns null if there is no child, or if a CrossInterpCall is running in
  // the child, in which case the last CrossInterpCall to end deletes it.
  Ref<Interp> Detach() noexcept;

  Ref<Interp> child_;
  Ref<InterpNode> node_;  // The child's.
  Ref<InterpNode> parent_node_;
};

// Finds the descendant of `in` that the list `path` names. Runs no Tcl code.
Code GetInterp(Interp& in, const Value& path, Ref<Interp>* found);
// The inverse of GetInterp: builds the path from `in` to `descendant`. Returns
// false if `descendant` is neither `in` nor below it.
bool FindPath(Interp& in, Interp& descendant, List* path);

// Deletes an interpreter that has a parent. May run Tcl code.
void DeleteChild(Interp& child);

// The scope in which the interpreter `caller` runs Tcl code in `target`. The
// two may be the same. Meanwhile neither can yield, and both remain valid even
// if a script deletes them.
class CrossInterpCall {
 public:
  CrossInterpCall(Interp& caller, Interp& target);
  ~CrossInterpCall();
  CrossInterpCall(const CrossInterpCall&) = delete;
  CrossInterpCall& operator=(const CrossInterpCall&) = delete;

  // Whether nothing else was running in `target` when the call began.
  bool is_outermost() const { return is_outermost_; }

  // Every call must end with one of these two, which complete any pending
  // deletion of `target` and so may run Tcl code. Finish also moves the result
  // and return options to `caller`, and returns the code that `caller`
  // continues with.
  Code Finish(Code code);
  void End();

 private:
  const Ref<Interp> caller_;
  const Ref<Interp> target_;
  const Ref<InterpNode> node_;  // The target's.
  const YieldBarrier caller_barrier_;
  const YieldBarrier target_barrier_;
  const bool is_outermost_;
  const bool was_unwinding_;  // Whether `caller_` was already unwinding.
};

// Moves the result and return options from one interpreter to another, and
// returns the code that `to` continues with. May run traces.
Code TransferResult(Interp& from, Code code, Interp& to);

// How InterpNode is saved and loaded; see vm/archive.h.
extern const SavedType kSavedInterpNode;

}  // namespace tcl

#endif  // INTERP_CHILDREN_TREE_H_
