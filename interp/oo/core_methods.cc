// The methods of oo::object and oo::class.
#include "interp/oo/core_methods.h"

#include "interp/oo/define.h"
#include "interp/oo/object.h"
#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/variables.h"

namespace tcl::oo {
namespace {

// ---- oo::object

// Deletes an object once its destructors have ended.
class Destruction final : public Continuation {
 public:
  explicit Destruction(Object& object) : object_(&object) {}

  Code Resume(Interp& in, Code code) override {
    object_->Delete(in);
    return End(in, code);
  }

 private:
  const Ref<Object> object_;
};

Code DestroyMethod(Interp& in, const Call& call) {
  Push<Destruction>(in, call.object);
  return call.object.StartDestructors(in);
}

class EvalScope final : public NamespaceScope {
 public:
  EvalScope(Interp& in, const Call& call)
      : NamespaceScope(in, *call.object.scope, call.words), owner_(call) {
    in.frame().owner = &owner_;
  }

  void Explain(Interp& in) override {
    const Call& call = owner_.call;
    in.AddErrorLine(Cat("in \"",
                        call.chain.is_public ? call.object.Name().str() : "my",
                        " eval\" script"));
  }

 private:
  CallFrame owner_;
};

Code EvalMethod(Interp& in, const Call& call) {
  const Value script = ScriptOf(call.arguments());
  Push<EvalScope>(in, in, call);
  return StartScript(in, script);
}

Code UnknownMethod(Interp& in, const Call& call) {
  if (call.arguments().empty()) {
    return in.WrongArgs(call.prefix(), "method ?arg ...?");
  }
  const std::string_view wanted = call.arguments()[0].str();
  const bool is_public = call.chain.is_public;
  const List names =
      MethodNames(call.object.own.get(), call.object.of_class.get(), is_public);
  String message =
      names.empty()
          ? Cat("object \"", call.object.Name(), "\" has no ",
                is_public ? "visible " : "", "methods")
          : Cat("unknown method \"", wanted, "\": must be ", names[0]);
  for (size_t i = 1; i < names.size(); ++i) {
    Append(&message, i + 1 < names.size() ? ", " : " or ", names[i]);
  }
  return in.Error(message, {"TCL", "LOOKUP", "METHOD", wanted});
}

Code VariableMethod(Interp& in, const Call& call) {
  for (const Value& name : call.arguments()) {
    if (IsQualified(name.str())) {
      return in.Error(Cat("variable name \"", name,
                          "\" illegal: must not contain namespace separator"),
                      {"TCL", "UPVAR", "INVERTED"});
    }
    if (NamesElement(name.str())) {
      return in.Error(Cat("can't define \"", name,
                          "\": name refers to an element in an array"),
                      {"TCL", "UPVAR", "LOCAL_ELEMENT"});
    }
    TCL_TRY(LinkVar(in, name, *ObjectVariable(in, call.object, name)));
  }
  return in.Ok();
}

Code VarNameMethod(Interp& in, const Call& call) {
  const Value& given = call.arguments()[0];
  const VarName name(given.str().starts_with("::")
                         ? given
                         : call.object.scope->Qualify(given.str()));
  FoundVar found;
  if (LookUpVar(in, name, /*create=*/true, "refer to", &found) != kOk) {
    in.SetErrorCode({"TCL", "LOOKUP", "VARIABLE", given.str()});
    return kError;
  }
  const Value full_name = FullVarName(found.array ? *found.array : *found.var);
  if (!full_name) return in.Ok();
  if (!found.array) return in.Ok(full_name);
  return in.Ok(Cat(full_name, '(', name.index, ')'));
}

void CopyProcedures(Interp& in, Namespace& from, Namespace& to) {
  const CommandTable commands = from.commands;
  for (const auto& entry : commands) {
    Poll();
    const Command& command = entry.value->Origin();
    if (command.kind != Command::Kind::kProc || command.is_deleted()) continue;
    DefineCommand(
        in, to, entry.key.str(),
        New<ProcCommand>(static_cast<const ProcCommand&>(command).proc));
  }
}

Code CopyVariables(Interp& in, Namespace& from, Namespace& to) {
  for (const Value& name : from.variables.KeysInTclOrder()) {
    Poll();
    const Value source = from.Qualify(name.str());
    const Value target = to.Qualify(name.str());
    const FoundVar found = ProbeVar(in, source);
    if (!found.var || !found.var->is_defined()) continue;
    if (found.var->array) {
      const Value array("::array");
      TCL_TRY(in.Invoke({array, Value("get"), source}));
      TCL_TRY(in.Invoke({array, Value("set"), target, in.TakeResult()}));
    } else {
      Value value;
      TCL_TRY(GetVar(in, source, &value));
      TCL_TRY(SetVar(in, target, std::move(value)));
    }
  }
  return in.Ok();
}

Code ClonedMethod(Interp& in, const Call& call) {
  Ref<Object> origin;
  TCL_TRY(GetObject(in, call.arguments()[0], &origin));
  CopyProcedures(in, *origin->scope, *call.object.scope);
  return CopyVariables(in, *origin->scope, *call.object.scope);
}

constexpr NativeMethod kObjectMethods[] = {
    {"destroy", true, 0, 0, "", DestroyMethod},
    {"eval", false, 1, kMany, "arg ?arg ...?", EvalMethod},
    {"unknown", false, 0, kMany, "", UnknownMethod},
    {"variable", false, 0, kMany, "", VariableMethod},
    {"varname", false, 1, 1, "varName", VarNameMethod},
    {"<cloned>", false, 1, 1, "originObject", ClonedMethod, "method"},
};

// ---- oo::class

// Waits for the constructors of a new object.
class Construction final : public Continuation {
 public:
  explicit Construction(Object& object) : object_(&object) {}

