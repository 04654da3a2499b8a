// The parts of `info` about procedures, frames and the running script.
#include "interp/commands/core/families.h"
#include "interp/library/procedures.h"
#include "interp/parse/parser.h"
#include "interp/value/text.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/calls/proc.h"
#include "interp/vm/convert.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

Code GetProc(Interp& in, const Value& name, Ref<Proc>* proc) {
  Command* command = FindCommand(in, name);
  if (const LibraryProcedure* procedure =
          command ? AsLibraryProcedure(in, command->Origin()) : nullptr) {
    return MakeLibraryProc(in, *procedure, proc);
  }
  if (command == nullptr || command->Origin().kind != Command::Kind::kProc) {
    return in.Error(Cat('"', name, "\" isn't a procedure"),
                    {"TCL", "LOOKUP", "PROCEDURE", name.str()});
  }
  *proc = static_cast<ProcCommand&>(command->Origin()).proc;
  return kOk;
}

Code InfoArgs(Interp& in, Args args) {
  Ref<Proc> proc;
  TCL_TRY(GetProc(in, args[1], &proc));
  List names;
  for (const Proc::Parameter& parameter : proc->parameters)
    names.Append(parameter.name);
  return in.Ok(std::move(names));
}

Code InfoBody(Interp& in, Args args) {
  Ref<Proc> proc;
  TCL_TRY(GetProc(in, args[1], &proc));
  return in.Ok(proc->body);
}

Code InfoDefault(Interp& in, Args args) {
  Ref<Proc> proc;
  TCL_TRY(GetProc(in, args[1], &proc));
  for (const auto& [name, value] : proc->parameters) {
    if (name != args[2]) continue;
    TCL_TRY(SetVar(in, args[3], value ? value : Value::Empty()));
    return in.Ok(static_cast<bool>(value));
  }
  return in.Error(Cat("procedure \"", args[1], "\" doesn't have an argument \"",
                      args[2], '"'),
                  {"TCL", "LOOKUP", "ARGUMENT", args[2].str()});
}

Code BadLevel(Interp& in, const Value& level) {
  return in.Error(Cat("bad level \"", level, '"'),
                  {"TCL", "LOOKUP", "LEVEL", level.str()});
}

Code InfoLevel(Interp& in, Args args) {
  const Frame* frame = &in.frame();
  if (args.size() == 1) return in.Ok(frame->level);
  int level = 0;
  TCL_TRY(GetInt(in, args[1], &level));
  if (level <= 0) level += frame->level;
  if (level <= 0 || level > frame->level) {
    return in.Error(Cat("bad level \"", args[1], '"'),
                    {"TCL", "LOOKUP", "STACK_LEVEL", args[1].str()});
  }
  while (frame->level > level) frame = frame->caller;
  return in.Ok(List(frame->words));
}

// Returns the activation that created the stack level in which `activation`
// runs, even if `uplevel` has switched `activation` to another frame.
const Activation& LevelMaker(const Activation& activation) {
  const Activation* maker = &activation;
  while (!maker->proc && maker->Previous() != nullptr &&
         maker->frame->level <= maker->Previous()->frame->level) {
    maker = maker->Previous();
  }
  return *maker;
}

// Adds the "level" key of `info frame`, if `uplevel` can reach `frame`.
void DescribeLevel(Interp& in, const Frame& frame, Dict* info) {
  for (const Frame* up = &in.frame(); up != nullptr && up->level >= frame.level;
       up = up->caller) {
    if (up == &frame)
      info->Put("level", Value::Int(in.frame().level - frame.level));
  }
}

// Adds the keys of `info frame` that describe the procedure, lambda or method
// in which `activation` runs.
void DescribeFrame(Interp& in, const Activation& activation, Dict* info) {
  const Activation& maker = LevelMaker(activation);
  const Frame& frame = *maker.frame;
  if (frame.owner != nullptr) {
    frame.owner->AddFrameInfo(info);
  } else if (maker.proc && maker.proc->command != nullptr) {
    info->Put("proc", maker.proc->command->FullName());
  }
  DescribeLevel(in, frame, info);
}

