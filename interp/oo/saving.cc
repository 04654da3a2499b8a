// Saves and loads objects, classes and methods. A reference to a deleted class
// or namespace is loaded as a reference to a placeholder that is deleted too.
#include "interp/oo/saving.h"

#include <string>
#include <utility>
#include <vector>

#include "interp/oo/core_methods.h"
#include "interp/oo/define.h"
#include "interp/oo/object.h"
#include "interp/vm/archive.h"
#include "interp/vm/interp.h"

namespace tcl::oo {
namespace {

enum class Implementation { kNone, kProc, kForward, kNative };

// A native method, and the name of its class or slot. The two names together
// identify the method in a snapshot.
struct NamedNative {
  std::string owner;
  const NativeMethod* method;
};

const std::vector<NamedNative>& AllNatives() {
  static const auto& all = *new std::vector<NamedNative>([] {
    std::vector<NamedNative> natives = {{"class", &ClassConstructor()}};
    for (const NativeMethod& native : ObjectMethods())
      natives.push_back({"object", &native});
    for (const NativeMethod& native : ClassMethods())
      natives.push_back({"class", &native});
    for (const NativeMethod& native : SlotMethods())
      natives.push_back({"Slot", &native});
    for (const SlotRow& row : Slots()) {
      const std::string slot = (row.is_for_classes ? "define " : "objdefine ") +
                               std::string(row.name);
      natives.insert(natives.end(), {{slot, &row.get}, {slot, &row.set}});
    }
    return natives;
  }());
  return all;
}

Value SaveMethod(const Ref<Method>& method) {
  if (!method) return {};
  Implementation kind = Implementation::kNone;
  Value body = Value::Empty();
  if (method->proc) {
    kind = Implementation::kProc;
    body = method->proc->Save();
  } else if (!method->forward.empty()) {
    kind = Implementation::kForward;
    body = method->forward.ToValue();
  } else if (method->native != nullptr) {
    kind = Implementation::kNative;
    for (const auto& [owner, native] : AllNatives()) {
      if (native == method->native) body = Record(owner, native->name);
    }
  }
  return Record(method->name, method->is_exported, kind, body);
}

Ref<Method> LoadMethod(Interp& in, Definitions& declarer, const Value& field) {
  if (!field) return nullptr;
  Fields saved(field);
  Ref<Method> method = New<Method>(declarer, saved.Next());
  method->is_exported = saved.Bool();
  const Implementation kind = saved.UpTo(Implementation::kNative);
  if (kind == Implementation::kProc)
    method->proc = Proc::Load(in, saved.Nested());
  if (kind == Implementation::kForward) method->forward = saved.NextList();
  if (kind != Implementation::kNative) return method;
  Fields words = saved.Nested();
  const Value wanted_owner = words.Next();
  const Value wanted_name = words.Next();
  for (const auto& [owner, native] : AllNatives()) {
    if (wanted_name == native->name && wanted_owner == owner)
      method->native = native;
  }
  Require(method->native != nullptr, "a built-in method is unknown");
  return method;
}

Value IdOf(Saver& saver, const Ref<Class>& cls) {
  // Compare with `as_class`, since an object can stop being a class and later
  // become a different one.
  const bool is_live = cls && cls->owner->as_class == cls.get();
  return saver.IdOf(is_live ? cls->owner.get() : nullptr);
}

List IdsOf(Saver& saver, const Classes& classes) {
  List ids;
  for (const Ref<Class>& cls : classes) ids.Append(IdOf(saver, cls));
  return ids;
}

List IdsOf(Saver& saver, const ObjectSet& set) {
  List ids;
  for (const Ref<Object>& member : set.Members())
    ids.Append(saver.IdOf(member.get()));
  return ids;
}

Object* FindLoaded(Loader& loader, Interp& in, const Value& id) {
  return dynamic_cast<Object*>(loader.FindCommand(in, id));
}

Ref<Namespace> NamespaceOrDead(Loader& loader, Interp& in, const Value& id) {
  if (Namespace* ns = loader.FindNamespace(in, id)) return ns;
  Ref<Namespace> dead = New<Namespace>(in, &in.global_namespace(), "deleted");
  dead->parent = nullptr;
  dead->Discard();
  return dead;
}

Ref<Class> ClassOrDead(Loader& loader, Interp& in, const Value& id) {
  const Object* found = FindLoaded(loader, in, id);
  if (found != nullptr && found->as_class) return found->as_class;
  const Ref<Object> dead = New<Object>(
      in.State<Foundation>(), *NamespaceOrDead(loader, in, Value::Int(0)));
  DiscardCommand(*dead);
  return New<Class>(*dead);
}

// Resolves the saved `ids` of the superclasses or mixins of `heir`, and rejects
// a cycle.
Classes FindAncestors(Loader& loader, Interp& in, const List& ids,
                      const Definitions& heir) {
  Classes classes;
  for (const Value& id : ids) {
    Poll();
    const Object* object = FindLoaded(loader, in, id);
    if (object == nullptr || !object->as_class) continue;
    Require(!heir.is_class ||
                !object->as_class->Includes(static_cast<const Class&>(heir)),
            "a class inherits from itself");
    classes.push_back(object->as_class);
  }
  return classes;
}

Value SaveDefinitions(Saver& saver, const Definitions& definitions) {
  return Record(SaveTable(definitions.methods, SaveMethod), definitions.filters,
                definitions.variables, IdsOf(saver, definitions.mixins));
}

void LoadDefinitions(Loader& loader, Interp& in, Fields saved,
                     Definitions& definitions) {
  LoadTable(saved.Nested(), &definitions.methods,
            [&](const Value&, const Value& field) {
              return LoadMethod(in, definitions, field);
            });
  definitions.filters = saved.NextList();
  definitions.variables = saved.NextList();
  Table<bool> seen;
  for (const Value& name : definitions.variables) {
    Poll();
    Require(!IsQualified(name.str()) && !NamesElement(name.str()) &&
                !std::exchange(seen[name], true),
            "a declared variable has a bad name");
  }
  const List mixins = saved.NextList();
  if (mixins.empty()) return;
  loader.Later([&loader, &in, &definitions, mixins] {
    definitions.SetMixins(FindAncestors(loader, in, mixins, definitions));
  });
}

Value SaveClass(Saver& saver, const Class& cls) {
  return Record(SaveDefinitions(saver, cls),
                Optional(SaveMethod(cls.constructor)),
                Optional(SaveMethod(cls.destructor)),
                IdsOf(saver, cls.superclasses), IdsOf(saver, cls.instances),
                IdsOf(saver, cls.subclasses), IdsOf(saver, cls.mixed_into));
}

// Restores the saved order of the class's dependents, which added themselves in
// whatever order they were loaded.
void OrderDependents(Loader& loader, Interp& in, Fields saved, Class& cls) {
  for (ObjectSet* set : {&cls.instances, &cls.subclasses, &cls.mixed_into}) {
    for (Fields ids = saved.Nested(); ids.has_more();) {
      Object* member = FindLoaded(loader, in, ids.Next());
      if (member == nullptr || !set->Holds(*member)) continue;
      set->Remove(*member);
      set->Add(*member);
    }
  }
}

void LoadClass(Loader& loader, Interp& in, Fields saved, Class& cls) {
  LoadDefinitions(loader, in, saved.Nested(), cls);
  cls.constructor = LoadMethod(in, cls, saved.Optional());
  cls.destructor = LoadMethod(in, cls, saved.Optional());
  Require(!cls.constructor || cls.constructor->proc ||
              cls.constructor->native != nullptr,
          "a constructor has no body");
  Require(!cls.destructor || cls.destructor->proc, "a destructor has no body");
  const List superclasses = saved.NextList();
  loader.Later([&loader, &in, &cls, superclasses, saved] {
    cls.SetSuperclasses(FindAncestors(loader, in, superclasses, cls));
    loader.Later([&loader, &in, &cls, saved] {
      OrderDependents(loader, in, saved, cls);
    });
  });
}

}  // namespace

Value Object::Save(Saver& saver) const {
  return Record(kSavedObject.kind, saver.IdOf(scope.get()),
                IdOf(saver, of_class), has_run_destructors_,
                Optional(own ? SaveDefinitions(saver, *own) : Value()),
                Optional(as_class ? SaveClass(saver, *as_class) : Value()));
}

void Object::Load(Loader& loader, Interp& in, Fields& saved) {
  Require(scope->owner == nullptr, "two objects have one namespace");
  if (scope->is_live()) scope->owner = this;
  loader.Later([this, &loader, &in, id = saved.Next()] {
    SetClass(*ClassOrDead(loader, in, id));
    loader.Later([this] {
      Require(static_cast<bool>(foundation->meta),
              "the object system is missing");
    });
  });
  has_run_destructors_ = saved.Bool();
  if (const Value field = saved.Optional())
    LoadDefinitions(loader, in, Fields(field), EnsureOwn());
  if (const Value field = saved.Optional()) {
    as_class = New<Class>(*this);
    LoadClass(loader, in, Fields(field), *as_class);
  }
}

Value Object::My::Save(Saver& saver) const {
  return Record(kSavedMy.kind, saver.IdOf(object_.get()));
}

Value Foundation::Save(Saver& saver, Interp& /*in*/) const {
  return Record(kSavedFoundation.kind, saver.IdOf(home.get()),
                saver.IdOf(helpers.get()), saver.IdOf(class_definers.get()),
                saver.IdOf(object_definers.get()), IdOf(saver, root),
                IdOf(saver, meta), object_count);
}

}  // namespace tcl::oo

