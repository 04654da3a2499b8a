// Compiles and runs scripts and expressions that come as values.
#include <algorithm>

#include "interp/compile/compile.h"
#include "interp/value/text.h"
#include "interp/vm/activation.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/ensemble.h"
#include "interp/vm/return_options.h"
#include "interp/vm/unwind.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

std::string_view Unrooted(std::string_view name) {
  return name.substr(name.starts_with("::") ? 2 : 0);
}

// Tells the compiler which names still mean the original built-ins in a
// namespace. It marks those commands as inlined, so that a later change to one
// invalidates the code.
class Resolver final : public CommandResolver {
 public:
  Resolver(Interp& in, Namespace& ns) : in_(in), ns_(ns) {}

  bool IsBuiltin(std::string_view name, size_t arg_count) override {
    return RelyOn(Find(name), name, arg_count) != nullptr;
  }

  std::string_view FindSubcommand(std::string_view ensemble,
                                  std::string_view subcommand,
                                  size_t arg_count) override {
    const BuiltinNamespace::Member* member = BuiltinNamespace::Find(
        in_.runtime().builtins().global().commands, Unrooted(ensemble));
    if (member == nullptr || member->ensemble == nullptr ||
        IsQualified(subcommand)) {
      return "";
    }
    Command* command = Find(ensemble);
    if (command == nullptr || !command->traces.empty() ||
        UnchangedEnsembleRow(*command) != member->ensemble) {
      return "";
    }
    const String name = Cat("::", member->ensemble->ns, "::", subcommand);
    const Builtin* row = RelyOn(Find(name), name, arg_count);
    if (row == nullptr) return "";
    command->is_inlined = true;
    return row->name;
  }

  bool AllowsInlining() const override { return !in_.is_watched(); }

 private:
  // Returns the command that `name` means, or null if the name would mean
  // something else in the global namespace. Namespaces share compiled code.
  Command* Find(std::string_view name) {
    const Value word(name);
    Command* command = FindCommand(in_, word, &ns_);
    if (name.starts_with("::") || ns_.is_global()) return command;
    return command == FindCommand(in_, word, &in_.global_namespace()) ? command
                                                                      : nullptr;
  }

  // Returns the row of `command` and marks it as inlined, if it is the untraced
  // built-in `name` and accepts `arg_count` arguments. Otherwise returns null.
  static const Builtin* RelyOn(Command* command, std::string_view name,
                               size_t arg_count) {
    if (command == nullptr || command->kind != Command::Kind::kBuiltin ||
        !command->traces.empty()) {
      return nullptr;
    }
    const Builtin& row = static_cast<BuiltinCommand*>(command)->row;
    if (row.name != Unrooted(name) || std::cmp_less(arg_count, row.min_args) ||
        std::cmp_greater(arg_count, row.max_args)) {
      return nullptr;
    }
    command->is_inlined = true;
    return &row;
  }

  Interp& in_;
  Namespace& ns_;
};

// Whether `script` is a list with no string, which can run as one command
// without being parsed.
bool IsCommandList(const Value& script) {
  return script.form() == Form::kList && !script.has_string();
}

Code Run(Interp& in, const Value& text, CodeKind kind) {
  const Ref<Bytecode> code = CodeOf(in, text, kind);
  Script script{.text = text};
  return Execute(in, *code, script);
}

// Runs a script from the host, and applies Interp::SettleTopLevel to its code.
Code RunTopLevel(Interp& in, Bytecode& code, Script& script, bool is_file) {
  const Instruction* pc = nullptr;
  Code status = Execute(in, code, script, &pc);
  if (status == kOk || status == kError) return status;
  if (status == kReturn && is_file) status = UnwindReturn(in);
  status = in.SettleTopLevel(status);
  if (status != kError) return status;
  const CommandSpan* command = code.CommandAt(pc);
  while (command->parent >= 0) command = code.ParentOf(*command);
  if (!std::exchange(in.completion.is_logged, false)) {
    in.LogCommand(command->TextIn(script.text.str()));
  }
  in.completion.error_line = command->line;
  return kError;
}

}  // namespace

