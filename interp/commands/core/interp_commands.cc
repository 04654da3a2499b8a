// `interp`, and the command that stands for a child interpreter.
#include <array>
#include <cstdint>
#include <iterator>
#include <string_view>
#include <utility>

#include "interp/children/aliases.h"
#include "interp/children/limits.h"
#include "interp/children/safety.h"
#include "interp/children/tree.h"
#include "interp/commands/core/families.h"
#include "interp/io/channel_table.h"
#include "interp/io/events/background_errors.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/convert.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/return_options.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

struct Subcommand;

// One call of a subcommand, as `interp NAME path ...` or as `child NAME ...`.
struct SubcommandCall {
  Args args() const { return words.subspan(first); }
  Code WrongArgs() const;

  Interp& in;
  Interp& target;
  const Subcommand& subcommand;
  Args words;
  size_t first;  // The index in `words` of the first argument after the path.
};

struct Subcommand {
  // Whether the `interp` form takes a path to the target interpreter. Without
  // one, the target is the caller.
  enum Path : uint8_t { kNoPath, kOptionalPath, kPath };

  std::string_view name;
  Path path;
  size_t min_args;  // The counts and the usage do not include the path.
  size_t max_args;
  std::string_view usage;
  Code (*function)(const SubcommandCall& call);
};

Code WrongUse(Interp& in, const Subcommand& subcommand, Args words,
              bool shows_path) {
  static constexpr std::string_view kPaths[] = {"", "?path?", "path"};
  const std::string_view path = shows_path ? kPaths[subcommand.path] : "";
  const bool has_both = !path.empty() && !subcommand.usage.empty();
  return in.WrongArgs(words.first(2),
                      Cat(path, has_both ? " " : "", subcommand.usage));
}

Code SubcommandCall::WrongArgs() const {
  return WrongUse(in, subcommand, words, /*shows_path=*/first > 2);
}

Code OperationError(Interp& in, std::string_view message,
                    std::string_view kind) {
  return in.Error(message, {"TCL", "OPERATION", "INTERP", kind});
}

Code CheckTrusted(Interp& in, std::string_view action) {
  if (!in.is_safe) return kOk;
  return OperationError(
      in, Cat("permission denied: safe interpreter cannot ", action), "UNSAFE");
}

bool IsSwitch(const Value& word) { return word.str().starts_with('-'); }

// ---- Creating and deleting.

// The command that has a child interpreter's name.
class ChildInterpCommand final : public ChildCommand {
 public:
  Code Invoke(Interp& in, Args words) override;
  Value Save(Saver& saver) const override {
    return SaveAs(kSavedChild.kind, saver);
  }
};

Value UnusedName(Interp& in) {
  const InterpNode& node = in.State<InterpNode>();
  for (int64_t number = 0;; ++number) {
    Poll();
    Value name(Cat("interp", number));
    if (FindCommand(in, name) == nullptr &&
        node.children.Find(name) == nullptr) {
      return name;
    }
  }
}

Code CreateChild(Interp& in, const Value& path, bool is_safe) {
  List names;
  TCL_TRY(GetList(in, path, &names));
  Ref<Interp> parent = &in;
  const Value name = names.size() < 2 ? path : names.back();
  if (names.size() >= 2) {
    const List ancestors(names.elements().first(names.size() - 1));
    TCL_TRY(GetInterp(in, ancestors.ToValue(), &parent));
  }
  if (parent->State<InterpNode>().children.Find(name) != nullptr) {
    return in.Error(
        Cat("interpreter named \"", name, "\" already exists, cannot create"));
  }
  CrossInterpCall cross_call(in, *parent);
  ChildCommand::Create(New<ChildInterpCommand>(), *parent, name,
                       is_safe || parent->is_safe);
  cross_call.End();
  return in.Ok(path);
}

