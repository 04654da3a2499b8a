// Call chains: the methods that one call may run, in the order in which `next`
// reaches them. Nothing here runs Tcl code.
#ifndef INTERP_OO_CHAIN_H_
#define INTERP_OO_CHAIN_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/oo/method.h"
#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"

namespace tcl::oo {

class Class;

// A chain is immutable once built, so adding or deleting methods does not
// affect a call that is in progress.
class Chain final : public RefCounted {
 public:
  enum class Kind : uint8_t { kMethod, kUnknown, kConstructor, kDestructor };
  struct Step {
    Ref<Method> method;
    // If the step is a filter, the class or object that declared the filter.
    Ref<Definitions> filter_source;
  };

  Chain();
  ~Chain() override;

  // Whether the chain has any step besides its filters.
  bool has_target() const { return steps.size() > filter_count; }
  // Returns "method", "constructor" or "destructor", for use in messages.
  std::string_view Noun() const;
  // Returns the chain as `info object call` shows it.
  List Describe() const;

  Vector<Step> steps;
  size_t filter_count = 0;  // Filters come first in `steps`.
  Kind kind = Kind::kMethod;
  bool is_public = false;
  bool is_inside_filter = false;
};

// The cached chains of one object, or those shared by all of a class's
// instances that have no definitions of their own.
struct ChainCache {
  uint64_t epoch = 0;  // Foundation::epoch when the cache was last emptied.
  // Indexed by [is_public][is_inside_filter].
  Table<Ref<Chain>> by_name[2][2];
  size_t unknown_count = 0;
  // A direct-mapped cache in front of those tables, for the calls that go
  // straight to a body. It is indexed by the address of the name, and is empty
  // until it is first used.
  struct Shortcut {
    Value name;
    bool is_public = false;
    const Chain* chain = nullptr;
    const Method* method = nullptr;
    Proc* proc = nullptr;
  };
  static constexpr size_t kShortcuts = 16;
  Vector<Shortcut> shortcuts;
  Ref<Chain> constructors;
  Ref<Chain> destructors;
};

// Returns the chain for the method `name`, or for `unknown` if there is no such
// method.
Ref<Chain> MethodChain(Object& object, const Value& name, bool is_public);
// Returns the chain for a call that names no method.
Ref<Chain> NamelessChain(Object& object, bool is_public);
// Returns the chain for a public call on an instance of `cls` that has no
// definitions of its own.
Ref<Chain> InstanceChain(Class& cls, const Value& name);
// Returns the chain of constructors or of destructors, as `kind` says.
Ref<Chain> LifecycleChain(Class& cls, Chain::Kind kind);

// Returns the sorted names of the methods of an object that has the definitions
// `own` and the class `cls`. Either may be null.
List MethodNames(const Definitions* own, const Class* cls, bool only_public);

}  // namespace tcl::oo

#endif  // INTERP_OO_CHAIN_H_
