// State that a command family keeps for an interpreter or a whole session. It
// is created on first use, so a session pays only for the families that it
// uses.
#ifndef INTERP_RUNTIME_EXTENSION_H_
#define INTERP_RUNTIME_EXTENSION_H_

#include <typeinfo>

#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

class Interp;
class Saver;

// The base class of such state. An Extension holds plain data only, and never
// keeps Tcl state inside a closure, where it could not be saved.
class Extension : public RefCounted {
 public:
  // Called when a script deletes the interpreter, after its commands and
  // variables are gone. May run Tcl code in other interpreters.
  virtual void OnInterpDelete(Interp& /*in*/) {}
  // Breaks any reference cycles, because the owner is being destroyed. Always
  // called before the destructor. Must not throw, allocate or run Tcl code.
  virtual void Clear() noexcept {}
  // Returns a record as described in vm/archive.h, or a null Value if there is
  // nothing to save. `in` is the owning interpreter, or the root interpreter if
  // the session owns the Extension.
  virtual Value Save(Saver& saver, Interp& in) const = 0;
};

// An Extension that is never saved: a cache, or state that only running code
// needs.
class Transient : public Extension {
 public:
  Value Save(Saver& /*saver*/, Interp& /*in*/) const final { return {}; }
};

// The Extensions of one interpreter or session, at most one of each type.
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

  // Returns the T, creating it if necessary. T's constructor is passed `owner`
  // if it accepts that argument.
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

  // Calls Clear on every Extension and then releases them, newest first.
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
