// The parts of object.h that maintain the links between classes, objects and
// mixins, and that break those links on deletion.
#include <algorithm>

#include "interp/oo/object.h"

namespace tcl::oo {
namespace {

Value KeyOf(const Object& object) {
  return Value::SmallInt(static_cast<int64_t>(object.scope->id));
}

// Removes `member` from the `set` of each class, other than `kept`, that is
// in `before` but not in `after`.
void Leave(const Object& member, ObjectSet Class::*set, const Classes& before,
           const Classes& after, const Class* kept = nullptr) noexcept {
  for (const Ref<Class>& cls : before) {
    if (cls != kept &&
        std::find(after.begin(), after.end(), cls.get()) == after.end()) {
      (*cls.*set).Remove(member);
    }
  }
}

}  // namespace

void ObjectSet::Add(Object& object) { members_[KeyOf(object)] = &object; }

void ObjectSet::Remove(const Object& object) noexcept {
  members_.Erase(KeyOf(object));
}

bool ObjectSet::Holds(const Object& object) const {
  return members_.Find(KeyOf(object)) != nullptr;
}

Vector<Ref<Object>> ObjectSet::Members() const {
  Vector<Ref<Object>> members;
  members.reserve(members_.size());
  for (const auto& entry : members_) members.push_back(entry.value);
  return members;
}

Definitions::Definitions(Object& of_object, bool of_class)
    : owner(&of_object), is_class(of_class) {}

Definitions::~Definitions() = default;

Method& Definitions::AddMethod(const Value& name) {
  InvalidateChains();
  // An existing method is changed in place, so that a call in progress finds
  // the new definition with `next`.
  if (const Ref<Method>* known = methods.Find(name)) {
    (*known)->Reset();
    return **known;
  }
  const Ref<Method> method = New<Method>(*this, name);
  methods[name] = method;
  return *method;
}

void Definitions::SetMixins(Classes classes) {
  ObjectSet Class::*set = is_class ? &Class::mixed_into : &Class::instances;
  const Class* kept = is_class ? nullptr : owner->of_class.get();
  // When `leave` runs, `classes` holds the old mixins, which are unlinked. If
  // memory ran out before the swap, it holds the new ones, which rolls back.
  const Finally leave([&] { Leave(*owner, set, classes, mixins, kept); });
  for (const Ref<Class>& cls : classes) (*cls.*set).Add(*owner);
  mixins.swap(classes);
  InvalidateChains();
}

void Definitions::InvalidateChains() noexcept {
  chains = {};
  if (is_class && static_cast<Class*>(this)->has_dependents()) {
    ++owner->foundation->epoch;
  }
}

void Definitions::Clear() noexcept {
  SetMixins({});
  methods = {};
  filters = {};
}

bool Class::Includes(const Class& other) const {
  CheckStack();
  Poll();
  auto includes = [&](const Ref<Class>& cls) { return cls->Includes(other); };
  return this == &other ||
         std::any_of(superclasses.begin(), superclasses.end(), includes) ||
         std::any_of(mixins.begin(), mixins.end(), includes);
}

void Class::SetSuperclasses(Classes classes) {
  const Finally leave(
      [&] { Leave(*owner, &Class::subclasses, classes, superclasses); });
  for (const Ref<Class>& cls : classes) cls->subclasses.Add(*owner);
  superclasses.swap(classes);
  InvalidateChains();
}

void Class::Clear() noexcept {
  Definitions::Clear();
  SetSuperclasses({});
  constructor = nullptr;
  destructor = nullptr;
  instances = {};
  subclasses = {};
  mixed_into = {};
}

void Foundation::Clear() noexcept {
  for (Ref<Class>* cls : {&root, &meta}) {
    if (*cls) (*cls)->owner->Clear();
    *cls = nullptr;
  }
  home = helpers = class_definers = object_definers = nullptr;
}

List NamesOf(const Classes& classes) {
  List names;
  for (const Ref<Class>& cls : classes) names.Append(cls->owner->Name());
  return names;
}

}  // namespace tcl::oo