namespace tcl {
namespace {

Command& LoadObject(Loader& loader, Interp& in, Fields& saved) {
  auto& object =
      loader.Make<oo::Object>(in.State<oo::Foundation>(),
                              *oo::NamespaceOrDead(loader, in, saved.Next()));
  object.Load(loader, in, saved);
  return object;
}

Command& LoadMy(Loader& loader, Interp& in, Fields& saved) {
  auto& my = loader.Make<oo::Object::My>();
  loader.Later([&loader, &in, &my, id = saved.Next()] {
    oo::Object* object = oo::FindLoaded(loader, in, id);
    if (object == nullptr || !my.Attach(*object)) {
      loader.Later([&my] { DiscardCommand(my); });
    } else if (my.ns == object->scope.get() && my.name == "my") {
      loader.Later([scope = object->scope] { scope->ShareLookups(); });
    }
  });
  return my;
}

void LoadFoundation(Loader& loader, Interp& in, Fields& saved) {
  auto& foundation = in.State<oo::Foundation>();
  for (Ref<Namespace>* ns :
       {&foundation.home, &foundation.helpers, &foundation.class_definers,
        &foundation.object_definers}) {
    *ns = oo::NamespaceOrDead(loader, in, saved.Next());
  }
  foundation.root = oo::ClassOrDead(loader, in, saved.Next());
  foundation.meta = oo::ClassOrDead(loader, in, saved.Next());
  foundation.object_count = saved.Int();
}

}  // namespace

const SavedType kSavedObject = {.kind = SavedKind{18},
                                .load_command = LoadObject};
const SavedType kSavedMy = {.kind = SavedKind{19}, .load_command = LoadMy};
const SavedType kSavedFoundation = {.kind = SavedKind{30},
                                    .load_interp_extension = LoadFoundation};

}  // namespace tcl
