#include "interp/oo/foundation.h"

#include "interp/oo/core_methods.h"
#include "interp/oo/object.h"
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

// Creates oo::object and oo::class. Both are instances of oo::class, which is a
// subclass of oo::object.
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

}  // namespace

void SetUpFoundation(Interp& in, Namespace& ns) {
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

}  // namespace tcl::oo