// Walks `*count` running scripts outward from the innermost, through the stacks
// that resumed this one too, and returns the one that it reaches. If there are
// too few, returns null and leaves in `*count` how many more it would have
// passed.
StackEntry* FindRunning(const Interp& in, int64_t* count) {
  for (const CallStack* stack = &in.stack;;
       stack = &stack->coroutine->resumer()) {
    for (StackEntry* each = stack->top; each != nullptr; each = each->below) {
      const bool is_script =
          each->is_activation() || each->kind == StackEntry::Kind::kListScript;
      if (is_script && (*count)-- == 0) return each;
    }
    if (stack->coroutine == nullptr) return nullptr;
  }
}

int64_t CountRunning(const Interp& in) {
  int64_t left = INT64_MAX;
  FindRunning(in, &left);
  return INT64_MAX - left;
}

Code InfoFrame(Interp& in, Args args) {
  if (args.size() == 1) return in.Ok(CountRunning(in));
  int level = 0;
  TCL_TRY(GetInt(in, args[1], &level));
  int64_t outward = level <= 0 ? -int64_t{level} : CountRunning(in) - level;
  StackEntry* entry = outward < 0 ? nullptr : FindRunning(in, &outward);
  if (entry == nullptr) return BadLevel(in, args[1]);
  Activation* activation = FirstActivation(entry);
  Dict info;
  if (entry == activation) {
    info = DescribeLocation(*activation);
  } else {
    info.Put("type", Value("eval"));
    info.Put("line", Value::Int(1));
    info.Put("cmd", ListScriptOf(*entry).ToValue());
  }
  // A list may run in a frame that no activation has, under `namespace eval`.
  if (activation != nullptr &&
      entry->frame->level <= activation->frame->level) {
    DescribeFrame(in, *activation, &info);
  } else {
    DescribeLevel(in, *entry->frame, &info);
  }
  return in.Ok(std::move(info));
}

Code InfoCommandCount(Interp& in, Args /*args*/) {
  return in.Ok(in.command_count);
}

Code InfoComplete(Interp& in, Args args) {
  return in.Ok(IsComplete(args[1].str()));
}

Code InfoExists(Interp& in, Args args) { return in.Ok(VarExists(in, args[1])); }

Code InfoErrorStack(Interp& in, Args args) {
  if (args.size() == 1) return in.Ok(in.last_error_stack);
  return in.Invoke({Value("::interp"), Value("eval"), args[1],
                    Value("::tcl::info::errorstack")});
}

Code InfoScript(Interp& in, Args args) {
  if (args.size() == 2) {
    in.script_path = args[1];
    MarkStructureDirty();
  }
  return in.Ok(in.script_path);
}

constexpr Builtin kCommands[] = {
    {"tcl::info::args", 1, 1, "procname", InfoArgs},
    {"tcl::info::body", 1, 1, "procname", InfoBody},
    {"tcl::info::cmdcount", 0, 0, "", InfoCommandCount},
    {"tcl::info::complete", 1, 1, "command", InfoComplete},
    {"tcl::info::default", 3, 3, "procname arg varname", InfoDefault},
    {"tcl::info::errorstack", 0, 1, "?interp?", InfoErrorStack},
    {"tcl::info::exists", 1, 1, "varName", InfoExists},
    {"tcl::info::frame", 0, 1, "?number?", InfoFrame},
    {"tcl::info::level", 0, 1, "?number?", InfoLevel},
    {"tcl::info::script", 0, 1, "?filename?", InfoScript},
};

constexpr BuiltinEnsemble::Extra kObjectSubcommands[] = {
    {"object", "::oo::InfoObject"}, {"class", "::oo::InfoClass"}};
constexpr BuiltinEnsemble kEnsembles[] = {
    {.name = "info", .ns = "tcl::info", .extras = kObjectSubcommands}};

}  // namespace

Family InfoFamily() { return {.commands = kCommands, .ensembles = kEnsembles}; }

}  // namespace tcl
