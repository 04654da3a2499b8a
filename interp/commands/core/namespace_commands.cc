// The `namespace` ensemble, except for the subcommands in import_commands.cc
// and ensemble_commands.cc.
#include <string_view>
#include <utility>

#include "interp/commands/core/families.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/callback.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/forwarding.h"
#include "interp/vm/convert.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/namespace.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// Finds the namespace that the optional args[1] names, or else the current one.
Code GetNamespaceOrCurrent(Interp& in, Args args, Namespace** ns) {
  *ns = &in.current_namespace();
  return args.size() > 1 ? GetNamespace(in, args[1], ns) : kOk;
}

Code NamespaceChildren(Interp& in, Args args) {
  Namespace* ns = nullptr;
  TCL_TRY(GetNamespaceOrCurrent(in, args, &ns));
  Value pattern = args.size() > 2 ? args[2] : Value("*");
  if (!pattern.str().starts_with("::")) pattern = ns->Qualify(pattern.str());
  if (!HasGlobCharacters(pattern.str())) {
    const Namespace* child = ns->FindChild(NameTail(pattern.str()));
    if (child == nullptr || child->full_name != pattern) return in.Ok();
    return in.Ok(List{pattern});
  }
  ns->LoadBuiltins();
  List names;
  for (const Value& tail : ns->children.KeysInTclOrder()) {
    const Value& name = (*ns->children.Find(tail))->full_name;
    if (args.size() <= 2 || GlobMatch(pattern.str(), name.str())) {
      names.Append(name);
    }
  }
  return in.Ok(std::move(names));
}

Code NamespaceCode(Interp& in, Args args) {
  constexpr std::string_view kScoped = "::namespace inscope ";
  const std::string_view script = args[1].str();
  if (script.size() > kScoped.size() && script.starts_with(kScoped)) {
    return in.Ok(args[1]);
  }
  return in.Ok(List{Value("::namespace"), Value("inscope"),
                    in.current_namespace().full_name, args[1]});
}

Code NamespaceCurrent(Interp& in, Args /*args*/) {
  return in.Ok(in.current_namespace().full_name);
}

Code NamespaceDelete(Interp& in, Args args) {
  for (const Value& name : args.subspan(1)) {
    const Namespace* ns = FindNamespace(in, name.str());
    if (ns == nullptr || ns->state == Namespace::State::kClearing) {
      return in.Error(
          Cat("unknown namespace \"", name, "\" in namespace delete command"),
          {"TCL", "LOOKUP", "NAMESPACE", name.str()});
    }
  }
  // Look each name up again, since deleting one namespace may delete later
  // ones.
  for (const Value& name : args.subspan(1)) {
    const Ref<Namespace> ns = FindNamespace(in, name.str());
    if (ns) DeleteNamespace(in, *ns);
  }
  return in.Ok();
}

class ScriptScope final : public NamespaceScope {
 public:
  ScriptScope(Interp& in, Namespace& ns, Args args, std::string_view verb)
      : NamespaceScope(in, ns, args), verb_(verb) {}

  void Explain(Interp& in) override {
    constexpr size_t kShownBytes = 200;
    in.AddErrorLine(Cat("in namespace ", verb_, " \"",
                        Abbreviate(ns().full_name.str(), kShownBytes),
                        "\" script"));
  }

 private:
  const std::string_view verb_;
};

// Starts `script` in a new frame for `ns`. `verb` and `args` are the name and
// the words of the calling subcommand, for errorInfo and `info level`.
Code EvalInNamespace(Interp& in, Namespace& ns, Args args, const Value& script,
                     std::string_view verb) {
  // In a script, tclsh compiles the ensemble away, so it takes no level of its
  // own.
  if (FindRewrite(in, args.data()) != nullptr &&
      in.stack.top->below->is_activation())
    --in.stack.depth;
  Push<ScriptScope>(in, in, ns, args, verb);
  // `namespace inscope` makes a list of the words that follow the script.
  return StartJoined(in, script,
                     verb == "eval" ? args.subspan(2) : args.subspan(2, 1));
}

Code NamespaceEval(Interp& in, Args args) {
  Namespace* ns = FindNamespaceCached(in, args[1]);
  if (ns == nullptr) TCL_TRY(EnsureNamespace(in, args[1].str(), &ns));
  return EvalInNamespace(in, *ns, args, JoinScript(args.subspan(2)), "eval");
}

Code NamespaceExists(Interp& in, Args args) {
  return in.Ok(FindNamespace(in, args[1].str()) != nullptr);
}

Code NamespaceInscope(Interp& in, Args args) {
  Namespace* ns = nullptr;
  TCL_TRY(GetNamespace(in, args[1], &ns));
  if (args.size() == 3) {
    return EvalInNamespace(in, *ns, args, args[2], "inscope");
  }
  // The words are joined as by `concat`, which drops a final newline.
  const bool needs_trimming =
      args[2].has_string() &&
      args[2].str().find('\n') != std::string_view::npos;
  const Value script = ExtendScript(
      needs_trimming ? Concat(args.subspan(2, 1)) : args[2], args.subspan(3));
  return EvalInNamespace(in, *ns, args, script, "inscope");
}