Code Create(const SubcommandCall& call) {
  static constexpr std::string_view kSwitches[] = {"-safe", "--"};
  bool is_safe = call.in.is_safe;
  bool reads_switches = true;
  Value path;
  for (const Value& word : call.args()) {
    if (reads_switches && IsSwitch(word)) {
      int index = 0;
      TCL_TRY(GetOption(call.in, word, kSwitches, &index));
      is_safe = is_safe || index == 0;
      reads_switches = index == 0;
    } else if (path) {
      return call.WrongArgs();
    } else {
      path = word;
    }
  }
  return CreateChild(call.in, path ? path : UnusedName(call.in), is_safe);
}

Code Delete(const SubcommandCall& call) {
  for (const Value& path : call.args()) {
    Ref<Interp> child;
    TCL_TRY(GetInterp(call.in, path, &child));
    if (child == &call.in) {
      return OperationError(call.in, "cannot delete the current interpreter",
                            "DELETESELF");
    }
    CrossInterpCall cross_call(call.in, *child->parent);
    DeleteChild(*child);
    cross_call.End();
  }
  return call.in.Ok();
}

Code Exists(const SubcommandCall& call) {
  if (call.args().empty()) return call.in.Ok(true);
  Ref<Interp> found;
  {
    const SavedCompletion saved(call.in);
    GetInterp(call.in, call.args()[0], &found);
  }
  return call.in.Ok(static_cast<bool>(found));
}

Code Children(const SubcommandCall& call) {
  return call.in.Ok(call.target.State<InterpNode>().children.KeysInTclOrder());
}

// ---- Running code.

Code Eval(const SubcommandCall& call) {
  const Args args = call.args();
  const Value script = ScriptOf(args);
  CrossInterpCall cross_call(call.in, call.target);
  Code code = call.target.Eval(script);
  if (code == kReturn && cross_call.is_outermost())
    code = UnwindReturn(call.target);
  return cross_call.Finish(code);
}

Code InvokeHiddenHere(Interp& in, Args words) {
  const Ref<Command>* hidden = in.hidden_commands.Find(words[0]);
  if (hidden == nullptr) {
    return in.Error(Cat("invalid hidden command name \"", words[0], "\""),
                    {"TCL", "LOOKUP", "HIDDENTOKEN", words[0].str()});
  }
  const Ref<Command> command = *hidden;
  const Code code = in.InvokeUnlogged(words, nullptr, command.get());
  if (code == kError) in.LogCommand(List(words).ToValue().str());
  return code;
}

// Runs a hidden command in the namespace `ns_name`, or in the current frame if
// that is no value.
Code InvokeHiddenIn(Interp& in, const Value& ns_name, Args words) {
  if (!ns_name) return InvokeHiddenHere(in, words);
  Namespace* ns = nullptr;
  {
    const FrameScope from_global(in, in.global_frame());
    TCL_TRY(EnsureNamespace(in, ns_name.str(), &ns));
  }
  return RunToEnd(in, [&] {
    Push<NamespaceScope>(in, in, *ns, Args());
    return InvokeHiddenHere(in, words);
  });
}

Code InvokeHidden(const SubcommandCall& call) {
  enum class Switch { kGlobal, kNamespace, kEnd };
  static constexpr std::string_view kSwitches[] = {"-global", "-namespace",
                                                   "--"};
  Args words = call.args();
  Value ns_name;
  Switch option{};
  while (option != Switch::kEnd && !words.empty() && IsSwitch(words[0])) {
    TCL_TRY(GetOption(call.in, words[0], kSwitches, &option));
    words = words.subspan(1);
    if (option == Switch::kGlobal) ns_name = Value("::");
    if (option == Switch::kNamespace && !words.empty()) {
      ns_name = words[0];
      words = words.subspan(1);
    }
  }
  if (words.empty()) return call.WrongArgs();
  if (call.in.is_safe) {
    return OperationError(
        call.in, "not allowed to invoke hidden commands from safe interpreter",
        "UNSAFE");
  }
  // A call within one interpreter uses no CrossInterpCall, which would keep it
  // from yielding.
  if (&call.target == &call.in) {
    return CallYieldable(call.in, [&in = call.in, ns_name, words] {
      return InvokeHiddenIn(in, ns_name, words);
    });
  }
  CrossInterpCall cross_call(call.in, call.target);
  return cross_call.Finish(InvokeHiddenIn(call.target, ns_name, words));
}