  Code Resume(Interp& in, Code code) override {
    if (code != kError && object_->is_deleted()) {
      return End(in, in.Error("object deleted in constructor",
                              {"TCL", "OO", "STILLBORN"}));
    }
    return End(in,
               code == kOk ? in.Ok(object_->Name()) : object_->Abort(in, code));
  }

 private:
  const Ref<Object> object_;
};

Code StartConstructors(Interp& in, Object& object, Args words, size_t skip) {
  const Ref<Chain> chain =
      LifecycleChain(*object.of_class, Chain::Kind::kConstructor);
  if (!chain->has_target()) return in.Ok(object.Name());
  Push<Construction>(in, object);
  ++in.stack.depth;  // As in tclsh, the constructors take a level of their own.
  return StartCall(in, {object, *chain, 0, words, skip});
}

// The first `name_count` arguments name the object and its namespace.
Code Instantiate(Interp& in, const Call& call, size_t name_count) {
  if (!call.object.as_class) {
    return in.Error(Cat("object \"", call.object.Name(), "\" is not a class"),
                    {"TCL", "OO", "INSTANTIATE_NONCLASS"});
  }
  Value names[2];
  for (size_t i = 0; i < name_count; ++i) {
    names[i] = call.arguments()[i];
    if (names[i].empty()) {
      return in.Error(
          Cat(i == 0 ? "object" : "namespace", " name must not be empty"),
          {"TCL", "OO", "EMPTY_NAME"});
    }
  }
  Ref<Object> object;
  TCL_TRY(NewObject(in, *call.object.as_class, names[0], names[1], &object));
  return StartConstructors(in, *object, call.words, call.skip + name_count);
}

template <size_t kNameCount>
Code CreateMethod(Interp& in, const Call& call) {
  return Instantiate(in, call, kNameCount);
}

Code RunDefinitionScript(Interp& in, const Call& call) {
  if (call.arguments().empty()) return in.Ok();
  return CallYieldable(in, [&in, &call] {
    const Value words[] = {Value("::oo::define"), call.object.Name(),
                           call.arguments()[0]};
    return RunToEnd(in, [&] { return DefineClassCommand(in, words); });
  });
}

constexpr NativeMethod kClassMethods[] = {
    {"create", true, 1, kMany, "objectName ?arg ...?", CreateMethod<1>},
    {"new", true, 0, kMany, "", CreateMethod<0>},
    {"createWithNamespace", false, 2, kMany,
     "objectName namespaceName ?arg ...?", CreateMethod<2>},
};

constexpr NativeMethod kClassConstructor = {
    "<constructor>",
    false,
    0,
    1,
    "?definitionScript?",
    RunDefinitionScript,
    "core method: oo::class constructor"};

}  // namespace

NativeMethods ObjectMethods() { return kObjectMethods; }
NativeMethods ClassMethods() { return kClassMethods; }
const NativeMethod& ClassConstructor() { return kClassConstructor; }

}  // namespace tcl::oo
