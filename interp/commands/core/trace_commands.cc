// `trace`: adding, listing and removing the traces of variables and commands.
#include <algorithm>
#include <bit>
#include <string_view>
#include <typeinfo>
#include <utility>

#include "interp/commands/core/families.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/namespaces/command_traces.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// The operations of one type of trace. They are consecutive bits of an Event
// enum, starting at `first`.
struct Operations {
  unsigned all() const { return (first << names.size()) - first; }

  Names names;   // In the order of their bits.
  Names sorted;  // In the order in which error messages list them.
  std::string_view choices;
  unsigned first;
};

constexpr std::string_view kVariableNames[] = {"read", "write", "unset",
                                               "array"};
constexpr std::string_view kVariableSorted[] = {"array", "read", "unset",
                                                "write"};
constexpr Operations kVariableOperations = {kVariableNames, kVariableSorted,
                                            "array, read, unset, or write",
                                            VarTrace::kRead};
constexpr std::string_view kVariableLetters = "rwua";

constexpr std::string_view kCommandNames[] = {"rename", "delete"};
constexpr std::string_view kCommandSorted[] = {"delete", "rename"};
constexpr Operations kCommandOperations = {
    kCommandNames, kCommandSorted, "delete or rename", CommandTrace::kRename};

constexpr std::string_view kExecutionNames[] = {"enter", "leave", "enterstep",
                                                "leavestep"};
constexpr Operations kExecutionOperations = {
    kExecutionNames, kExecutionNames, "enter, leave, enterstep, or leavestep",
    CommandTrace::kEnter};

Code ReadOperations(Interp& in, const Value& word, const Operations& operations,
                    unsigned* events) {
  List names;
  TCL_TRY(GetList(in, word, &names));
  if (names.empty()) {
    return in.Error(Cat("bad operation list \"\": must be one or more of ",
                        operations.choices),
                    {"TCL", "OPERATION", "TRACE", "NOOPS"});
  }
  for (const Value& name : names) {
    size_t index = 0;
    TCL_TRY(GetOption(in, name, operations.sorted, &index, "operation",
                      Match::kExact));
    *events |= operations.first << FindOption(operations.sorted[index],
                                              operations.names, Match::kExact);
  }
  return kOk;
}

List ShowOperations(const Operations& operations, unsigned events) {
  List names;
  for (size_t i = 0; i < operations.names.size(); ++i) {
    if ((events & operations.first << i) != 0) {
      names.Append(operations.names[i]);
    }
  }
  return names;
}

// ---- Variables.

Code ReadLetters(Interp& in, const Value& word, unsigned* events) {
  const std::string_view letters = word.str();
  if (letters.empty() ||
      letters.find_first_not_of(kVariableLetters) != std::string_view::npos) {
    return in.Error(Cat("bad operations \"", letters,
                        "\": should be one or more of ", kVariableLetters),
                    {"TCL", "OPERATION", "TRACE", "BADOPS"});
  }
  for (const char letter : letters) {
    *events |= 1U << kVariableLetters.find(letter);
  }
  return kOk;
}

Value ShowLetters(unsigned events) {
  String letters;
  for (size_t i = 0; i < kVariableLetters.size(); ++i) {
    if ((events & 1U << i) != 0) letters += kVariableLetters[i];
  }
  return Value(letters);
}

Value ShowVariableOperations(unsigned events) {
  List names = ShowOperations(kVariableOperations, events & VarTrace::kArray);
  names.AppendAll(
      ShowOperations(kVariableOperations, events & ~VarTrace::kArray)
          .elements());
  return std::move(names).ToValue();
}

// How operations are spelt: `trace add` uses words, and the older `trace
// variable`, `vdelete` and `vinfo` use letters.
enum class Style { kWords, kLetters };

class ScriptTrace final : public VarTrace {
 public:
  ScriptTrace(unsigned events, Value text, Style style)
      : VarTrace(events), script(std::move(text)), style_(style) {}

  Code Fire(Interp& in, const Value& name, const Value& index,
            Event event) override {
    if (script.empty() || in.is_deleted) return kOk;
    const int place = std::countr_zero(static_cast<unsigned>(event));
    const std::string_view operation = kVariableNames[place];
    const Value arguments[] = {
        name, index ? index : Value::Empty(),
        Value(style_ == Style::kLetters ? operation.substr(0, 1) : operation)};
    return EvalTraceScript(in, script, arguments);
  }

  Value Save() const override {
    return Record(kSavedScriptTrace.kind, events(), script, style_);
  }

  const Value script;

 private:
  const Style style_;
};

// Returns the traces that scripts have put on `var`, the newest first.
Vector<ScriptTrace*> ScriptTraces(const VarRef& var) {
  Vector<ScriptTrace*> traces;
  if (!var || !var->traces) return traces;
  for (const Ref<VarTrace>& held : var->traces->all) {
    VarTrace& trace = *held;
    if (typeid(trace) == typeid(ScriptTrace)) {
      traces.push_back(static_cast<ScriptTrace*>(&trace));
    }
  }
  std::reverse(traces.begin(), traces.end());
  return traces;
}

// In the functions below, `args` starts at the name of the traced variable or
// command.

Code ReadVariableEvents(Interp& in, Args args, Style style, unsigned* events) {
  return style == Style::kLetters
             ? ReadLetters(in, args[1], events)
             : ReadOperations(in, args[1], kVariableOperations, events);
}

Code AddVariableTrace(Interp& in, Args args, Style style) {
  unsigned events = 0;
  TCL_TRY(ReadVariableEvents(in, args, style, &events));
  FoundVar found;
  TCL_TRY(LookUpVar(in, args[0], /*create=*/true, "trace", &found));
  AddVarTrace(*found.var, New<ScriptTrace>(events, args[2], style));
  if ((events & VarTrace::kRead) != 0) in.ExpectReadTraces();
  return kOk;
}

