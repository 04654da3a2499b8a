// The namespace ::oo itself: its predefined classes, its version and
// `oo::copy`.
#include "interp/commands/core/families.h"
#include "interp/oo/foundation.h"
#include "interp/oo/object.h"
#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl::oo {
namespace {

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
  const Code code = RunToEnd(
      in, [&] { return StartMethod(in, *copy, words, /*is_public=*/false); });
  if (code == kOk) return in.Ok(copy->Name());
  if (code == kError) {
    in.AddErrorInfo("\n    (while performing post-copy callback)");
  }
  return copy->Abort(in, code);
}

void InitializeVersion(Interp& /*in*/, Var& var) { var.value = Value("1.1.0"); }

constexpr Builtin kCommands[] = {
    {"oo::copy", 1, 3, "sourceName ?targetName? ?targetNamespace?",
     Yieldable<CopyCommand>},
};

constexpr BuiltinVariable kVariables[] = {
    {"oo::patchlevel", InitializeVersion},
    {"oo::version", InitializeVersion},
};

constexpr BuiltinSetup kSetups[] = {{"oo", SetUpFoundation}};

}  // namespace
}  // namespace tcl::oo

namespace tcl {

Family OoFamily() {
  return {.commands = oo::kCommands,
          .variables = oo::kVariables,
          .setups = oo::kSetups};
}

}  // namespace tcl
