// The `info object` and `info class` ensembles.
#include <algorithm>

#include "interp/commands/core/families.h"
#include "interp/oo/object.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl::oo {
namespace {

// ---- Subcommands that both ensembles have.

// What `args[1]` names: a class, or an object with its own definitions.
struct Subject {
  const Definitions* definitions = nullptr;  // Null if an object has none.
  Class* inherited = nullptr;  // The object's class, or the class itself.
};
using Question = Code (*)(Interp& in, const Subject& subject, Args args);

template <Question kQuestion>
Code AboutObject(Interp& in, Args args) {
  Ref<Object> object;
  TCL_TRY(GetObject(in, args[1], &object));
  return kQuestion(in, {object->own.get(), object->of_class.get()}, args);
}

template <Question kQuestion>
Code AboutClass(Interp& in, Args args) {
  Ref<Class> cls;
  TCL_TRY(GetClass(in, args[1], &cls));
  return kQuestion(in, {cls.get(), cls.get()}, args);
}

Code GetMethod(Interp& in, const Subject& subject, const Value& name,
               const Method** method) {
  const Ref<Method>* found = subject.definitions == nullptr
                                 ? nullptr
                                 : subject.definitions->methods.Find(name);
  if (found == nullptr || !(*found)->is_implemented()) {
    in.Error(Cat("unknown method \"", name, "\""),
             {"TCL", "LOOKUP", "METHOD", name.str()});
    return kError;
  }
  *method = found->get();
  return kOk;
}

constexpr std::string_view kNoDefinition =
    "definition not available for this kind of method";

// Returns a list of the procedure's parameters and its body.
List DescribeProc(const Proc& proc) {
  List parameters;
  for (const Proc::Parameter& parameter : proc.parameters) {
    List specifier = {parameter.name};
    if (parameter.default_value) specifier.Append(parameter.default_value);
    parameters.Append(std::move(specifier).ToValue());
  }
  return {std::move(parameters).ToValue(), proc.body};
}

Code Definition(Interp& in, const Subject& subject, Args args) {
  const Method* method = nullptr;
  TCL_TRY(GetMethod(in, subject, args[2], &method));
  if (method->proc) return in.Ok(DescribeProc(*method->proc));
  return in.Error(kNoDefinition, {"TCL", "LOOKUP", "METHOD", args[2].str()});
}

Code Forward(Interp& in, const Subject& subject, Args args) {
  const Method* method = nullptr;
  TCL_TRY(GetMethod(in, subject, args[2], &method));
  if (!method->forward.empty()) return in.Ok(method->forward);
  return in.Error("prefix argument list not available for this kind of method",
                  {"TCL", "LOOKUP", "METHOD", args[2].str()});
}

Code MethodType(Interp& in, const Subject& subject, Args args) {
  const Method* method = nullptr;
  TCL_TRY(GetMethod(in, subject, args[2], &method));
  return in.Ok(method->TypeName());
}

Code Filters(Interp& in, const Subject& subject, Args /*args*/) {
  if (subject.definitions == nullptr) return in.Ok();
  return in.Ok(subject.definitions->filters);
}

Code Mixins(Interp& in, const Subject& subject, Args /*args*/) {
  if (subject.definitions == nullptr) return in.Ok();
  return in.Ok(NamesOf(subject.definitions->mixins));
}

Code Variables(Interp& in, const Subject& subject, Args /*args*/) {
  if (subject.definitions == nullptr) return in.Ok();
  return in.Ok(subject.definitions->variables);
}

Code Methods(Interp& in, const Subject& subject, Args args) {
  // -localprivate selects a kind of method that only C extensions can create.
  enum Option { kAll, kLocalPrivate, kPrivate };
  static constexpr std::string_view kNames[] = {"-all", "-localprivate",
                                                "-private"};
  bool is_inherited_too = false;
  Option selection = kAll;
  for (const Value& word : args.subspan(2)) {
    Option option = kAll;
    TCL_TRY(GetOption(in, word, kNames, &option));
    if (option == kAll) {
      is_inherited_too = true;
    } else {
      selection = option;
    }
  }
  const Definitions* own = subject.definitions;
  const bool only_public = selection == kAll;
  if (is_inherited_too) {
    return in.Ok(MethodNames(own == subject.inherited ? nullptr : own,
                             subject.inherited, only_public));
  }
  if (own == nullptr || selection == kLocalPrivate) return in.Ok();
  List names;
  for (const Value& name : own->methods.KeysInTclOrder()) {
    const Method& method = **own->methods.Find(name);
    if (method.is_implemented() && (method.is_exported || !only_public)) {
      names.Append(name);
    }
  }
  return in.Ok(std::move(names));
}

// Whether `name` matches the pattern in `args[2]`. True if there is no pattern.
bool Fits(const Value& name, Args args) {
  Poll();
  return args.size() < 3 || GlobMatch(args[2].str(), Text(name));
}

// ---- Objects.

Code ObjectCallCommand(Interp& in, Args args) {
  Ref<Object> object;
  TCL_TRY(GetObject(in, args[1], &object));
  const Ref<Chain> chain = MethodChain(*object, args[2], /*is_public=*/true);
  if (!chain->has_target()) return in.Error("cannot construct any call chain");
  return in.Ok(chain->Describe());
}

bool HasMixin(const Object& object, const Class& cls) {
  return object.own &&
         std::any_of(
             object.own->mixins.begin(), object.own->mixins.end(),
             [&](const Ref<Class>& mixin) { return mixin->Includes(cls); });
}

Code ObjectClassCommand(Interp& in, Args args) {
  Ref<Object> object;
  TCL_TRY(GetObject(in, args[1], &object));
  if (args.size() == 2) return in.Ok(object->of_class->owner->Name());
  Ref<Class> cls;
  TCL_TRY(GetClass(in, args[2], &cls));
  return in.Ok(HasMixin(*object, *cls) || object->of_class->Includes(*cls));
}

Code IsACommand(Interp& in, Args args) {
  enum Category { kClass, kMetaclass, kMixin, kObject, kTypeOf };
  static constexpr std::string_view kNames[] = {"class", "metaclass", "mixin",
                                                "object", "typeof"};
  Category category = kObject;
  TCL_TRY(GetOption(in, args[1], kNames, &category, "category"));
  const bool takes_class = category == kMixin || category == kTypeOf;
  if (args.size() != (takes_class ? 4 : 3)) {
    return in.WrongArgs(
        args.first(1),
        Cat(kNames[category], takes_class ? " objName className" : " objName"));
  }
  const Object* object = FindObject(in, args[2]);
  if (object == nullptr || category == kObject) return in.Ok(object != nullptr);
  if (!takes_class) {
    return in.Ok(object->as_class &&
                 (category == kClass ||
                  object->as_class->Includes(*object->foundation->meta)));
  }
  const Object* other = FindObject(in, args[3]);
  if (other == nullptr || !other->as_class) return in.Ok(false);
  return in.Ok(category == kMixin
                   ? HasMixin(*object, *other->as_class)
                   : object->of_class->Includes(*other->as_class));
}

Code NamespaceCommand(Interp& in, Args args) {
  Ref<Object> object;
  TCL_TRY(GetObject(in, args[1], &object));
  return in.Ok(object->scope->full_name);
}

Code VarsCommand(Interp& in, Args args) {
  Ref<Object> object;
  TCL_TRY(GetObject(in, args[1], &object));
  const VarTable& variables = object->scope->variables;
  List names;
  for (const Value& name : variables.KeysInTclOrder()) {
    const Slot& slot = *variables.Find(name);
    if ((slot.is_link() || slot.is_defined()) && Fits(name, args)) {
      names.Append(name);
    }
  }
  return in.Ok(std::move(names));
}

// ---- Classes.

Code ClassCall(Interp& in, const Subject& subject, Args args) {
  const Ref<Chain> chain = InstanceChain(*subject.inherited, args[2]);
  if (!chain->has_target()) return in.Error("cannot construct any call chain");
  return in.Ok(chain->Describe());
}

Code Constructor(Interp& in, const Subject& subject, Args /*args*/) {
  const Method* method = subject.inherited->constructor.get();
  if (method == nullptr) return in.Ok();
  if (method->proc) return in.Ok(DescribeProc(*method->proc));
  return in.Error(kNoDefinition, {"TCL", "OO", "METHOD_TYPE"});
}

Code Destructor(Interp& in, const Subject& subject, Args /*args*/) {
  const Method* method = subject.inherited->destructor.get();
  return method == nullptr ? in.Ok() : in.Ok(method->proc->body);
}

void AppendMembers(const ObjectSet& set, Args args, List* names) {
  for (const Ref<Object>& member : set.Members()) {
    if (Fits(member->Name(), args)) names->Append(member->Name());
  }
}

Code Instances(Interp& in, const Subject& subject, Args args) {
  List names;
  AppendMembers(subject.inherited->instances, args, &names);
  return in.Ok(std::move(names));
}

Code Subclasses(Interp& in, const Subject& subject, Args args) {
  List names;
  AppendMembers(subject.inherited->subclasses, args, &names);
  AppendMembers(subject.inherited->mixed_into, args, &names);
  return in.Ok(std::move(names));
}

Code Superclasses(Interp& in, const Subject& subject, Args /*args*/) {
  return in.Ok(NamesOf(subject.inherited->superclasses));
}

constexpr Builtin kCommands[] = {
    {"oo::InfoClass::call", 2, 2, "className methodName",
     AboutClass<ClassCall>},
    {"oo::InfoClass::constructor", 1, 1, "className", AboutClass<Constructor>},
    {"oo::InfoClass::definition", 2, 2, "className methodName",
     AboutClass<Definition>},
    {"oo::InfoClass::destructor", 1, 1, "className", AboutClass<Destructor>},
    {"oo::InfoClass::filters", 1, 1, "className", AboutClass<Filters>},
    {"oo::InfoClass::forward", 2, 2, "className methodName",
     AboutClass<Forward>},
    {"oo::InfoClass::instances", 1, 2, "className ?pattern?",
     AboutClass<Instances>},
    {"oo::InfoClass::methods", 1, kMany, "className ?-option value ...?",
     AboutClass<Methods>},
    {"oo::InfoClass::methodtype", 2, 2, "className methodName",
     AboutClass<MethodType>},
    {"oo::InfoClass::mixins", 1, 1, "className", AboutClass<Mixins>},
    {"oo::InfoClass::subclasses", 1, 2, "className ?pattern?",
     AboutClass<Subclasses>},
    {"oo::InfoClass::superclasses", 1, 1, "className",
     AboutClass<Superclasses>},
    {"oo::InfoClass::variables", 1, 1, "className", AboutClass<Variables>},

    {"oo::InfoObject::call", 2, 2, "objName methodName", ObjectCallCommand},
    {"oo::InfoObject::class", 1, 2, "objName ?className?", ObjectClassCommand},
    {"oo::InfoObject::definition", 2, 2, "objName methodName",
     AboutObject<Definition>},
    {"oo::InfoObject::filters", 1, 1, "objName", AboutObject<Filters>},
    {"oo::InfoObject::forward", 2, 2, "objName methodName",
     AboutObject<Forward>},
    {"oo::InfoObject::isa", 2, kMany, "category objName ?arg ...?", IsACommand},
    {"oo::InfoObject::methods", 1, kMany, "objName ?-option value ...?",
     AboutObject<Methods>},
    {"oo::InfoObject::methodtype", 2, 2, "objName methodName",
     AboutObject<MethodType>},
    {"oo::InfoObject::mixins", 1, 1, "objName", AboutObject<Mixins>},
    {"oo::InfoObject::namespace", 1, 1, "objName", NamespaceCommand},
    {"oo::InfoObject::variables", 1, 1, "objName", AboutObject<Variables>},
    {"oo::InfoObject::vars", 1, 2, "objName ?pattern?", VarsCommand},
};

constexpr BuiltinEnsemble kEnsembles[] = {
    {"oo::InfoClass", "oo::InfoClass"},
    {"oo::InfoObject", "oo::InfoObject"},
};

}  // namespace
}  // namespace tcl::oo

namespace tcl {

Family OoInfoFamily() {
  return {.commands = oo::kCommands, .ensembles = oo::kEnsembles};
}

}  // namespace tcl
