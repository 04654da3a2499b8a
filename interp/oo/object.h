// TclOO's objects and classes.
//
// They refer to each other with counted references, in cycles. An object that
// is deleted lets go of all that it refers to, and is never given anything
// again, so the cycles end there. Whoever still holds it, a running method say,
// finds an empty object, never a freed one.
#ifndef INTERP_OO_OBJECT_H_
#define INTERP_OO_OBJECT_H_

#include <cstdint>
#include <string_view>

#include "interp/oo/chain.h"
#include "interp/oo/method.h"
#include "interp/runtime/extension.h"
#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/namespaces/command.h"
#include "interp/vm/namespaces/namespace.h"

namespace tcl::oo {

class Class;
class Object;

using Classes = Vector<Ref<Class>>;

// Objects in the order of their joining. Adding and removing take constant
// time.
class Roster {
 public:
  void Add(Object& object);
  void Remove(const Object& object) noexcept;
  bool Holds(const Object& object) const;
  bool empty() const { return members_.empty(); }
  Vector<Ref<Object>> Members() const;

 private:
  Table<Ref<Object>> members_;
};

// What `oo::objdefine` gives to one object, or `oo::define` to all of a
// class's.
class Definitions : public RefCounted {
 public:
  explicit Definitions(Object& of_object, bool of_class = false);
  ~Definitions() override;

  // None of these runs Tcl code. Each makes stale call chains be built again.
  Method& AddMethod(const Value& name);
  void SetMixins(Classes classes);
  void NoteChanged() noexcept;

  // Leaves all rosters, and drops all but `owner` and `variables`.
  virtual void Clear() noexcept;

  const Ref<Object> owner;
  const bool is_class;
  Table<Ref<Method>> methods;
  Classes mixins;
  List filters;
  List variables;
  ChainCache chains;
};

class Class final : public Definitions {
 public:
  explicit Class(Object& of_object) : Definitions(of_object, true) {}

  // Whether it is `other`, or has it among its superclasses or mixins.
  bool Includes(const Class& other) const;
  void SetSuperclasses(Classes classes);
  bool has_dependents() const {
    return !instances.empty() || !subclasses.empty() || !mixed_into.empty();
  }
  void Clear() noexcept override;

  Classes superclasses;
  Ref<Method> constructor;
  Ref<Method> destructor;

  // All of these are deleted with it.
  Roster instances;  // Objects that mix it in count too.
  Roster subclasses;
  Roster mixed_into;  // Classes.
};

// An interpreter's object system.
struct Foundation final : Extension {
  void Clear() noexcept override;
  Value Save(Saver& saver, Interp& in) const override;

  Ref<Class> root;  // oo::object
  Ref<Class> meta;  // oo::class
  Ref<Namespace> home;
  Ref<Namespace> helpers;
  Ref<Namespace> class_definers;   // oo::define
  Ref<Namespace> object_definers;  // oo::objdefine
  uint64_t object_count = 0;
  // Changes whenever the call chains of more than one object may have.
  uint64_t epoch = 1;
};

// An object is also the command that calls its public methods.
class Object final : public Command, public NamespaceOwner {
 public:
  // Takes over `home`, and defines `my` in it. It has no name or class yet.
  static Ref<Object> Make(Interp& in, Foundation& foundation, Namespace& home);

  Object(Foundation& of_foundation, Namespace& home);
  ~Object() override;

  // Its command's full name; empty once that is deleted.
  const Value& Name() {
    if (!full_name_) full_name_ = FullName();
    return full_name_;
  }
  Definitions& EnsureOwn();

  // These two run no Tcl code.
  void SetClass(Class& new_class);
  void BecomeClass();
  // Deletes all that depends on it as a class. Runs destructors.
  void CeaseBeingClass(Interp& in);

  // Runs its destructors, unless that has been done.
  Code RunDestructors(Interp& in);
  // Deletes it, unless that has been done, and keeps the interpreter's result.
  void Delete(Interp& in);
  // Deletes it because its making ended with `code`, and makes that an error.
  Code Abort(Interp& in, Code code);

  Code Invoke(Interp& in, Args words) override;
  void OnDelete(Interp& in) override;
  void OnRename(Interp& in) override;
  void OnNamespaceDelete(Interp& in) override;
  void Clear() noexcept override;

  // In saving.cc, as is all that saves and loads these.
  Value Save(Saver& saver) const override;
  void Load(Loader& loader, Interp& in, Fields& saved);

  const Ref<Foundation> foundation;
  // Of its variables, and its methods' frames. It may have been deleted.
  const Ref<Namespace> scope;
  Ref<Class> of_class;        // Null once it is deleted.
  Ref<Definitions> own;       // Null until it needs any.
  Ref<Class> as_class;        // Null unless it is a class.
  bool is_filtering = false;  // A filter is running, so filters are off.

  class My;

 private:
  void Finalize(Interp& in);
  void DeleteDependents(Interp& in);

  Value full_name_;
  My* my_ = nullptr;
  bool is_finalizing_ = false;
  bool has_run_destructors_ = false;
};

// The command, in an object's namespace, that calls any of its methods.
class Object::My final : public Command {
 public:
  // Fails if the object has one.
  bool Serve(Object& object);

  Code Invoke(Interp& in, Args words) override;
  void Clear() noexcept override;
  Value Save(Saver& saver) const override;

 private:
  Ref<Object> object_;
};

// Makes an instance of `cls`, and runs no constructor. With no `name`, or no
// `scope_name` that is free, it picks one. May run Tcl code.
Code NewObject(Interp& in, Class& cls, const Value& name,
               const Value& scope_name, Ref<Object>* object);
// Makes the namespace for a new object, or gives null if ::oo is gone.
Namespace* NewObjectScope(Foundation& foundation);

// The rest run no Tcl code.

// The object whose command `name` is, or null.
Object* FindObject(Interp& in, const Value& name, Namespace* context = nullptr);
// The same, or the error `NAME does not refer to an object`.
Code GetObject(Interp& in, const Value& name, Ref<Object>* object,
               Namespace* context = nullptr);
// The same for a class, or the error `"NAME" is not a class`.
Code GetClass(Interp& in, const Value& name, Ref<Class>* cls);

List NamesOf(const Classes& classes);

}  // namespace tcl::oo

#endif  // INTERP_OO_OBJECT_H_