Code CancelEvaluation(const SubcommandCall& call) {
  static constexpr std::string_view kSwitches[] = {"-unwind", "--"};
  Args args = call.args();
  bool unwinds = false;
  int index = 0;
  while (index == 0 && !args.empty() && IsSwitch(args[0])) {
    TCL_TRY(GetOption(call.in, args[0], kSwitches, &index));
    unwinds = unwinds || index == 0;
    args = args.subspan(1);
  }
  if (args.size() > 2) return call.WrongArgs();
  Ref<Interp> target = &call.in;
  if (!args.empty()) TCL_TRY(GetInterp(call.in, args[0], &target));
  Cancel(*target, unwinds, args.size() == 2 ? args[1] : Value());
  return CheckCanceled(call.in, kOk);
}

// ---- Aliases.

// Creates the alias, or deletes it if `target` is null.
Code ChangeAlias(Interp& in, Interp& source, const Value& name, Interp* target,
                 Args prefix) {
  CrossInterpCall cross_call(in, source);
  const Code code = target == nullptr
                        ? DeleteAlias(in, source, name)
                        : CreateAlias(in, source, name, *target, prefix);
  cross_call.End();
  return code;
}

Code InterpAlias(const SubcommandCall& call) {
  const Args args = call.args();
  Ref<Interp> source;
  TCL_TRY(GetInterp(call.in, args[0], &source));
  if (args.size() == 2) return call.in.Ok(FindAlias(*source, args[1]).prefix);
  if (args.size() == 3) {
    if (!args[2].empty()) return call.WrongArgs();
    return ChangeAlias(call.in, *source, args[1], nullptr, {});
  }
  Ref<Interp> target;
  TCL_TRY(GetInterp(call.in, args[2], &target));
  return ChangeAlias(call.in, *source, args[1], target.get(), args.subspan(3));
}

Code ChildAlias(const SubcommandCall& call) {
  const Args args = call.args();
  if (args.size() == 1) {
    return call.in.Ok(FindAlias(call.target, args[0]).prefix);
  }
  const bool deletes = args[1].empty();
  if (deletes && args.size() > 2) return call.WrongArgs();
  return ChangeAlias(call.in, call.target, args[0],
                     deletes ? nullptr : &call.in, args.subspan(1));
}

Code Aliases(const SubcommandCall& call) {
  return call.in.Ok(AliasTokens(call.target));
}

Code Target(const SubcommandCall& call) {
  const Value& token = call.args()[0];
  const AliasTarget alias = FindAlias(call.target, token);
  const String which =
      Cat("alias \"", token, "\" in path \"", call.words[2], '"');
  if (alias.interp == nullptr) {
    return call.in.Error(Cat(which, " not found"),
                         {"TCL", "LOOKUP", "ALIAS", token.str()});
  }
  List path;
  if (FindPath(call.in, *alias.interp, &path)) return call.in.Ok(path);
  return OperationError(
      call.in, Cat("target interpreter for ", which, " is not my descendant"),
      "TARGETSHROUDED");
}

// ---- Safety.

Code Hide(const SubcommandCall& call) {
  TCL_TRY(CheckTrusted(call.in, "hide commands"));
  return HideCommand(call.in, call.target, call.args()[0], call.args().back());
}

Code Expose(const SubcommandCall& call) {
  TCL_TRY(CheckTrusted(call.in, "expose commands"));
  return ExposeCommand(call.in, call.target, call.args()[0],
                       call.args().back());
}

Code Hidden(const SubcommandCall& call) {
  return call.in.Ok(call.target.hidden_commands.KeysInTclOrder());
}

Code IsSafe(const SubcommandCall& call) {
  return call.in.Ok(call.target.is_safe);
}

Code MarkTrusted(const SubcommandCall& call) {
  TCL_TRY(CheckTrusted(call.in, "mark trusted"));
  call.target.is_safe = false;
  return kOk;
}

// ---- Settings.

