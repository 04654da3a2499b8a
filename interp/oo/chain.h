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

// It never changes once built, so a call keeps its course whatever is
// redefined.
class Chain final : public RefCounted {
 public:
  enum class Kind : uint8_t { kMethod, kUnknown, kConstructor, kDestructor };
  struct Step {
    Ref<Method> method;
    // For a filter, the class or object that named it as one.
    Ref<Definitions> filter_source;
  };

  Chain();
  ~Chain() override;

  // Whether there is more to it than filters.
  bool has_target() const { return steps.size() > filter_count; }
  // "method", "constructor" or "destructor".
  std::string_view Noun() const;
  // As `info object call` shows it.
  List Describe() const;

  Vector<Step> steps;
  size_t filter_count = 0;  // They come first.
  Kind kind = Kind::kMethod;
  bool is_public = false;
  bool is_inside_filter = false;
};

// The chains that were built for one object, or for a class's plain instances.
struct ChainCache {
  uint64_t epoch = 0;  // Foundation::epoch when it was last emptied.
  // By whether the call is public, and whether a filter makes it.
  Table<Ref<Chain>> by_name[2][2];
  size_t unknown_count = 0;
  Ref<Chain> constructors;
  Ref<Chain> destructors;
};

// The chain for the method `name`, or else for `unknown`.
Ref<Chain> MethodChain(Object& object, const Value& name, bool is_public);
// The chain for a call that names no method.
Ref<Chain> NamelessChain(Object& object, bool is_public);
// The chain that a public call of a plain instance would have.
Ref<Chain> InstanceChain(Class& cls, const Value& name);
// `kind` is kConstructor or kDestructor.
Ref<Chain> LifeChain(Class& cls, Chain::Kind kind);

// The sorted names of the methods of an object that has the definitions `own`
// and the class `cls`. Either may be null.
List MethodNames(const Definitions* own, const Class* cls, bool only_public);

}  // namespace tcl::oo

#endif  // INTERP_OO_CHAIN_H_