Ref<Bytecode> CompileFor(Interp& in, Namespace& ns, std::string_view source,
                         CodeKind kind, Args parameters) {
  Resolver resolver(in, ns);
  Ref<Bytecode> code = Compile(source, kind, parameters, resolver);
  code->scope = ns.inline_scope;
  return code;
}

Ref<Bytecode> CodeOf(Interp& in, const Value& text, CodeKind kind) {
  Namespace& ns = in.current_namespace();
  if (Bytecode* code = text.cached<Bytecode>();
      code != nullptr && code->kind == kind && code->scope == ns.inline_scope) {
    return code;
  }
  Ref<Bytecode> code = CompileFor(in, ns, text.str(), kind);
  text.Cache(code.get());
  return code;
}

Code Interp::Eval(const Value& script) {
  if (!IsCommandList(script)) {
    if (script.empty() && watchdog == nullptr) {
      runtime_.Poll();
      return Ok();
    }
    return Run(*this, script, CodeKind::kScript);
  }
  const List words = List::Of(script);
  const Code code = Invoke(words.elements());
  if (code == kError) completion.error_line = 1;
  return code;
}

Code Interp::EvalGlobal(const Value& script) {
  const FrameScope global(*this, global_frame_);
  return Eval(script);
}

Code Interp::EvalBody(const Value& body,
                      std::initializer_list<std::string_view> what) {
  const Activation* caller = CallerThatHidesBodies(*this);
  const bool is_in_procedure =
      caller != nullptr && caller->frame->is_procedure() &&
      (caller->proc || caller->code->kind == CodeKind::kBody);
  const Code code =
      is_in_procedure ? Run(*this, body, CodeKind::kBody) : Eval(body);
  if (code != kError ||
      (caller != nullptr && HideBodyFromErrorInfo(*caller, body)))
    return code;
  String text;
  AppendPieces(what, &text);
  if (!text.empty()) AddErrorLine(text);
  return code;
}

Code Interp::EvalFile(const Value& script, const Value& path,
                      const Value& normalized, bool is_top_level) {
  const ScopedValue running(script_path, path);
  Script source{
      .text = script, .location = {.file = normalized}, .is_located = true};
  const Ref<Bytecode> compiled =
      CodeOf(*this, source.text,
             is_top_level ? CodeKind::kTopLevel : CodeKind::kScript);
  const Code code =
      is_top_level ? RunTopLevel(*this, *compiled, source, /*is_file=*/true)
                   : Execute(*this, *compiled, source);
  if (code == kReturn && !is_top_level) return UnwindReturn(*this);
  if (code == kError) {
    constexpr size_t kPathShown = 150;
    AddErrorLine(Cat("file \"", Abbreviate(path.str(), kPathShown), '"'));
  }
  return code;
}

Code Interp::SettleTopLevel(Code code) {
  if (code == kReturn && top_level == Accepts::kReturn)
    code = UnwindReturn(*this);
  if (code == kOk || code == kError || top_level == Accepts::kAnything)
    return code;
  if (code != kReturn || top_level != Accepts::kNothing)
    return UnexpectedCode(*this, code);
  return Error("invoked \"return\" outside of a procedure",
               {"TCL", "UNEXPECTED_RESULT_CODE", "2"});
}

Code Interp::EvalTopLevel(const Value& script) {
  if (IsCommandList(script)) return SettleTopLevel(Eval(script));
  const Ref<Bytecode> code = CodeOf(*this, script, CodeKind::kTopLevel);
  Script source{.text = script, .is_located = true};
  return RunTopLevel(*this, *code, source, /*is_file=*/false);
}

Code Interp::EvalExpr(const Value& expression) {
  return Run(*this, expression, CodeKind::kExpression);
}

Code Interp::EvalCondition(const Value& expression, bool* holds) {
  TCL_TRY(EvalExpr(expression));
  return GetBool(*this, TakeResult(), holds);
}

}  // namespace tcl
