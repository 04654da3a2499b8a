// State that a command family keeps for an interpreter or a whole session. It
// is made on first use, so a session pays only for the families that it uses.
#ifndef INTERP_RUNTIME_EXTENSION_H_
#define INTERP_RUNTIME_EXTENSION_H_

#include <typeinfo>

#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

class Interp;
class Saver;

// Holds plain data only: no Tcl state may hide in a closure.
class Extension : public RefCounted {
 public:
  // The interpreter is being deleted by a script, and its commands and
  // variables are gone. May run Tcl code in other interpreters.
  virtual void OnInterpDelete(Interp& /*in*/) {}
  // The owner is going away: breaks any cycle of references. It always comes
  // before the destructor, and must not throw, allocate or run Tcl code.
  virtual void Clear() noexcept {}
  // As in archive.h; or no value. `in` is its owner, or the session's own.
  virtual Value Save(Saver& saver, Interp& in) const = 0;
};

// One that is never saved: a cache, or what only running code needs.
class Transient : public Extension {
 public:
  Value Save(Saver& /*saver*/, Interp& /*in*/) const final { return {}; }
};

class Extensions {
 public:
  template <typename T>
  T* Find() const {
    for (const Ref<Extension>& extension : all_) {
      const Extension& candidate = *extension;
      if (&typeid(candidate) == &typeid(T)) {
        return static_cast<T*>(extension.get());
      }
    }
    return nullptr;
  }

  // T is made from `owner` if it has such a constructor.
  template <typename T, typename Owner>
  T& Get(Owner& owner) {
    if (T* found = Find<T>()) return *found;
    Ref<T> made;
    if constexpr (std::is_constructible_v<T, Owner&>) {
      made = New<T>(owner);
    } else {
      made = New<T>();
    }
    all_.push_back(made);
    return *made;
  }

  const Vector<Ref<Extension>>& all() const { return all_; }

  // Clears and drops them, the newest first.
  void Clear() noexcept {
    for (size_t i = all_.size(); i > 0; --i) all_[i - 1]->Clear();
    while (!all_.empty()) {
      const Ref<Extension> last = std::move(all_.back());
      all_.pop_back();
    }
    Vector<Ref<Extension>>().swap(all_);
  }

 private:
  Vector<Ref<Extension>> all_;
};

}  // namespace tcl

#endif  // INTERP_RUNTIME_EXTENSION_H_
