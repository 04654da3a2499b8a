// `oo::define`, `oo::objdefine`, and the commands that their scripts use.
#include "interp/commands/core/families.h"
#include "interp/oo/define.h"
#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl::oo {
namespace {

Code DefineObjectCommand(Interp& in, Args args) {
  Ref<Object> object;
  TCL_TRY(GetObject(in, args[1], &object));
  return StartDefinition(in, *object, object->foundation->object_definers.get(),
                         args, 2, "object");
}

Code SelfCommand(Interp& in, Args args) {
  Ref<Object> object;
  TCL_TRY(GetDefinedObject(in, &object));
  return StartDefinition(in, *object, object->foundation->object_definers.get(),
                         args, 1, "class object");
}

// The unknown-command handler of definition scripts: it expands abbreviations.
Code UnknownDefinitionCommand(Interp& in, Args args) {
  if (args.size() < 2) {
    return in.Error("bad call of unknown handler",
                    {"TCL", "OO", "BAD_UNKNOWN"});
  }
  Ref<Object> object;
  TCL_TRY(GetDefinedObject(in, &object));
  const Command* command = FindDefiner(in.current_namespace(), args[1].str());
  if (command == nullptr) {
    return in.Error(Cat("invalid command name \"", args[1], "\""),
                    {"TCL", "LOOKUP", "COMMAND", args[1].str()});
  }
  List words = {command->name};
  words.AppendAll(args.subspan(2));
  return StartLogged(in, std::move(words));
}

// ---- Definitions for both classes and objects.

using Definer = Code (*)(Interp& in, Definitions& definitions, Args args);

template <Definer kDefiner, bool kForClass>
Code DefinerCommand(Interp& in, Args args) {
  Ref<Definitions> definitions;
  TCL_TRY(GetDefinitions(in, kForClass, &definitions));
  return kDefiner(in, *definitions, args);
}

Code NoSuchMethodError(Interp& in, const Value& name) {
  return in.Error(Cat("method ", name, " does not exist"),
                  {"TCL", "LOOKUP", "METHOD", name.str()});
}

Code DefineMethod(Interp& in, Definitions& definitions, Args args) {
  Ref<Proc> proc;
  TCL_TRY(Proc::Create(in, args[2], args[3], &proc));
  definitions.AddMethod(args[1]).proc = std::move(proc);
  return in.Ok();
}

Code DefineForward(Interp& in, Definitions& definitions, Args args) {
  List prefix(args.subspan(2));
  definitions.AddMethod(args[1]).forward = std::move(prefix);
  return in.Ok();
}

Code DeleteMethods(Interp& in, Definitions& definitions, Args args) {
  for (const Value& name : args.subspan(1)) {
    if (!definitions.methods.Erase(name.str())) {
      return NoSuchMethodError(in, name);
    }
    definitions.InvalidateChains();
  }
  return in.Ok();
}

Code RenameMethod(Interp& in, Definitions& definitions, Args args) {
  const Ref<Method>* found = definitions.methods.Find(args[1]);
  if (found == nullptr) return NoSuchMethodError(in, args[1]);
  if (args[1] == args[2]) {
    return in.Error("cannot rename method to itself",
                    {"TCL", "OO", "RENAME_TO_SELF"});
  }
  if (definitions.methods.Find(args[2]) != nullptr) {
    return in.Error(Cat("method called ", args[2], " already exists"),
                    {"TCL", "OO", "RENAME_OVER"});
  }
  const Ref<Method> method = *found;
  const std::string_view old_name = args[1].str();
  definitions.methods[args[2]] = method;
  definitions.methods.Erase(old_name);
  method->name = args[2];
  definitions.InvalidateChains();
  return in.Ok();
}

template <bool kIsExported>
Code SetVisibility(Interp& in, Definitions& definitions, Args args) {
  for (const Value& name : args.subspan(1)) {
    const Ref<Method>* found = definitions.methods.Find(name);
    Method& method = found == nullptr ? definitions.AddMethod(name) : **found;
    method.is_exported = kIsExported;
    definitions.InvalidateChains();
  }
  return in.Ok();
}

// ---- Definitions for only classes, or only objects.

// Defines the constructor or destructor, or removes it if `body` is empty.
Code DefineLifecycleMethod(Interp& in, Ref<Method> Class::*place,
                           std::string_view name, const Value& parameters,
                           const Value& body) {
  Ref<Definitions> definitions;
  TCL_TRY(GetDefinitions(in, /*for_class=*/true, &definitions));
  Ref<Method> method;
  if (!body.empty()) {
    method = New<Method>(*definitions, Value(name));
    TCL_TRY(Proc::Create(in, parameters, body, &method->proc));
  }
  static_cast<Class&>(*definitions).*place = method;
  definitions->InvalidateChains();
  return in.Ok();
}

Code ConstructorCommand(Interp& in, Args args) {
  return DefineLifecycleMethod(in, &Class::constructor, "<constructor>",
                               args[1], args[2]);
}

Code DestructorCommand(Interp& in, Args args) {
  return DefineLifecycleMethod(in, &Class::destructor, "<destructor>",
                               Value::Empty(), args[1]);
}

Code ClassCommand(Interp& in, Args args) {
  Ref<Object> object;
  TCL_TRY(GetDefinedObject(in, &object));
  const Foundation& foundation = *object->foundation;
  if (object == foundation.root->owner.get()) {
    return MisuseError(in, "may not modify the class of the root object class");
  }
  if (object == foundation.meta->owner.get()) {
    return MisuseError(in, "may not modify the class of the class of classes");
  }
  Ref<Class> cls;
  TCL_TRY(GetClassForDefinition(
      in, args[1], "the class of an object must be a class", &cls));
  if (cls->owner == object.get()) {
    return MisuseError(in,
                       "may not change classes into an instance of themselves");
  }
  const bool will_be_class = cls->Includes(*foundation.meta);
  object->SetClass(*cls);
  if (will_be_class && !object->as_class) object->BecomeClass();
  if (!will_be_class && object->as_class) object->CeaseBeingClass(in);
  return in.Ok();
}

constexpr std::string_view kForwardUsage = "name cmdName ?arg ...?";
constexpr std::string_view kMethodUsage = "name args body";
constexpr std::string_view kNamesUsage = "name ?name ...?";
constexpr std::string_view kRenameUsage = "oldName newName";

constexpr Builtin kCommands[] = {
    {"oo::UnknownDefinition", 0, kMany, "", UnknownDefinitionCommand},

    {"oo::define", 2, kMany, "className arg ?arg ...?", DefineClassCommand},
    {"oo::define::constructor", 2, 2, "arguments body", ConstructorCommand},
    {"oo::define::deletemethod", 1, kMany, kNamesUsage,
     DefinerCommand<DeleteMethods, true>},
    {"oo::define::destructor", 1, 1, "body", DestructorCommand},
    {"oo::define::export", 1, kMany, kNamesUsage,
     DefinerCommand<SetVisibility<true>, true>},
    {"oo::define::forward", 2, kMany, kForwardUsage,
     DefinerCommand<DefineForward, true>},
    {"oo::define::method", 3, 3, kMethodUsage,
     DefinerCommand<DefineMethod, true>},
    {"oo::define::renamemethod", 2, 2, kRenameUsage,
     DefinerCommand<RenameMethod, true>},
    {"oo::define::self", 1, kMany, "arg ?arg ...?", SelfCommand},
    {"oo::define::unexport", 1, kMany, kNamesUsage,
     DefinerCommand<SetVisibility<false>, true>},

    {"oo::objdefine", 2, kMany, "objectName arg ?arg ...?",
     DefineObjectCommand},
    {"oo::objdefine::class", 1, 1, "className", ClassCommand},
    {"oo::objdefine::deletemethod", 1, kMany, kNamesUsage,
     DefinerCommand<DeleteMethods, false>},
    {"oo::objdefine::export", 1, kMany, kNamesUsage,
     DefinerCommand<SetVisibility<true>, false>},
    {"oo::objdefine::forward", 2, kMany, kForwardUsage,
     DefinerCommand<DefineForward, false>},
    {"oo::objdefine::method", 3, 3, kMethodUsage,
     DefinerCommand<DefineMethod, false>},
    {"oo::objdefine::renamemethod", 2, 2, kRenameUsage,
     DefinerCommand<RenameMethod, false>},
    {"oo::objdefine::unexport", 1, kMany, kNamesUsage,
     DefinerCommand<SetVisibility<false>, false>},
};

}  // namespace
}  // namespace tcl::oo

namespace tcl {

Family OoDefineFamily() { return {.commands = oo::kCommands}; }

}  // namespace tcl
