// The commands `proc`, `apply`, `rename` and `tailcall`.
#include "interp/commands/core/families.h"
#include "interp/value/text.h"
#include "interp/vm/calls/enter.h"
#include "interp/vm/calls/proc.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/return_options.h"

namespace tcl {
namespace {

constexpr size_t kLambdaShown = 60;

Code DefineProc(Interp& in, Args args) {
  const QualifiedName where =
      ResolveName(in, args[1].str(), in.current_namespace());
  if (where.ns == nullptr) {
    return in.Error(
        Cat("can't create procedure \"", args[1], "\": unknown namespace"),
        {"TCL", "VALUE", "COMMAND"});
  }
  Ref<Proc> proc;
  if (Proc::Create(in, args[2], args[3], &proc) != kOk) {
    in.AddErrorInfo(Cat("\n    (creating proc \"", where.tail, "\")"));
    return kError;
  }
  // A procedure that defines a helper does so again on each call.
  if (const Ref<Command>* old = where.ns->commands.Find(where.tail);
      old != nullptr && (*old)->kind == Command::Kind::kProc) {
    proc->ReuseCode(*static_cast<ProcCommand&>(**old).proc, in, *where.ns);
  }
  DefineCommand(in, *where.ns, where.tail, New<ProcCommand>(proc));
  return in.Ok();
}

// The parsed form of a lambda term, which is cached in the term's value.
struct Lambda final : RefCounted {
  Ref<Proc> proc;
  Value ns;  // A full name, or no value for the global namespace.
};

// Describes a lambda's frame for errorInfo and `info frame`.
class LambdaCall final : public FrameOwner {
 public:
  explicit LambdaCall(const Value& term) : term_(term) {}

  String Describe() const override {
    return Cat("lambda term \"", Abbreviate(term_.str(), kLambdaShown), '"');
  }
  void AddFrameInfo(Dict* info) const override { info->Put("lambda", term_); }

 private:
  const Value& term_;
};

Code GetLambda(Interp& in, const Value& term, Ref<Lambda>* lambda) {
  *lambda = term.cached<Lambda>();
  if (*lambda) return kOk;
  List parts;
  if (!ToList(term, &parts) || parts.size() < 2 || parts.size() > 3) {
    return in.Error(
        Cat("can't interpret \"", term, "\" as a lambda expression"),
        {"TCL", "VALUE", "LAMBDA"});
  }
  *lambda = New<Lambda>();
  if (Proc::Create(in, parts[0], parts[1], &(*lambda)->proc,
                   /*may_be_literal=*/term.has_string()) != kOk) {
    in.AddErrorInfo(Cat("\n    (parsing lambda expression \"", term, "\")"));
    return kError;
  }
  if (parts.size() == 3) {
    (*lambda)->ns = parts[2].str().starts_with("::")
                        ? parts[2]
                        : Value(Cat("::", parts[2]));
  }
  // A term that was built for this call will not be seen again.
  if (!term.is_sole_owner()) term.Cache(lambda->get());
  return kOk;
}

Code ApplyCommand(Interp& in, Args args) {
  Ref<Lambda> lambda;
  TCL_TRY(GetLambda(in, args[1], &lambda));
  Namespace* ns = &in.global_namespace();
  if (lambda->ns) TCL_TRY(GetNamespace(in, lambda->ns, &ns));
  const ProcCall call{
      .ns = ns, .words = args, .skip = 2, .usage_name = "apply lambdaExpr"};
  return EnterOwnedProc<LambdaCall>(in, *lambda->proc, call, args[1]) != nullptr
             ? kEntered
             : kError;
}

Code Rename(Interp& in, Args args) {
  Command* command = FindCommand(in, args[1]);
  if (command == nullptr) {
    return in.Error(Cat("can't ", args[2].empty() ? "delete" : "rename", " \"",
                        args[1], "\": command doesn't exist"),
                    {"TCL", "LOOKUP", "COMMAND", args[1].str()});
  }
  if (args[2].empty()) {
    DeleteCommand(in, *command);
  } else {
    TCL_TRY(RenameCommand(in, *command, args[2]));
  }
  in.ResetResult();
  return kOk;
}

Code TailcallCommand(Interp& in, Args args) {
  Frame& frame = in.frame();
  if (!frame.is_procedure()) {
    return in.Error("tailcall can only be called from a proc, lambda or method",
                    {"TCL", "TAILCALL", "ILLEGAL"});
  }
  List call;
  if (args.size() > 1) {
    call = List(args);
    call.MutableElements()[0] = frame.ns->full_name;
  }
  frame.EnsureExtras().tailcall = std::move(call);
  return Return(in, {}, Value::Empty());
}

constexpr Builtin kCommands[] = {
    {"apply", 1, kMany, "lambdaExpr ?arg ...?", ApplyCommand},
    {"proc", 3, 3, "name args body", DefineProc},
    {"rename", 2, 2, "oldName newName", Rename},
    {"tailcall", 0, kMany, "", TailcallCommand},
};

}  // namespace

Family ProcFamily() { return {.commands = kCommands}; }

}  // namespace tcl
