// Inlines the commands that link a local to another variable. Each link becomes
// a Try instruction, followed by a call that makes that one link.
#include <optional>

#include "interp/compile/compiler.h"

namespace tcl {
namespace {

// Returns the register of the local that `global` or `variable` would link for
// `word`. The tail of the name must be literal.
std::optional<Operand> TailLocal(Compiler& compiler, const Token& word) {
  const Part last = PartsOf(word).back();
  const size_t colons = last.text.rfind("::");
  if (last.token != nullptr || last.text.ends_with(')') ||
      (colons == last.text.npos && !Verbatim(word))) {
    return std::nullopt;
  }
  return compiler.Local(
      last.text.substr(colons == last.text.npos ? 0 : colons + 2));
}

// Emits `fast_path`, and a call to `command` with `operands` as its arguments.
// `block` must have room for the call's words.
void EmitLink(Compiler& compiler, Invocation command,
              const Instruction& fast_path, std::span<const Operand> operands,
              const Temporaries& block) {
  Vector<Operand> words = {compiler.NameOf(command)};
  words.insert(words.end(), operands.begin(), operands.end());
  command.to = kNoOperand;
  compiler.EmitFastPath(fast_path, command, words, block);
}

bool Finish(Compiler& compiler, const Invocation& command) {
  if (command.to != kNoOperand)
    compiler.EmitMove(command.to, compiler.Constant(""));
  return true;
}

bool InlineGlobal(Compiler& compiler, const Invocation& command) {
  for (const Token* word : command.args) {
    if (!Verbatim(*word) || !TailLocal(compiler, *word)) return false;
  }
  for (const Token* word : command.args) {
    const Temporaries block(compiler, 2);
    EmitLink(compiler, command,
             {.op = Opcode::kTryLink,
              .b = *TailLocal(compiler, *word),
              .c = compiler.Named(*Verbatim(*word), VariableSite::kGlobal)},
             {{compiler.Constant(*Verbatim(*word))}}, block);
  }
  return Finish(compiler, command);
}

// As in tclsh, each variable is linked before its value is evaluated and set.
bool InlineVariable(Compiler& compiler, const Invocation& command) {
  const Words args = command.args;
  for (size_t i = 0; i < args.size(); i += 2) {
    if (!TailLocal(compiler, *args[i])) return false;
  }
  for (size_t i = 0; i < args.size(); i += 2) {
    const Operand local = *TailLocal(compiler, *args[i]);
    const Temporaries block(compiler, 2);
    const Operand name = compiler.Evaluate(*args[i], block[1]);
    Instruction link{.op = Opcode::kTryLinkIn, .b = local, .c = name};
    if (const std::optional<std::string_view> text = Verbatim(*args[i])) {
      link.op = Opcode::kTryLink;
      link.c = compiler.Named(*text, VariableSite::kDeclared);
    }
    EmitLink(compiler, command, link, {&name, 1}, block);
    if (i + 1 < args.size()) compiler.CompileWord(*args[i + 1], local);
  }
  return Finish(compiler, command);
}

// Inlines links for the `pairs` of another variable and a local. `where`, if
// not null, is the word for a level or namespace that comes before them.
bool InlinePairs(Compiler& compiler, const Invocation& command, Opcode op,
                 const Token* where, Words pairs) {
  if (pairs.empty() || pairs.size() % 2 != 0) return false;
  for (size_t i = 1; i < pairs.size(); i += 2) {
    if (!compiler.LocalNamedBy(*pairs[i])) return false;
  }
  // The first word is evaluated once, and copied for each link.
  const Temporaries kept(compiler);
  const Operand place =
      where == nullptr
          ? kNoOperand
          : compiler.Evaluate(*where, kept[0], /*may_defer=*/false);
  for (size_t i = 0; i < pairs.size(); i += 2) {
    const Temporaries block(compiler, where == nullptr ? 3 : 4);
    Vector<Operand> operands;
    if (where != nullptr) {
      operands.push_back(IsTemporary(place) ? block[1] : place);
      if (IsTemporary(place))
        compiler.Emit({.op = Opcode::kCopy, .a = block[1], .b = place});
    }
    compiler.EvaluateAll(pairs.subspan(i, 2), block[operands.size() + 1],
                         &operands);
    EmitLink(compiler, command,
             {.op = op,
              .b = *compiler.LocalNamedBy(*pairs[i + 1]),
              .c = operands[operands.size() - 2],
              .d = where == nullptr ? kNoOperand : operands[0]},
             operands, block);
  }
  if (IsTemporary(place)) compiler.EmitMove(kNoOperand, place);
  return Finish(compiler, command);
}

bool InlineUpvar(Compiler& compiler, const Invocation& command) {
  const Words args = command.args;
  const bool has_level = args.size() % 2 != 0;
  // tclsh reads a level that is not literal only after all the other words.
  if (has_level && !Verbatim(*args[0]) && args.size() > 3) return false;
  return InlinePairs(compiler, command, Opcode::kTryUpvar,
                     has_level ? args[0] : nullptr,
                     args.subspan(has_level ? 1 : 0));
}

bool InlineNamespaceUpvar(Compiler& compiler, const Invocation& command) {
  return InlinePairs(compiler, command, Opcode::kTryLinkIn, command.args[0],
                     command.args.subspan(1));
}

constexpr Inliner kInliners[] = {
    {"global", InlineGlobal},
    {"tcl::namespace::upvar", InlineNamespaceUpvar},
    {"upvar", InlineUpvar},
    {"variable", InlineVariable},
};

}  // namespace

std::span<const Inliner> LinkInliners() { return kInliners; }

}  // namespace tcl
