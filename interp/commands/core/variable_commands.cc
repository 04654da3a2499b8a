// Commands that read, change and link variables.
#include "interp/commands/core/families.h"
#include "interp/commands/support/increment.h"
#include "interp/value/text.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

Code SetCommand(Interp& in, Args args) {
  Value value;
  TCL_TRY(args.size() == 2 ? GetVar(in, args[1], &value)
                           : SetVar(in, args[1], args[2], &value));
  return in.Ok(std::move(value));
}

Code UnsetCommand(Interp& in, Args args) {
  Args names = args.subspan(1);
  const bool must_exist = names.empty() || names[0] != "-nocomplain";
  if (!must_exist) names = names.subspan(1);
  if (!names.empty() && names[0] == "--") names = names.subspan(1);
  for (const Value& name : names) TCL_TRY(UnsetVar(in, name, must_exist));
  return in.Ok();
}

Code IncrCommand(Interp& in, Args args) {
  return UpdateVar(in, args[1], UpdateRead::kIncrement, Increment,
                   args.subspan(2));
}

Code AppendOne(Interp& /*in*/, Value& target, Args operands) {
  if (target) {
    target.Append(operands[0]);
  } else {
    target = operands[0];
  }
  return kOk;
}

Code AppendCommand(Interp& in, Args args) {
  if (args.size() == 2) return SetCommand(in, args);
  const VarName name(args[1]);
  if (Value* target = FindPlainValue(in, name)) {
    for (const Value& tail : args.subspan(2)) target->Append(tail);
    return in.Ok(*target);
  }
  // Append each value in a separate write, since a trace can observe each one.
  for (size_t i = 2; i < args.size(); ++i) {
    in.Ok();
    TCL_TRY(
        UpdateVar(in, name, UpdateRead::kNone, AppendOne, args.subspan(i, 1)));
  }
  return kOk;
}

Code GlobalCommand(Interp& in, Args args) {
  if (!in.frame().is_procedure()) return kOk;
  for (const Value& name : args.subspan(1)) {
    TCL_TRY(LinkVar(in, Value(NameTail(name.str())), in.global_frame(), name));
  }
  return kOk;
}

// Whether the running command is the slow path of an inlined link.
bool IsInlinedLink(const Interp& in) {
  if (in.stack.top->kind != StackEntry::Kind::kActivation) return false;
  const Activation& caller = *InnermostActivation(in);
  if (caller.pc->op != Opcode::kCallBuiltin ||
      caller.code->IndexOf(caller.pc) == 0)
    return false;
  return caller.pc[-1].op == Opcode::kTryLink ||
         caller.pc[-1].op == Opcode::kTryLinkIn;
}

Code DeclareVariable(Interp& in, const Value& text, const Value* value) {
  const VarName name(text, VarScope::kNamespace);
  FoundVar found;
  TCL_TRY(LookUpVar(in, name, /*create=*/true,
                    IsInlinedLink(in) ? "access" : "define", &found));
  if (name.index) {
    return in.Error(Cat("can't define \"", text,
                        "\": name refers to an element in an array"),
                    {"TCL", "UPVAR", "LOCAL_ELEMENT"});
  }
  found.var->is_declared = found.var->ns != nullptr;
  if (value != nullptr) TCL_TRY(SetVar(in, name, *value));
  if (!in.frame().is_procedure()) return kOk;
  const std::string_view tail = NameTail(text.str());
  return LinkVar(in, found.var->name == tail ? found.var->name : Value(tail),
                 *found.var);
}

Code VariableCommand(Interp& in, Args args) {
  for (size_t i = 1; i < args.size(); i += 2) {
    TCL_TRY(DeclareVariable(in, args[i],
                            i + 1 < args.size() ? &args[i + 1] : nullptr));
  }
  return kOk;
}

Code UpvarCommand(Interp& in, Args args) {
  const bool has_level = args.size() % 2 == 0;
  Frame* frame = nullptr;
  bool is_level = false;
  TCL_TRY(GetFrame(in, has_level ? args[1] : Value::Int(1), &frame, &is_level));
  if (!is_level) {
    return in.Error(Cat("bad level \"", args[1], "\""),
                    {"TCL", "LOOKUP", "LEVEL", args[1].str()});
  }
  for (size_t i = has_level ? 2 : 1; i < args.size(); i += 2) {
    TCL_TRY(LinkVar(in, args[i + 1], *frame, args[i]));
  }
  return kOk;
}

constexpr Builtin kCommands[] = {
    {"append", 1, kMany, "varName ?value ...?", AppendCommand},
    {"global", 0, kMany, "", GlobalCommand},
    {"incr", 1, 2, "varName ?increment?", IncrCommand},
    {"set", 1, 2, "varName ?newValue?", SetCommand},
    {"unset", 0, kMany, "", UnsetCommand},
    {"upvar", 2, kMany, "?level? otherVar localVar ?otherVar localVar ...?",
     UpvarCommand},
    {"variable", 0, kMany, "", VariableCommand},
};

}  // namespace

Family VariableFamily() { return {.commands = kCommands}; }

}  // namespace tcl
