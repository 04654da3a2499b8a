// How variables are stored.
//
// A variable's name resolves to a Slot: a procedure's register, or an entry in
// the table of a namespace or an array. Most slots hold their value directly. A
// slot holds a Var instead if the variable is an array or a link, has a trace,
// or is referred to from elsewhere.
#ifndef INTERP_VM_VARIABLES_VAR_H_
#define INTERP_VM_VARIABLES_VAR_H_

#include <bit>
#include <cstdint>
#include <utility>

#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

class Namespace;
class Var;
class VarJournal;

// One word, which holds either a Value or a tagged, counted pointer to a Var.
class Slot {
 public:
  Slot() = default;
  Slot(Slot&& other) noexcept : value_(std::move(other.value_)) {}
  Slot& operator=(Slot&& other) noexcept {
    Slot old(std::move(*this));
    value_ = std::move(other.value_);
    return *this;
  }
  ~Slot() {
    if (has_var()) ReleaseVar();
  }

  static bool IsVarWord(Value::Word word) { return (word & 15) == kVarTag; }
  static Var* VarOfWord(Value::Word word) {
    return std::bit_cast<Var*>(word - kVarTag);
  }

  bool has_var() const { return IsVarWord(value_.word()); }
  Var* var() const { return VarOfWord(value_.word()); }
  // Stores `var` and adds a reference to it. The slot must be empty.
  void set_var(Var* var);
  // Empties a slot that has a Var.
  void ReleaseVar() noexcept;
  // Whether the slot has a Var or a boxed value.
  bool holds_reference() const { return (value_.word() & 7) == 0; }
  // The value of a slot that has no Var; no value if it is unset.
  Value& value() { return value_; }
  const Value& value() const { return value_; }

  // Whether the variable is a scalar or array that is set, after following
  // links.
  bool is_defined() const;
  // Whether the slot is a link to a variable that is stored elsewhere.
  bool is_link() const;

 private:
  static constexpr Value::Word kVarTag = 8;

  Value value_;
};

// The variables of a namespace, or the elements of an array. In a session that
// saves its changes, the table records each slot that a lookup returns in its
// VarJournal. Iteration records nothing, so a Var that is found by iterating
// may be changed only if TakeAll is called afterwards.
class VarTable {
 public:
  using Entry = Table<Slot>::Entry;

  VarTable() = default;
  ~VarTable() {
    if (journal_ != nullptr) LeaveJournal();
  }
  VarTable(const VarTable&) = delete;
  VarTable& operator=(const VarTable&) = delete;

  // These methods behave like those of Table.
  auto begin() const { return slots_.begin(); }
  auto end() const { return slots_.end(); }
  size_t size() const { return slots_.size(); }
  size_t PositionOf(const Value& key) const { return slots_.PositionOf(key); }
  List KeysInTclOrder() const { return slots_.KeysInTclOrder(); }
  int generation() const { return slots_.generation(); }
  void set_generation(int generation) { slots_.set_generation(generation); }
  void Reserve(uint32_t count) { slots_.Reserve(count); }
  Slot* Find(const Value& key) const {
    Slot* slot = slots_.Find(key);
    if (journal_ != nullptr && slot != nullptr) [[unlikely]] {
      RecordUse(key, *slot);
    }
    return slot;
  }
  Slot& operator[](const Value& key) {
    return journal_ == nullptr ? slots_[key] : FindOrAddJournalled(key);
  }
  bool Erase(const Value& key) {
    return journal_ == nullptr ? slots_.Erase(key) : EraseJournalled(key);
  }

  // Returns the Var that Table::FindByHint leads to, or null.
  Var* VarByHint(const Value& key, size_t hint) const {
    const Entry* entry = slots_.FindByHint(key, hint);
    if (entry == nullptr || !entry->value.has_var()) return nullptr;
    if (journal_ != nullptr) RecordUse(key, entry->value);
    return entry->value.var();
  }
  // Moves all entries out, and marks the whole table as changed.
  Table<Slot> TakeAll() noexcept;

  // Read-only access, which bypasses the journal.
  const Table<Slot>& slots() const { return slots_; }
  VarJournal* journal() const { return journal_; }

 private:
  friend class VarJournal;

  [[gnu::cold]] void RecordUse(const Value& key,
                               const Slot& slot) const noexcept;
  [[gnu::cold]] Slot& FindOrAddJournalled(const Value& key);
  [[gnu::cold]] bool EraseJournalled(const Value& key);
  void LeaveJournal() noexcept;

  Table<Slot> slots_;
  mutable VarJournal* journal_ = nullptr;  // Holds a reference.
};