Code NamespaceParent(Interp& in, Args args) {
  Namespace* ns = nullptr;
  TCL_TRY(GetNamespaceOrCurrent(in, args, &ns));
  return ns->parent == nullptr ? in.Ok() : in.Ok(ns->parent->full_name);
}

Code NamespacePath(Interp& in, Args args) {
  Namespace& current = in.current_namespace();
  List names;
  if (args.size() == 1) {
    for (const Ref<Namespace>& ns : current.path()) {
      if (ns->state != Namespace::State::kDead) names.Append(ns->full_name);
    }
    return in.Ok(std::move(names));
  }
  TCL_TRY(GetList(in, args[1], &names));
  Vector<Ref<Namespace>> path;
  for (const Value& name : names) {
    Poll();
    Namespace* ns = nullptr;
    TCL_TRY(GetNamespace(in, name, &ns));
    path.emplace_back(ns);
  }
  current.SetPath(std::move(path));
  return kOk;
}

Code NamespaceQualifiers(Interp& in, Args args) {
  const std::string_view name = args[1].str();
  const size_t separator = name.rfind("::");
  if (separator == std::string_view::npos) return kOk;
  // If only colons precede the separator, the search returns npos, and npos + 1
  // is 0.
  return in.Ok(name.substr(0, name.find_last_not_of(':', separator) + 1));
}

Code NamespaceTail(Interp& in, Args args) {
  return in.Ok(NameTail(args[1].str()));
}

Code NamespaceUnknown(Interp& in, Args args) {
  Namespace& ns = in.current_namespace();
  if (args.size() == 1) {
    if (ns.unknown_handler) return in.Ok(ns.unknown_handler);
    return ns.is_global() ? in.Ok("::unknown") : kOk;
  }
  List words;
  TCL_TRY(GetList(in, args[1], &words));
  ns.unknown_handler = words.empty() ? Value() : args[1];
  MarkStructureDirty();
  return in.Ok(args[1]);
}

constexpr std::string_view kUpvarUsage = "ns ?otherVar myVar ...?";

Code NamespaceUpvar(Interp& in, Args args) {
  if (args.size() % 2 != 0) return in.WrongArgs(args.first(1), kUpvarUsage);
  Namespace* ns = nullptr;
  TCL_TRY(GetNamespace(in, args[1], &ns));
  for (size_t i = 2; i < args.size(); i += 2) {
    TCL_TRY(LinkVar(in, args[i + 1], *ns, args[i]));
  }
  return kOk;
}

constexpr std::string_view kWhichUsage = "?-command? ?-variable? name";

Code NamespaceWhich(Interp& in, Args args) {
  static constexpr std::string_view kKinds[] = {"-command", "-variable"};
  const int kind = args.size() == 2 ? 0 : FindOption(args[1].str(), kKinds);
  if (kind < 0) return in.WrongArgs(args.first(1), kWhichUsage);
  if (kind == 0) {
    const Command* command = FindCommand(in, args.back());
    return command == nullptr ? kOk : in.Ok(command->FullName());
  }
  FrameOwner* const owner = in.frame().owner;
  VarRef var =
      owner == nullptr ? VarRef() : owner->ResolveVariable(in, args.back());
  if (!var) {
    var = FindNamespaceVar(in, args.back().str(), in.current_namespace(),
                           /*search_global=*/true);
  }
  Value name = var ? FullVarName(*var) : Value();
  return name ? in.Ok(std::move(name)) : kOk;
}

constexpr Builtin kCommands[] = {
    {"tcl::namespace::children", 0, 2, "?name? ?pattern?", NamespaceChildren},
    {"tcl::namespace::code", 1, 1, "arg", NamespaceCode},
    {"tcl::namespace::current", 0, 0, "", NamespaceCurrent},
    {"tcl::namespace::delete", 0, kMany, "", NamespaceDelete},
    {"tcl::namespace::eval", 2, kMany, "name arg ?arg...?", NamespaceEval},
    {"tcl::namespace::exists", 1, 1, "name", NamespaceExists},
    {"tcl::namespace::inscope", 2, kMany, "name arg ?arg...?",
     NamespaceInscope},
    {"tcl::namespace::parent", 0, 1, "?name?", NamespaceParent},
    {"tcl::namespace::path", 0, 1, "?pathList?", NamespacePath},
    {"tcl::namespace::qualifiers", 1, 1, "string", NamespaceQualifiers},
    {"tcl::namespace::tail", 1, 1, "string", NamespaceTail},
    {"tcl::namespace::unknown", 0, 1, "?script?", NamespaceUnknown},
    {"tcl::namespace::upvar", 1, kMany, kUpvarUsage, NamespaceUpvar},
    {"tcl::namespace::which", 1, 2, kWhichUsage, NamespaceWhich},
};

constexpr BuiltinEnsemble kEnsembles[] = {{"namespace", "tcl::namespace"}};

}  // namespace

Family NamespaceFamily() {
  return {.commands = kCommands, .ensembles = kEnsembles};
}

}  // namespace tcl