Code Limit(const SubcommandCall& call) {
  return ConfigureLimit(call.in, call.target, call.words, call.first);
}

Code RecursionLimit(const SubcommandCall& call) {
  Interp& in = call.in;
  if (call.args().empty()) return in.Ok(call.target.recursion_limit);
  if (in.is_safe) {
    return OperationError(
        in,
        "permission denied: safe interpreters cannot change recursion limit",
        "UNSAFE");
  }
  int limit = 0;
  TCL_TRY(GetInt(in, call.args()[0], &limit));
  if (limit <= 0) {
    return OperationError(in, "recursion limit must be > 0", "BADLIMIT");
  }
  call.target.recursion_limit = limit;
  if (&call.target == &in && in.IsTooDeep(in.stack.depth)) {
    return in.Error("falling back due to new recursion limit",
                    {"TCL", "RECURSION"});
  }
  return in.Ok(call.args()[0]);
}

Code Debug(const SubcommandCall& call) {
  static constexpr std::string_view kOptions[] = {"-frame"};
  const Args args = call.args();
  bool& debugs_frames = call.target.State<InterpNode>().debugs_frames;
  if (args.empty()) {
    return call.in.Ok(List{Value(kOptions[0]), Value::Bool(debugs_frames)});
  }
  int index = 0;
  TCL_TRY(GetOption(call.in, args[0], kOptions, &index, "debug option"));
  bool turns_on = false;
  if (args.size() == 2) TCL_TRY(GetBool(call.in, args[1], &turns_on));
  debugs_frames = debugs_frames || turns_on;
  return call.in.Ok(debugs_frames);
}

Code Bgerror(const SubcommandCall& call) {
  if (!call.args().empty()) {
    List words;
    if (!ToList(call.args()[0], &words) || words.empty()) {
      return OperationError(call.in, "cmdPrefix must be list of length >= 1",
                            "BGERRORFORMAT");
    }
    SetBackgroundErrorHandler(call.target, call.args()[0]);
  }
  return call.in.Ok(BackgroundErrorHandler(call.target));
}

// ---- Channels.

Code PassChannel(const SubcommandCall& call,
                 Code (*pass)(Interp& from, const Value& name, Interp& to)) {
  const Args args = call.args();
  Ref<Interp> from;
  Ref<Interp> to;
  TCL_TRY(GetInterp(call.in, args[0], &from));
  TCL_TRY(GetInterp(call.in, args[2], &to));
  CrossInterpCall cross_call(call.in, *from);
  from->ResetResult();
  return cross_call.Finish(pass(*from, args[1], *to));
}

Code Share(const SubcommandCall& call) {
  return PassChannel(call, ShareChannel);
}
Code Transfer(const SubcommandCall& call) {
  return PassChannel(call, TransferChannel);
}

// ---- The commands.

constexpr Subcommand::Path kNoPath = Subcommand::kNoPath;
constexpr Subcommand::Path kOptionalPath = Subcommand::kOptionalPath;
constexpr Subcommand::Path kPath = Subcommand::kPath;

// In the order in which error messages list them.
constexpr Subcommand kSubcommands[] = {
    {"alias", kNoPath, 2, kMany,
     "slavePath slaveCmd ?masterPath masterCmd? ?arg ...?", InterpAlias},
    {"aliases", kOptionalPath, 0, 0, "", Aliases},
    {"bgerror", kPath, 0, 1, "?cmdPrefix?", Bgerror},
    {"cancel", kNoPath, 0, kMany, "?-unwind? ?--? ?path? ?result?",
     CancelEvaluation},
    {"children", kOptionalPath, 0, 0, "", Children},
    {"create", kNoPath, 0, kMany, "?-safe? ?--? ?path?", Create},
    {"debug", kPath, 0, 2, "?-frame ?bool??", Debug},
    {"delete", kNoPath, 0, kMany, "", Delete},
    {"eval", kPath, 1, kMany, "arg ?arg ...?", Eval},
    {"exists", kNoPath, 0, 1, "?path?", Exists},
    {"expose", kPath, 1, 2, "hiddenCmdName ?cmdName?", Expose},
    {"hide", kPath, 1, 2, "cmdName ?hiddenCmdName?", Hide},
    {"hidden", kOptionalPath, 0, 0, "", Hidden},
    {"issafe", kOptionalPath, 0, 0, "", IsSafe},
    {"invokehidden", kPath, 1, kMany,
     "?-namespace ns? ?-global? ?--? cmd ?arg ..?", InvokeHidden},
    {"limit", kPath, 1, kMany, "limitType ?-option value ...?", Limit},
    {"marktrusted", kPath, 0, 0, "", MarkTrusted},
    {"recursionlimit", kPath, 0, 1, "?newlimit?", RecursionLimit},
    {"slaves", kOptionalPath, 0, 0, "", Children},
    {"share", kNoPath, 3, 3, "srcPath channelId destPath", Share},
    {"target", kPath, 1, 1, "alias", Target},
    {"transfer", kNoPath, 3, 3, "srcPath channelId destPath", Transfer},
};

