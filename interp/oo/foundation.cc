// Sets up the namespace ::oo when it is first named, and offers `oo::copy`.
#include "interp/oo/core_methods.h"
#include "interp/oo/object.h"
#include "interp/value/text.h"
#include "interp/vm/builtin.h"
#include "interp/vm/interp.h"

namespace tcl::oo {
namespace {

void AddNative(Definitions& definitions, const NativeMethod& native) {
  Method& method = definitions.AddMethod(Value(native.name));
  method.native = &native;
  method.is_exported = native.is_exported;
}

void AddNatives(Definitions& definitions, NativeMethods natives) {
  for (const NativeMethod& native : natives) AddNative(definitions, native);
}

void SetDefaultOperation(Definitions& slot, std::string_view operation) {
  List prefix = {Value("my"), Value(operation)};
  slot.AddMethod(Value("--default-operation")).forward = std::move(prefix);
}

Ref<Object> MakeNameless(Interp& in, Foundation& foundation) {
  return Object::Make(in, foundation, *NewObjectScope(foundation));
}

// Each of the two is an instance of oo::class, which is a kind of oo::object.
void MakeFirstClasses(Interp& in, Foundation& foundation) {
  const Ref<Object> root = MakeNameless(in, foundation);
  const Ref<Object> meta = MakeNameless(in, foundation);
  root->BecomeClass();
  foundation.root = root->as_class;
  meta->BecomeClass();
  foundation.meta = meta->as_class;
  root->SetClass(*foundation.meta);
  meta->SetClass(*foundation.meta);

  AddNatives(*foundation.root, ObjectMethods());
  AddNatives(*foundation.meta, ClassMethods());
  const NativeMethod& constructor = ClassConstructor();
  const Ref<Method> method =
      New<Method>(*foundation.meta, Value(constructor.name));
  method->native = &constructor;
  foundation.meta->constructor = method;
  meta->EnsureOwn().AddMethod(Value("new")).is_exported = false;

  DefineCommand(in, *foundation.home, "object", root);
  DefineCommand(in, *foundation.home, "class", meta);
}

void MakeSlots(Interp& in, Foundation& foundation) {
  auto make = [&](Class& cls, Namespace& ns, std::string_view name) {
    Ref<Object> object = MakeNameless(in, foundation);
    DefineCommand(in, ns, name, object);
    object->SetClass(cls);
    return object;
  };
  const Ref<Object> maker = make(*foundation.meta, *foundation.home, "Slot");
  maker->BecomeClass();
  Class& slots = *maker->as_class;
  AddNatives(slots, SlotMethods());
  SetDefaultOperation(slots, "-append");
  slots.AddMethod(Value("destroy")).is_exported = false;

  for (const SlotRow& row : Slots()) {
    Namespace& ns = row.is_for_classes ? *foundation.class_definers
                                       : *foundation.object_definers;
    Definitions& slot = make(slots, ns, row.name)->EnsureOwn();
    AddNative(slot, row.get);
    AddNative(slot, row.set);
    if (row.sets_by_default) SetDefaultOperation(slot, "-set");
  }
}

void SetUp(Interp& in, Namespace& ns) {
  auto& foundation = in.State<Foundation>();
  foundation.home = &ns;
  foundation.helpers = ns.FindChild("Helpers");
  foundation.class_definers = ns.FindChild("define");
  foundation.object_definers = ns.FindChild("objdefine");
  const Value expander("::oo::UnknownDefinition");
  foundation.class_definers->unknown_handler = expander;
  foundation.object_definers->unknown_handler = expander;
  ns.export_patterns = {Value("[a-z]*")};
  ++ns.export_epoch;
  MakeFirstClasses(in, foundation);
  MakeSlots(in, foundation);
}

Ref<Method> CopyMethod(const Ref<Method>& method, Definitions& declarer) {
  if (!method) return nullptr;
  Ref<Method> copy = New<Method>(declarer, method->name);
  copy->CopyFrom(*method);
  return copy;
}

void CopyDefinitions(const Definitions& from, Definitions& to) {
  for (const auto& entry : from.methods) {
    to.AddMethod(entry.key).CopyFrom(*entry.value);
  }
  to.filters = from.filters;
  to.variables = from.variables;
  to.SetMixins(from.mixins);
}

void CopyClass(const Class& from, Object& object) {
  if (!object.as_class) object.BecomeClass();
  Class& to = *object.as_class;
  to.constructor = CopyMethod(from.constructor, to);
  to.destructor = CopyMethod(from.destructor, to);
  CopyDefinitions(from, to);
  to.SetSuperclasses(from.superclasses);
}

Code CopyCommand(Interp& in, Args args) {
  auto optional = [&](size_t i) {
    return i < args.size() && !args[i].empty() ? args[i] : Value();
  };
  Ref<Object> origin;
  TCL_TRY(GetObject(in, args[1], &origin));
  const Value scope_name = optional(3);
  if (scope_name && FindNamespace(in, scope_name.str()) != nullptr) {
    return in.Error(Cat(scope_name, " refers to an existing namespace"));
  }
  if (origin == origin->foundation->meta->owner.get()) {
    return in.Error("may not clone the class of classes",
                    {"TCL", "OO", "CLONING_CLASS"});
  }
  Ref<Object> copy;
  TCL_TRY(NewObject(in, *origin->of_class, optional(2), scope_name, &copy));
  if (origin->own) CopyDefinitions(*origin->own, copy->EnsureOwn());
  if (origin->as_class) CopyClass(*origin->as_class, *copy);

  const Value words[] = {copy->Name(), Value("<cloned>"), origin->Name()};
  const Code code = CallMethod(in, *copy, words, /*is_public=*/false);
  if (code == kOk) return in.Ok(copy->Name());
  if (code == kError) {
    in.AddErrorInfo("\n    (while performing post-copy callback)");
  }
  return copy->Abort(in, code);
}

void InitializeVersion(Interp& /*in*/, Var& var) { var.value = Value("1.1.0"); }

constexpr Builtin kCommands[] = {
    {"oo::copy", 1, 3, "sourceName ?targetName? ?targetNamespace?",
     CopyCommand},
};

constexpr BuiltinVariable kVariables[] = {
    {"oo::patchlevel", InitializeVersion},
    {"oo::version", InitializeVersion},
};

constexpr BuiltinSetup kSetups[] = {{"oo", SetUp}};

}  // namespace
}  // namespace tcl::oo

namespace tcl {

Family ObjectFamily() {
  return {.commands = oo::kCommands,
          .variables = oo::kVariables,
          .setups = oo::kSetups};
}

}  // namespace tcl
