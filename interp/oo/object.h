// TclOO's objects and classes.
//
// Objects and classes are reference counted, and refer to each other in cycles.
// Deleting an object drops all its references, and it never acquires new ones,
// which breaks the cycles. Code that still holds a reference, such as a running
// method, finds an empty object, never a freed one.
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

// A set of objects, in order of insertion. Adding and removing take constant
// time.
class ObjectSet {
 public:
  void Add(Object& object);
  void Remove(const Object& object) noexcept;
  bool Holds(const Object& object) const;
  bool empty() const { return members_.empty(); }
  Vector<Ref<Object>> Members() const;

 private:
  Table<Ref<Object>> members_;
};

// The methods, mixins, filters and variables that `oo::objdefine` declares for
// one object, or `oo::define` for all instances of a class.
class Definitions : public RefCounted {
 public:
  explicit Definitions(Object& of_object, bool of_class = false);
  ~Definitions() override;

  // Each of these three invalidates the call chains that it affects. None runs
  // Tcl code.
  Method& AddMethod(const Value& name);
  void SetMixins(Classes classes);
  void InvalidateChains() noexcept;

  // Unlinks `owner` from the classes that list it because of these definitions,
  // and drops every field but `owner` and `variables`.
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

  // Whether this class is `other`, or has it among its direct or indirect
  // superclasses and mixins.
  bool Includes(const Class& other) const;
  void SetSuperclasses(Classes classes);
  bool has_dependents() const {
    return !instances.empty() || !subclasses.empty() || !mixed_into.empty();
  }
  void Clear() noexcept override;

  Classes superclasses;
  Ref<Method> constructor;
  Ref<Method> destructor;

  // The class's dependents, which are deleted with it.
  ObjectSet instances;  // Includes the objects that mix the class in.
  ObjectSet subclasses;
  ObjectSet mixed_into;  // The classes that mix this one in.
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
  // Incremented to invalidate every ChainCache, when a change may affect the
  // call chains of more than one object.
  uint64_t epoch = 1;
};

// A TclOO object, which is also the command that calls its public methods. It
// is unrelated to tcl::Object, the heap form of a Value.
class Object final : public Command, public NamespaceOwner {
 public:
  // Creates an object that owns the namespace `home`, and defines `my` there.
  // The object has no name or class yet.
  static Ref<Object> Make(Interp& in, Foundation& foundation, Namespace& home);

  Object(Foundation& of_foundation, Namespace& home);
  ~Object() override;

  // Returns the full name of the object's command, or "" once that is deleted.
  const Value& Name() {
    if (!full_name_) full_name_ = FullName();
    return full_name_;
  }
  // Prepares Name() for an object that was named after its namespace, so that
  // calling it needs no lookup.
  void TakeNameOfScope();
  Definitions& EnsureOwn();

  // These two run no Tcl code.
  void SetClass(Class& new_class);
  void BecomeClass();
  // Deletes the dependents of this class, and leaves it a plain object. Runs
  // destructors.
  void CeaseBeingClass(Interp& in);

  // Starts the object's destructors, unless they have already run. Returns as
  // the functions of control.h do.
  Code StartDestructors(Interp& in);
  // Deletes the object, if it still exists. Preserves the interpreter's result.
  void Delete(Interp& in);
  // Deletes an object whose construction or copying ended with `code`. Turns
  // that code into an error, and returns kError.
  Code Abort(Interp& in, Code code);

  Code Invoke(Interp& in, Args words) override;
  void OnDelete(Interp& in) override;
  void OnRename(Interp& in) override;
  void OnNamespaceDelete(Interp& in) override;
  void Clear() noexcept override;

  // Defined in saving.cc, with the rest of TclOO's saving and loading.
  Value Save(Saver& saver) const override;
  void Load(Loader& loader, Interp& in, Fields& saved);

  const Ref<Foundation> foundation;
  // The namespace of the object's variables and of its methods' frames. It may
  // have been deleted.
  const Ref<Namespace> scope;
  Ref<Class> of_class;        // Null once the object is deleted.
  Ref<Definitions> own;       // Null until it has per-object definitions.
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

// The `my` command in an object's namespace, which can call any of the object's
// methods, exported or not.
class Object::My final : public Command {
 public:
  // Makes this the `my` command of `object`. Returns false if it already has
  // one.
  bool Attach(Object& object);

  Code Invoke(Interp& in, Args words) override;
  void Clear() noexcept override;
  Value Save(Saver& saver) const override;

 private:
  Ref<Object> object_;
};

// Creates an instance of `cls`, without running its constructor. Generates a
// name if `name` is no value, and a namespace name if `scope_name` is no value
// or is taken. May run Tcl code.
Code NewObject(Interp& in, Class& cls, const Value& name,
               const Value& scope_name, Ref<Object>* object);
// Creates the namespace for a new object. Returns null if ::oo has been
// deleted.
Namespace* NewObjectScope(Foundation& foundation);

// The functions below run no Tcl code.

// Returns the object whose command is `name`, or null.
Object* FindObject(Interp& in, const Value& name, Namespace* context = nullptr);
// Like FindObject, but fails with `NAME does not refer to an object`.
Code GetObject(Interp& in, const Value& name, Ref<Object>* object,
               Namespace* context = nullptr);
// Like GetObject, but also fails with `"NAME" is not a class`.
Code GetClass(Interp& in, const Value& name, Ref<Class>* cls);

List NamesOf(const Classes& classes);

}  // namespace tcl::oo

#endif  // INTERP_OO_OBJECT_H_
