#include "interp/oo/object.h"

#include <algorithm>
#include <typeinfo>

#include "interp/io/events/background_errors.h"
#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/vm_runtime.h"

namespace tcl::oo {

bool Object::My::Attach(Object& object) {
  if (object.my_ != nullptr) return false;
  object_ = &object;
  object.my_ = this;
  return true;
}

Code Object::My::Invoke(Interp& in, Args words) {
  const Ref<Object> object = object_;
  // An execution trace may have deleted this command before it was invoked.
  if (!object) return StartCommand(in, words);
  return StartMethod(in, *object, words, /*is_public=*/false);
}

void Object::My::Clear() noexcept {
  if (object_) object_->my_ = nullptr;
  object_ = nullptr;
}

Object::Object(Foundation& of_foundation, Namespace& home)
    : foundation(&of_foundation), scope(&home) {}

Object::~Object() {
  if (scope->owner == this) scope->owner = nullptr;
}

Ref<Object> Object::Make(Interp& in, Foundation& foundation, Namespace& home) {
  Ref<Object> object = New<Object>(foundation, home);
  home.SetPath({foundation.helpers});
  const Ref<My> my = New<My>();
  DefineCommand(in, home, "my", my);
  my->Attach(*object);
  home.owner = object.get();
  home.ShareLookups();
  return object;
}

Definitions& Object::EnsureOwn() {
  if (!own) own = New<Definitions>(*this);
  return *own;
}

void Object::SetClass(Class& new_class) {
  new_class.instances.Add(*this);
  const Ref<Class> old_class = std::exchange(of_class, &new_class);
  if (own) own->InvalidateChains();
  if (!old_class || old_class == &new_class) return;
  const bool is_still_mixed_in =
      own && std::find(own->mixins.begin(), own->mixins.end(),
                       old_class.get()) != own->mixins.end();
  if (!is_still_mixed_in) old_class->instances.Remove(*this);
}

void Object::BecomeClass() {
  scope->SetPath({foundation->helpers, foundation->home});
  as_class = New<Class>(*this);
  if (foundation->root) as_class->SetSuperclasses({foundation->root});
}

void Object::CeaseBeingClass(Interp& in) {
  if (own) {
    Classes mixins = own->mixins;
    std::erase(mixins, as_class.get());
    own->SetMixins(std::move(mixins));
  }
  DeleteDependents(in);
  if (const Ref<Class> cls = std::exchange(as_class, nullptr)) cls->Clear();
}

// Deletes the class's instances and subclasses, and the classes that mix it in,
// newest first. Loops until none is left, since destructors may create more.
void Object::DeleteDependents(Interp& in) {
  CheckStack();
  const Ref<Class> cls = as_class;
  while (cls && cls->has_dependents()) {
    for (ObjectSet* set :
         {&cls->mixed_into, &cls->subclasses, &cls->instances}) {
      Runtime::Loan loan(in.runtime());
      const Vector<Ref<Object>> members =
          loan.For([&] { return set->Members(); });
      for (size_t i = members.size(); i > 0; --i) {
        Poll();
        Object& member = *members[i - 1];
        if (!set->Holds(member)) continue;
        if (&member != this && !member.is_finalizing_) member.Delete(in);
        set->Remove(member);
      }
    }
  }
}

Code Object::StartDestructors(Interp& in) {
  MarkStructureDirty();
  if (std::exchange(has_run_destructors_, true) || !of_class) return kOk;
  const Ref<Chain> chain = LifecycleChain(*of_class, Chain::Kind::kDestructor);
  if (!chain->has_target()) return kOk;
  ++in.stack.depth;
  return StartCall(in, {*this, *chain, 0, {}, 0});
}

void Object::Delete(Interp& in) {
  if (is_deleted()) return;
  const SavedCompletion saved(in);
  DeleteCommand(in, *this);
}

Code Object::Abort(Interp& in, Code code) {
  if (code != kError) in.Error(in.TakeResult().str());
  Delete(in);
  return kError;
}

// Runs the destructors and deletes the dependents. This is the first step of a
// deletion, whether that began with the object's command or its namespace.
void Object::Finalize(Interp& in) {
  DeleteDependents(in);
  if (!has_run_destructors_ && !in.is_deleted) {
    const SavedCompletion saved(in);
    const Code code = RunToEnd(in, [&] { return StartDestructors(in); });
    if (code != kOk) ReportBackgroundError(in, code);
  }
  DeleteDependents(in);
  // Deleting oo::class deletes oo::object too: neither works without the other.
  if (as_class && as_class == foundation->meta.get()) {
    const Ref<Object> root = foundation->root->owner;
    if (!root->is_finalizing_) root->Delete(in);
  }
}

Code Object::Invoke(Interp& in, Args words) {
  return StartMethod(in, *this, words, /*is_public=*/true);
}

void Object::OnDelete(Interp& in) {
  if (std::exchange(is_finalizing_, true)) return;
  Finalize(in);
  if (my_ != nullptr) DeleteCommand(in, *my_);
  scope->owner = nullptr;
  if (scope->is_live()) DeleteNamespace(in, *scope);
}

void Object::OnNamespaceDelete(Interp& in) {
  if (std::exchange(is_finalizing_, true)) return;
  const Ref<Object> self = this;
  // Even if a stop is thrown, the object must not outlive its namespace.
  const Finally discard([this] {
    if (!is_deleted() && !is_dying) DiscardCommand(*this);
  });
  Finalize(in);
  Delete(in);
  if (my_ != nullptr) DeleteCommand(in, *my_);
}

void Object::TakeNameOfScope() {
  if (ns != scope->parent || name != scope->name) return;
  full_name_ = scope->full_name;
  CacheCommandName(full_name_, *this);
}

void Object::OnRename(Interp& /*in*/) { full_name_ = Value(); }

void Object::Clear() noexcept {
  const Ref<Object> self = this;
  full_name_ = Value::Empty();
  is_finalizing_ = true;
  // If the namespace's names were used as command names, they cache a reference
  // to this object. Drop that, to break the cycle.
  for (const Value* text : {&scope->name, &scope->full_name}) {
    if (text->is_object()) text->ResetForm();
  }
  if (own) std::exchange(own, nullptr)->Clear();
  if (as_class) std::exchange(as_class, nullptr)->Clear();
  if (of_class) std::exchange(of_class, nullptr)->instances.Remove(*this);
}

Namespace* NewObjectScope(Foundation& foundation) {
  if (!foundation.home || !foundation.home->is_live()) return nullptr;
  while (true) {
    const String name = Cat("Obj", ++foundation.object_count);
    if (foundation.home->FindChild(name) == nullptr) {
      return &foundation.home->AddChild(name);
    }
    Poll();
  }
}

namespace {

Code CannotCreateError(Interp& in, const Value& name, std::string_view reason,
                       std::string_view kind) {
  return in.Error(
      Cat("can't create object \"", name ? name.str() : "", "\": ", reason),
      {"TCL", "OO", kind});
}

}  // namespace

Code NewObject(Interp& in, Class& cls, const Value& name,
               const Value& scope_name, Ref<Object>* object) {
  const Ref<Foundation> foundation = cls.owner->foundation;
  QualifiedName place = {.ns = foundation->home.get()};
  if (name) {
    place = ResolveName(in, name.str(), in.current_namespace(), true);
    if (place.ns != nullptr && place.ns->FindCommand(place.tail) != nullptr) {
      return CannotCreateError(in, name,
                               "command already exists with that name",
                               "OVERWRITE_OBJECT");
    }
  }
  Namespace* scope = nullptr;
  if (scope_name && FindNamespace(in, scope_name.str()) == nullptr) {
    TCL_TRY(EnsureNamespace(in, scope_name.str(), &scope));
  } else if (place.ns != nullptr) {
    scope = NewObjectScope(*foundation);
  }
  if (scope == nullptr || place.ns == nullptr) {
    return CannotCreateError(in, name, "its namespace has been deleted",
                             "STILLBORN");
  }
  const bool is_class = cls.Includes(*foundation->meta);
  const Ref<Class> held = &cls;
  *object = Object::Make(in, *foundation, *scope);
  if (!name) place = {.ns = scope->parent, .tail = scope->name.str()};
  // This deletes any command that already has the generated name, and so may
  // run Tcl code.
  DefineCommand(in, *place.ns, place.tail, *object);
  if ((*object)->is_deleted() || cls.owner->as_class != &cls) {
    DeleteNamespace(in, *(*object)->scope);
    return CannotCreateError(in, name, "its class has been deleted",
                             "STILLBORN");
  }
  (*object)->SetClass(cls);
  if (!name) (*object)->TakeNameOfScope();
  if (is_class) (*object)->BecomeClass();
  return kOk;
}

Object* FindObject(Interp& in, const Value& name, Namespace* context) {
  Command* command = FindCommandCached(
      in, name, context != nullptr ? *context : in.current_namespace());
  if (command == nullptr) return nullptr;
  Command& origin = command->Origin();
  if (&typeid(origin) != &typeid(Object)) return nullptr;
  auto* object = static_cast<Object*>(&origin);
  return object->of_class ? object : nullptr;
}

Code GetObject(Interp& in, const Value& name, Ref<Object>* object,
               Namespace* context) {
  *object = FindObject(in, name, context);
  if (*object) return kOk;
  return in.Error(Cat(name, " does not refer to an object"),
                  {"TCL", "LOOKUP", "OBJECT", name.str()});
}

Code GetClass(Interp& in, const Value& name, Ref<Class>* cls) {
  Ref<Object> object;
  TCL_TRY(GetObject(in, name, &object));
  *cls = object->as_class;
  if (*cls) return kOk;
  return in.Error(Cat("\"", name, "\" is not a class"),
                  {"TCL", "LOOKUP", "CLASS", name.str()});
}

}  // namespace tcl::oo
