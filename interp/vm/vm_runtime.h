// A Runtime, plus the VM's state that all of a session's interpreters share.
#ifndef INTERP_VM_VM_RUNTIME_H_
#define INTERP_VM_VM_RUNTIME_H_

#include <cstdint>
#include <string_view>

#include "interp/host.h"
#include "interp/runtime/runtime.h"
#include "interp/value/memory.h"
#include "interp/vm/namespaces/recent_names.h"
#include "interp/vm/recent_texts.h"

namespace tcl {

class BuiltinTable;

class VmRuntime : public Runtime {
 public:
  VmRuntime(Host* host, const BuiltinTable* builtins)
      : Runtime(host), builtins_(*builtins) {}

  // The runtime that this thread is working for, for code that has no Interp.
  static VmRuntime& Current() {
    return static_cast<VmRuntime&>(Budget::Current());
  }

  const BuiltinTable& builtins() const { return builtins_; }

  // The cache of qualified names. It is null until the job has looked up enough
  // names for the cache to be worth its memory.
  RecentNames* recent_names() {
    return recent_names_ ? recent_names_.get() : CountNameLookup();
  }
  bool has_recent_names() const { return static_cast<bool>(recent_names_); }
  // The same for the cache of literals and scripts.
  RecentTexts* recent_texts() {
    constexpr int kWorthwhile = 256;
    if (!recent_texts_ && ++text_lookups_ > kWorthwhile)
      recent_texts_ = New<RecentTexts>();
    return recent_texts_.get();
  }
  // Returns a value for a literal or a name. Short ones are shared where that
  // is cheap, since equal words are the quickest to compare.
  Value Intern(std::string_view text) {
    RecentTexts* recent =
        text.size() > 1 && text.size() <= kLongText ? recent_texts() : nullptr;
    if (recent == nullptr) return Value(text);
    Value& known =
        recent->literals[Value::Hash(text) % std::size(recent->literals)];
    if (!known || known != text) known = Value(text);
    return known;
  }
  void ClearCaches() {
    recent_texts_ = nullptr;
    text_lookups_ = 0;
    recent_names_ = nullptr;
    name_lookups_ = 0;
  }

  // Returns a number that this session has not used before. It is never 0.
  uint64_t NewId() { return ++last_id_; }

  // Changes whenever a name may start to mean a different namespace variable.
  // That invalidates every inline cache of a variable's slot.
  uint64_t variable_epoch = 1;
  // Changes whenever a namespace loses its name.
  uint64_t namespace_epoch = 1;
  // The dirty flag for saved state other than variables. MarkStructureDirty
  // sets it, and saving the session's changes clears it.
  bool is_structure_dirty = true;
  // Stands in for Interp::ExpectReadTraces, for traces that came from a
  // snapshot.
  bool has_loaded_read_traces = false;

 private:
  [[gnu::noinline]] RecentNames* CountNameLookup() {
    constexpr int kWorthwhile = 64;
    if (++name_lookups_ > kWorthwhile) recent_names_ = New<RecentNames>();
    return recent_names_.get();
  }

  const BuiltinTable& builtins_;
  uint64_t last_id_ = 0;
  Ref<RecentNames> recent_names_;
  int name_lookups_ = 0;
  Ref<RecentTexts> recent_texts_;
  int text_lookups_ = 0;
};

}  // namespace tcl

#endif  // INTERP_VM_VM_RUNTIME_H_