struct Array final : RefCounted {
  // A search that `array startsearch` began. Adding or removing an element
  // ends all of the array's searches.
  struct Search {
    static constexpr size_t kNoChain = SIZE_MAX;

    int id;
    List keys;        // The keys that have been listed so far.
    size_t next = 0;  // An index into `keys`.
    // Where the listing continues, or kNoChain if it is complete.
    size_t next_chain = kNoChain;
  };

  ~Array() override;

  // Like Table::VisitInTclOrder, for the elements. It bypasses the journal.
  template <typename Visitor>
  size_t VisitInTclOrder(size_t chain, size_t wanted, Visitor visit) {
    if (!chains) chains = New<TclChains>();
    return elements.slots().VisitInTclOrder(*chains, chain, wanted, visit);
  }
  // Lists at least `wanted` more of a search's keys, or all that remain.
  void ListMoreKeys(Search& search, size_t wanted);

  VarTable elements;
  Vector<Search> searches;
  Ref<TclChains> chains;  // A cache, which is null until it is first needed.
};

// A callback that runs when a variable is accessed.
class VarTrace : public RefCounted {
 public:
  enum Event : uint8_t { kRead = 1, kWrite = 2, kUnset = 4, kArray = 8 };

  explicit VarTrace(unsigned events) : events_(events) {}
  unsigned events() const { return events_; }
  // Disables the trace. Call this when removing it from its variable, since
  // traces that are firing are called from a copy of the list.
  void Cancel() { events_ = 0; }

  // Runs the callback, which may run Tcl code. The names are those that the
  // access used; `index` is no value unless the access was to an element. The
  // caller saves and restores the result. Any code but kOk fails the access,
  // with the result as the reason.
  virtual Code Fire(Interp& in, const Value& name, const Value& index,
                    Event event) = 0;
  // Returns the trace's record (see archive.h), or no value if the trace only
  // serves a command that is running.
  virtual Value Save() const = 0;

 private:
  unsigned events_;
};

// A variable that needs more than a plain Slot. It is a scalar, an array, a
// link or unset. Hold it with a VarRef.
class Var final : public RefCounted {
 public:
  struct Traces final : RefCounted {
    Vector<Ref<VarTrace>> all;  // The newest last.
  };

  Var();
  ~Var() override;

  bool is_defined() const { return value || array; }
  // Whether the variable is a set scalar with no traces, so that `value` can be
  // read and written directly.
  bool is_plain_scalar() const { return value && !traces; }

  // Drops a reference. If the variable is unset and only its own slot will
  // still refer to it, it is also erased from its table, unless it is traced,
  // declared or a link.
  void Release() noexcept {
    if (refs() == 2 && !value) [[unlikely]] {
      LeaveTableIfUnused();
    }
    DropRef();
  }

  Value value;
  Ref<Traces> traces;
  Ref<Array> array;
  Var* link = nullptr;  // The target of a link. Holds a reference.

  // The variable is stored either in `table` under `name`, or in the register
  // `home`. Both are null once its array, namespace or frame is gone.
  VarTable* table = nullptr;
  const Slot* home = nullptr;
  Value name;
  Namespace* ns = nullptr;  // Null unless it is a namespace variable.

  bool is_element = false;
  bool is_declared = false;  // By `variable`: it stays listed while unset.
  bool is_tracing = false;   // Its traces are running, and must not fire again.

 private:
  void LeaveTableIfUnused() noexcept;
};

inline void Slot::set_var(Var* var) {
  var->AddRef();
  new (&value_)
      Value(Value::FromWord(std::bit_cast<Value::Word>(var) + kVarTag));
}

inline void Slot::ReleaseVar() noexcept {
  Var* held = VarOfWord(value_.ReleaseWord());
  if (held->home == this) held->home = nullptr;
  held->Release();
}

// A counted reference to a Var, which keeps it in its table even while unset.
class VarRef {
 public:
  VarRef() = default;
  explicit VarRef(Var* var) : var_(var) {
    if (var_ != nullptr) var_->AddRef();
  }
  VarRef(const VarRef& other) : VarRef(other.var_) {}
  VarRef& operator=(VarRef other) noexcept {
    std::swap(var_, other.var_);
    return *this;
  }
  ~VarRef() {
    if (var_ != nullptr) var_->Release();
  }

  Var* get() const { return var_; }
  Var* operator->() const { return var_; }
  Var& operator*() const { return *var_; }
  explicit operator bool() const { return var_ != nullptr; }

 private:
  Var* var_ = nullptr;
};

// Empties a table without running traces. Its Vars are unset and detached from
// the table, since links may still refer to them.
void DiscardVariables(VarTable* table) noexcept;

}  // namespace tcl

#endif  // INTERP_VM_VARIABLES_VAR_H_