Code RemoveVariableTrace(Interp& in, Args args, Style style) {
  unsigned events = 0;
  TCL_TRY(ReadVariableEvents(in, args, style, &events));
  const FoundVar found = ProbeVar(in, args[0]);
  for (ScriptTrace* trace : ScriptTraces(found.var)) {
    if (trace->events() == events && trace->script == args[2]) {
      RemoveVarTrace(*found.var, *trace);
      break;
    }
  }
  return kOk;
}

Code ListVariableTraces(Interp& in, Args args, Style style) {
  List all;
  const FoundVar found = ProbeVar(in, args[0]);
  for (const ScriptTrace* trace : ScriptTraces(found.var)) {
    all.Append(ListValue({style == Style::kLetters
                              ? ShowLetters(trace->events())
                              : ShowVariableOperations(trace->events()),
                          trace->script}));
  }
  return in.Ok(std::move(all));
}

// ---- Commands.

Code AddCommandTrace(Interp& in, Args args, const Operations& operations) {
  Ref<CommandTrace> trace = New<CommandTrace>();
  trace->script = args[2];
  TCL_TRY(ReadOperations(in, args[1], operations, &trace->events));
  Command* command = nullptr;
  TCL_TRY(GetCommand(in, args[0], &command));
  command->traces.push_back(std::move(trace));
  InvalidateCommand(in, *command);
  return kOk;
}

Code RemoveCommandTrace(Interp& in, Args args, const Operations& operations) {
  unsigned events = 0;
  TCL_TRY(ReadOperations(in, args[1], operations, &events));
  Command* command = nullptr;
  TCL_TRY(GetCommand(in, args[0], &command));
  Vector<Ref<CommandTrace>>& traces = command->traces;
  const auto found = std::find_if(
      traces.rbegin(), traces.rend(), [&](const Ref<CommandTrace>& trace) {
        return trace->events == events && trace->script == args[2];
      });
  if (found == traces.rend()) return kOk;
  CancelCommandTrace(in, **found);
  traces.erase(std::next(found).base());
  InvalidateCommand(in, *command);
  return kOk;
}

Code ListCommandTraces(Interp& in, Args args, const Operations& operations) {
  Command* command = nullptr;
  TCL_TRY(GetCommand(in, args[0], &command));
  List all;
  for (size_t i = command->traces.size(); i > 0; --i) {
    const CommandTrace& trace = *command->traces[i - 1];
    if ((trace.events & operations.all()) == 0) continue;
    all.Append(ListValue(
        {ShowOperations(operations, trace.events).ToValue(), trace.script}));
  }
  return in.Ok(std::move(all));
}

// ---- The command.

enum class Action { kAdd, kList, kRemove };

Code TraceVariable(Interp& in, Action action, Args args, Style style) {
  if (action == Action::kAdd) return AddVariableTrace(in, args, style);
  if (action == Action::kList) return ListVariableTraces(in, args, style);
  return RemoveVariableTrace(in, args, style);
}

Code TraceWithLetters(Interp& in, Action action, Args args) {
  const bool is_listing = action == Action::kList;
  if (args.size() != (is_listing ? 3 : 5)) {
    return in.WrongArgs(args.first(2),
                        is_listing ? "name" : "name ops command");
  }
  return TraceVariable(in, action, args.subspan(2), Style::kLetters);
}

Code TraceWithWords(Interp& in, Action action, Args args) {
  enum class Type { kExecution, kCommand, kVariable };
  static constexpr std::string_view kTypes[] = {"execution", "command",
                                                "variable"};
  const bool is_listing = action == Action::kList;
  if (args.size() < 3) {
    return in.WrongArgs(args.first(2),
                        is_listing ? "type name" : "type ?arg ...?");
  }
  Type type{};
  TCL_TRY(GetOption(in, args[2], kTypes, &type));
  if (args.size() != (is_listing ? 4 : 6)) {
    return in.WrongArgs(args.first(3),
                        is_listing ? "name" : "name opList command");
  }
  const Args rest = args.subspan(3);
  if (type == Type::kVariable) {
    return TraceVariable(in, action, rest, Style::kWords);
  }
  const Operations& operations =
      type == Type::kCommand ? kCommandOperations : kExecutionOperations;
  if (action == Action::kAdd) return AddCommandTrace(in, rest, operations);
  if (is_listing) return ListCommandTraces(in, rest, operations);
  return RemoveCommandTrace(in, rest, operations);
}

Code TraceCommand(Interp& in, Args args) {
  static constexpr std::string_view kOptions[] = {
      "add", "info", "remove", "variable", "vdelete", "vinfo"};
  static constexpr Action kActions[] = {Action::kAdd,    Action::kList,
                                        Action::kRemove, Action::kAdd,
                                        Action::kRemove, Action::kList};
  size_t index = 0;
  TCL_TRY(GetOption(in, args[1], kOptions, &index));
  return kOptions[index].starts_with('v')
             ? TraceWithLetters(in, kActions[index], args)
             : TraceWithWords(in, kActions[index], args);
}

constexpr Builtin kCommands[] = {
    {"trace", 1, kMany, "option ?arg ...?", TraceCommand},
};

Ref<VarTrace> LoadScriptTrace(Fields& saved) {
  const auto events =
      static_cast<unsigned>(saved.Int(0, kVariableOperations.all()));
  const Value script = saved.Next();
  return New<ScriptTrace>(events, script, saved.UpTo(Style::kLetters));
}

}  // namespace

Family TraceFamily() { return {.commands = kCommands}; }

const SavedType kSavedScriptTrace = {.kind = SavedKind{70},
                                     .load_trace = LoadScriptTrace};

}  // namespace tcl
