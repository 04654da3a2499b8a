// oo::Slot, and its instances: the definitions whose value is a list, such as
// `mixin` and `superclass`.
#include <algorithm>

#include "interp/oo/core_methods.h"
#include "interp/oo/define.h"
#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl::oo {
namespace {

// ---- The methods of oo::Slot. They push no frame, so Get and Set run in the
// caller's, which tells them what is being defined.

Code CallOwn(Interp& in, const Call& call, std::string_view name,
             Args arguments = {}) {
  List words = {call.object.scope->Qualify("my"), Value(name)};
  words.AppendAll(arguments);
  return RunToEnd(in, [&] {
    return StartMethod(in, call.object, words.elements(), /*is_public=*/false);
  });
}

Code Store(Interp& in, const Call& call, List contents) {
  const Value list = std::move(contents).ToValue();
  return CallOwn(in, call, "Set", Args(&list, 1));
}

Code SetMethod(Interp& in, const Call& call) {
  return Store(in, call, List(call.arguments()));
}

Code AppendMethod(Interp& in, const Call& call) {
  TCL_TRY(CallOwn(in, call, "Get"));
  List contents;
  TCL_TRY(GetList(in, in.TakeResult(), &contents));
  contents.AppendAll(call.arguments());
  return Store(in, call, std::move(contents));
}

Code DefaultingMethod(Interp& in, const Call& call) {
  const Args arguments = call.arguments();
  if (arguments.empty() || !arguments[0].str().starts_with('-')) {
    return CallOwn(in, call, "--default-operation", arguments);
  }
  return StartNext(in, call, call.index + 1, call.words, call.skip);
}

Code UnimplementedMethod(Interp& in, const Call& /*call*/) {
  return in.Error("unimplemented");
}

template <Code (*function)(Interp&, const Call&)>
Code YieldableMethod(Interp& in, const Call& call) {
  return CallYieldable(in, [&in, &call] { return function(in, call); });
}

constexpr NativeMethod kSlotMethods[] = {
    {"Get", false, 0, 0, "", UnimplementedMethod, "method"},
    {"Set", false, 1, 1, "list", UnimplementedMethod, "method"},
    {"-set", true, 0, kMany, "", YieldableMethod<SetMethod>, "method"},
    {"-append", true, 0, kMany, "", YieldableMethod<AppendMethod>, "method"},
    {"-clear", true, 0, 0, "", YieldableMethod<SetMethod>, "method"},
    {"unknown", false, 0, kMany, "", YieldableMethod<DefaultingMethod>,
     "method"},
};

// ---- What each slot reads and writes.

List GetFilters(const Definitions& definitions) { return definitions.filters; }

Code SetFilters(Interp& /*in*/, Definitions& definitions, const List& names) {
  definitions.filters = names;
  definitions.InvalidateChains();
  return kOk;
}

List GetMixins(const Definitions& definitions) {
  return NamesOf(definitions.mixins);
}

Code SetMixins(Interp& in, Definitions& definitions, const List& names) {
  Classes mixins;
  for (const Value& name : names) {
    Ref<Class>& mixin = mixins.emplace_back();
    TCL_TRY(GetClassForDefinition(in, name, "may only mix in classes", &mixin));
    if (definitions.is_class &&
        mixin->Includes(static_cast<Class&>(definitions))) {
      return in.Error("may not mix a class into itself",
                      {"TCL", "OO", "SELF_MIXIN"});
    }
  }
  definitions.SetMixins(std::move(mixins));
  return kOk;
}

List GetSuperclasses(const Definitions& definitions) {
  return NamesOf(static_cast<const Class&>(definitions).superclasses);
}

Code SetSuperclasses(Interp& in, Definitions& definitions, const List& names) {
  auto& cls = static_cast<Class&>(definitions);
  const Foundation& foundation = *cls.owner->foundation;
  if (foundation.root == &cls) {
    return MisuseError(in, "may not modify the superclass of the root object");
  }
  Classes superclasses;
  for (const Value& name : names) {
    Ref<Class> superclass;
    TCL_TRY(GetClassForDefinition(in, name, "only a class can be a superclass",
                                  &superclass));
    if (std::count(superclasses.begin(), superclasses.end(), superclass.get()) >
        0) {
      return in.Error("class should only be a direct superclass once",
                      {"TCL", "OO", "REPETITIOUS"});
    }
    superclasses.push_back(superclass);
  }
  if (names.empty()) {
    const bool stays_metaclass =
        foundation.meta != &cls && cls.Includes(*foundation.meta);
    superclasses.push_back(stays_metaclass ? foundation.meta : foundation.root);
  }
  for (const Ref<Class>& superclass : superclasses) {
    if (superclass->Includes(cls)) {
      return in.Error("attempt to form circular dependency graph",
                      {"TCL", "OO", "CIRCULARITY"});
    }
  }
  cls.SetSuperclasses(std::move(superclasses));
  return kOk;
}

List GetVariables(const Definitions& definitions) {
  return definitions.variables;
}

Code SetVariables(Interp& in, Definitions& definitions, const List& names) {
  Table<bool> seen;
  List variables;
  for (const Value& name : names) {
    Poll();
    const bool is_qualified = IsQualified(name.str());
    if (is_qualified || NamesElement(name.str())) {
      return in.Error(
          Cat("invalid declared variable name \"", name, "\": must not ",
              is_qualified ? "contain namespace separators"
                           : "refer to an array element"),
          {"TCL", "OO", "BAD_DECLVAR"});
    }
    if (!std::exchange(seen[name], true)) variables.Append(name);
  }
  definitions.variables = std::move(variables);
  return kOk;
}

using Reader = List (*)(const Definitions& definitions);
using Writer = Code (*)(Interp& in, Definitions& definitions,
                        const List& names);

template <bool kForClass, Reader kRead>
Code Getter(Interp& in, const Call& /*call*/) {
  Ref<Definitions> definitions;
  TCL_TRY(GetDefinitions(in, kForClass, &definitions));
  return in.Ok(kRead(*definitions));
}

template <bool kForClass, Writer kWrite>
Code Setter(Interp& in, const Call& call) {
  Ref<Definitions> definitions;
  List names;
  TCL_TRY(GetDefinitions(in, kForClass, &definitions));
  TCL_TRY(GetList(in, call.arguments()[0], &names));
  TCL_TRY(kWrite(in, *definitions, names));
  return in.Ok();
}

template <bool kForClass, Reader kRead, Writer kWrite>
constexpr SlotRow Row(std::string_view name, bool sets_by_default,
                      std::string_view usage) {
  return {kForClass,
          name,
          sets_by_default,
          {"Get", false, 0, 0, "", Getter<kForClass, kRead>},
          {"Set", false, 1, 1, usage, Setter<kForClass, kWrite>}};
}

constexpr SlotRow kSlots[] = {
    Row<true, GetFilters, SetFilters>("filter", false, "filterList"),
    Row<true, GetMixins, SetMixins>("mixin", true, "mixinList"),
    Row<true, GetSuperclasses, SetSuperclasses>("superclass", true,
                                                "superclassList"),
    Row<true, GetVariables, SetVariables>("variable", false, "filterList"),
    Row<false, GetFilters, SetFilters>("filter", false, "filterList"),
    Row<false, GetMixins, SetMixins>("mixin", true, "mixinList"),
    Row<false, GetVariables, SetVariables>("variable", false, "variableList"),
};

}  // namespace

NativeMethods SlotMethods() { return kSlotMethods; }
std::span<const SlotRow> Slots() { return kSlots; }

}  // namespace tcl::oo