constexpr auto kSubcommandNames = [] {
  std::array<std::string_view, std::size(kSubcommands)> names;
  for (size_t i = 0; i < names.size(); ++i) names[i] = kSubcommands[i].name;
  return names;
}();

// The subcommands of a child's command. All but `alias` are shared with
// `interp`.
constexpr std::string_view kChildSubcommandNames[] = {
    "alias",  "aliases",     "bgerror",       "debug",  "eval",
    "expose", "hide",        "hidden",        "issafe", "invokehidden",
    "limit",  "marktrusted", "recursionlimit"};
constexpr Subcommand kChildAlias = {
    "alias", kNoPath, 1, kMany, "aliasName ?targetName? ?arg ...?", ChildAlias};

bool Accepts(const Subcommand& subcommand, Args words, size_t first) {
  return words.size() >= first + subcommand.min_args &&
         words.size() <= first + subcommand.max_args;
}

Code InterpCommand(Interp& in, Args args) {
  size_t index = 0;
  TCL_TRY(GetOption(in, args[1], kSubcommandNames, &index));
  const Subcommand& subcommand = kSubcommands[index];
  const bool has_path = subcommand.path == kPath ||
                        (subcommand.path == kOptionalPath && args.size() > 2);
  const size_t first = has_path ? 3 : 2;
  if (!Accepts(subcommand, args, first)) {
    return WrongUse(in, subcommand, args, /*shows_path=*/true);
  }
  Ref<Interp> target = &in;
  if (has_path) TCL_TRY(GetInterp(in, args[2], &target));
  return subcommand.function({in, *target, subcommand, args, first});
}

constexpr Builtin kCommands[] = {
    {"interp", 1, kMany, "cmd ?arg ...?", InterpCommand},
};

Code ChildInterpCommand::Invoke(Interp& in, Args words) {
  if (!has_child()) return InvalidNameError(in, words[0]);
  // The subcommands change saved state. `interp` is a built-in with
  // Reach::kAny, so the VM marks that for it, but nothing does for this
  // command.
  MarkStructureDirty();
  const Ref<Interp> target = &child();
  if (words.size() < 2) return in.WrongArgs(words.first(1), "cmd ?arg ...?");
  size_t index = 0;
  TCL_TRY(GetOption(in, words[1], kChildSubcommandNames, &index));
  const Subcommand& subcommand =
      index == 0 ? kChildAlias
                 : kSubcommands[FindOption(kChildSubcommandNames[index],
                                           kSubcommandNames, Match::kExact)];
  const SubcommandCall call{in, *target, subcommand, words, 2};
  return Accepts(subcommand, words, call.first) ? subcommand.function(call)
                                                : call.WrongArgs();
}

Command& LoadChild(Loader& loader, Interp& in, Fields& saved) {
  auto& command = loader.Make<ChildInterpCommand>();
  command.Load(loader, in, saved);
  return command;
}

}  // namespace

Family InterpFamily() { return {.commands = kCommands}; }

const SavedType kSavedChild = {.kind = SavedKind{16},
                               .load_command = LoadChild};

}  // namespace tcl
