// Compiles scripts, commands and words.
#include "interp/compile/compiler.h"

#include <algorithm>
#include <tuple>

#include "interp/value/list.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

bool IsLiteralPart(const Part& part) {
  return part.token == nullptr || part.token->kind == Token::kBackslash;
}

void AppendPart(const Part& part, String* out) {
  if (part.token == nullptr) {
    *out += part.text;
  } else {
    AppendLiteralPart(*part.token, out);
  }
}

InlineFunction FindInliner(std::string_view builtin) {
  for (const std::span<const Inliner> table :
       {DataInliners(), ControlInliners(), LinkInliners(), ErrorInliners()}) {
    for (const Inliner& inliner : table) {
      if (inliner.builtin.back() == builtin.back() &&
          inliner.builtin == builtin)
        return inliner.compile;
    }
  }
  return nullptr;
}

Shape ShapeOf(const Instruction& instruction) {
  for (const Shape shape :
       {Shape::kOneLocal, Shape::kRegisters, Shape::kRegisterAndConstant}) {
    if (instruction.Has(shape)) return shape;
  }
  return Shape::kAny;
}

// These commands push a frame whose words `info level` shows, so they must be
// called with the words as written.
bool MakesFrame(std::string_view builtin) {
  return builtin == "tcl::namespace::eval" ||
         builtin == "tcl::namespace::inscope";
}

// Returns whether `command` is one that tclsh inlines only in other forms. It
// then looks the command up after its words have run, and they may redefine it.
bool IsLookedUpLate(const Compiler& compiler, const Invocation& command) {
  const std::string_view name = command.builtin.name;
  if (name == "switch") return !TclInlinesSwitch(command.args);
  return (name == "foreach" || name == "lmap") &&
         !TclInlinesBodies(compiler, command);
}

}  // namespace

Parts PartsOf(const Token& word) {
  Parts parts;
  for (const Token& part : word.children()) {
    parts.push_back(part.kind == Token::kText ? Part{.text = part.text}
                                              : Part{.token = &part});
  }
  return parts;
}

std::optional<std::string_view> Verbatim(const Token& word) {
  const Token* part = &word + 1;
  if (word.descendants != 1 || part->kind != Token::kText) return std::nullopt;
  return part->text;
}

bool HasNoScript(const Token& word) {
  return std::none_of(
      &word, &word + word.descendants + 1,
      [](const Token& part) { return part.kind == Token::kScript; });
}

std::optional<Texts> AllVerbatim(Words words) {
  Texts texts;
  texts.reserve(words.size());
  for (const Token* word : words) {
    const std::optional<std::string_view> text = Verbatim(*word);
    if (!text) return std::nullopt;
    texts.push_back(*text);
  }
  return texts;
}

std::optional<Texts> VerbatimElements(const Token& word) {
  const std::optional<std::string_view> text = Verbatim(word);
  if (!text) return std::nullopt;
  Texts elements;
  ListScanner scanner(*text);
  while (scanner.Next()) {
    if (!scanner.is_verbatim()) return std::nullopt;
    elements.push_back(scanner.raw());
  }
  if (scanner.failed()) return std::nullopt;
  return elements;
}

bool MayInline(std::string_view name) {
  return name == "subst" || FindInliner(name) != nullptr;
}

void Compiler::CompileScript(std::string_view script, Operand to) {
  Tokens tokens;
  Parser parser(script, &tokens);
  bool has_more = parser.FindCommand();
  if (!has_more && to != kNoOperand) EmitMove(to, Constant(""));
  while (has_more) {
    tokens.clear();
    const size_t start = parser.position();
    if (!parser.ParseCommand()) {
      size_t end = parser.error().offset + 1;
      while (end < script.size() && IsContinuationByte(script[end])) ++end;
      return CompileSyntaxError(script.substr(start, end - start),
                                parser.error().message);
    }
    has_more = parser.FindCommand();
    CompileCommand(tokens[0], has_more ? kNoOperand : to);
  }
}

void Compiler::CompileSyntaxError(std::string_view rest,
                                  std::string_view message) {
  BeginCommand(rest, kNoOperand);
  Emit({.op = Opcode::kFail, .a = Constant(message)});
  EndCommand();
}

void Compiler::CompileCommand(const Token& command, Operand to) {
  CheckStack();
  Vector<const Token*> words;
  words.reserve(std::min<size_t>(command.descendants / 2, 16));
  bool expands = false;
  for (const Token& word : command.children()) {
    words.push_back(&word);
    expands = expands || word.kind == Token::kExpandedWord;
  }
  MaybeEmitPoll();
  BeginCommand(command.text, to);
  if (expands) {
    CompileExpandedCall(words, to);
  } else if (!CompileBuiltin(words, to)) {
    CompileCall(words, to);
  }
  EndCommand();
}

bool Compiler::CompileBuiltin(Words words, Operand to) {
  const std::optional<std::string_view> name = Verbatim(*words[0]);
  if (!name || !MayInlineCommands() || !resolver_.MayBeInlined(*name)) {
    return false;
  }
  Invocation command{.name = *name, .args = words.subspan(1), .to = to};
  const std::optional<std::string_view> subcommand =
      words.size() > 1 ? Verbatim(*words[1]) : std::nullopt;
  if (subcommand) {
    command.builtin =
        resolver_.FindSubcommand(*name, *subcommand, words.size() - 2);
  }
  if (command.builtin.command != nullptr) {
    if (MakesFrame(command.builtin.name)) return false;
    command.subcommand = *subcommand;
    command.args = words.subspan(2);
  } else {
    command.builtin = resolver_.FindBuiltin(*name, command.args.size());
  }
  if (command.builtin.command == nullptr) return false;
  if (IsLookedUpLate(*this, command)) return false;

  MarkInlined();
  MaybeEmitCheck(/*counts_command=*/true);
  ReserveNamedLocal(*this, command);
  const InlineFunction compile = FindInliner(command.builtin.name);
  if (compile == nullptr || !compile(*this, command))
    CompileBuiltinCall(command, TclInlinesBodies(*this, command));
  return true;
}

void Compiler::CompileBuiltinCall(const Invocation& command,
                                  bool hides_bodies) {
  Vector<Operand> operands;
  operands.reserve(command.args.size() + 1);
  operands.push_back(NameOf(command));
  const Temporaries block(*this, command.args.size() + 1);
  EvaluateAll(command.args, block[1], &operands);
  EmitAnyCall(Opcode::kCallBuiltin,
              {.hides_bodies = hides_bodies,
               .levels = !hides_bodies && !TclCompiles(command.builtin.name),
               .command = command.builtin.command},
              operands, block, command.to);
}

void Compiler::CompileCall(Words words, Operand to) {
  Vector<Operand> operands;
  operands.reserve(words.size());
  const Temporaries block(*this, words.size());
  EvaluateAll(words, block[0], &operands);
  EmitCall(operands, block, to);
}

void Compiler::CompileExpandedCall(Words words, Operand to) {
  // The arguments of `list` are its result, and it need not be called.
  const bool is_list = words[0]->kind == Token::kWord &&
                       Verbatim(*words[0]) == "list" && MayInlineCommands() &&
                       resolver_.FindBuiltin("list", 0).command != nullptr;
  if (is_list) {
    MarkInlined();
    MaybeEmitCheck(/*counts_command=*/true);
  }
  const Temporaries list(*this);
  EmitMove(list[0], Constant(""));
  for (size_t i = is_list ? 1 : 0; i < words.size(); ++i) {
    const Temporaries scratch(*this);
    Emit({.op = Opcode::kAddWord,
          .n = words[i]->kind == Token::kExpandedWord,
          .a = list[0],
          .b = Evaluate(*words[i], scratch[0]),
          .c = static_cast<int32_t>(words.size()),
          .d = static_cast<int32_t>(i)});
  }
  if (is_list) return EmitMove(to, list[0]);
  MaybeEmitCheck(/*counts_command=*/false);
  Emit({.op = Opcode::kCallList, .a = to, .c = list[0], .d = 1});
}

Operand Compiler::NameOf(const Invocation& command) {
  return command.subcommand.empty()
             ? Constant(command.name)
             : Constant(Cat(command.name, ' ', command.subcommand));
}

void Compiler::EmitAnyCall(Opcode op, CallSite site,
                           std::span<const Operand> operands,
                           const Temporaries& block, Operand to) {
  site.first_operand = OperandList(operands);
  code().call_sites.push_back(std::move(site));
  // CheckLimits, if there is one, has counted an inlined command already.
  Emit({.op = op,
        .n = !code().options.checks_limits,
        .a = to,
        .b = static_cast<int32_t>(code().call_sites.size() - 1),
        .c = block[0],
        .d = static_cast<int32_t>(operands.size())});
}

void Compiler::EmitCall(std::span<const Operand> operands,
                        const Temporaries& block, Operand to) {
  MaybeEmitCheck(/*counts_command=*/false);
  if (!IsConstant(operands[0]))
    return EmitAnyCall(Opcode::kCallComputed, {}, operands, block, to);
  EmitAnyCall(Opcode::kCall, {.name = code().constants[IndexOf(operands[0])]},
              operands, block, to);
}

void Compiler::EmitFastPath(Instruction fast_path, const Invocation& command,
                            std::span<const Operand> operands,
                            const Temporaries& block,
                            const Instruction* setup) {
  fast_path.n = setup == nullptr ? 1 : 2;
  fast_path.a = command.to;
  Emit(fast_path);
  if (setup != nullptr) Emit(*setup);
  EmitAnyCall(Opcode::kCallBuiltin, {.command = command.builtin.command},
              operands, block, command.to);
}

bool Compiler::IsBuiltinFunction(std::string_view name, size_t arg_count) {
  return code().options.inlines &&
         resolver_.FindBuiltin(name, arg_count).command != nullptr;
}

std::optional<Operand> Compiler::AsConstant(const Parts& parts) {
  if (parts.size() == 1 && parts[0].token == nullptr) {
    return Constant(parts[0].text);
  }
  if (!std::all_of(parts.begin(), parts.end(), IsLiteralPart)) {
    return std::nullopt;
  }
  String text;
  for (const Part& part : parts) AppendPart(part, &text);
  return Constant(text);
}

std::optional<Operand> Compiler::AsLocal(const Parts& parts) {
  const Token* token = parts.size() == 1 ? parts[0].token : nullptr;
  if (token == nullptr || token->kind != Token::kVariable) return std::nullopt;
  if (!placeholders_.empty()) return placeholders_[token->text[0] - 'a'];
  return Local(token->text);
}

std::optional<Operand> Compiler::LocalNamedBy(const Token& word) {
  const std::optional<std::string_view> name = Verbatim(word);
  return name ? Local(*name) : std::nullopt;
}

bool Compiler::MayDefer(Words later) const {
  // Looking further ahead would take quadratic time on a long command.
  constexpr size_t kMaxLookAhead = 16;
  return later.size() <= kMaxLookAhead &&
         std::all_of(later.begin(), later.end(), [&](const Token* word) {
           return code().options.defers_reads ? HasNoScript(*word)
                                              : IsLiteral(*word);
         });
}

std::optional<Vector<Operand>> Compiler::Registers(
    const std::optional<Texts>& names) {
  if (!names) return std::nullopt;
  Vector<Operand> locals;
  for (const std::string_view name : *names) {
    const std::optional<Operand> local = Local(name);
    if (!local) return std::nullopt;
    locals.push_back(*local);
  }
  return locals;
}

Operand Compiler::Evaluate(const Token& word, Operand scratch, bool may_defer) {
  if (const std::optional<std::string_view> text = Verbatim(word)) {
    return Constant(*text);
  }
  return Evaluate(PartsOf(word), scratch, may_defer);
}

Operand Compiler::Evaluate(const Parts& parts, Operand scratch,
                           bool may_defer) {
  if (const std::optional<Operand> constant = AsConstant(parts))
    return *constant;
  if (const std::optional<Operand> local = AsLocal(parts);
      local && (may_defer || IsTemporary(*local))) {
    return *local;
  }
  CompileParts(parts, scratch);
  return scratch;
}

void Compiler::EvaluateAll(Words words, Operand scratch,
                           Vector<Operand>* operands) {
  PendingOperands pending(*this);
  for (size_t i = 0; i < words.size(); ++i, scratch += kOperandSize) {
    Poll();
    if (const std::optional<std::string_view> text = Verbatim(*words[i])) {
      operands->push_back(Constant(*text));
      continue;
    }
    const Parts parts = PartsOf(*words[i]);
    const bool may_defer = AsLocal(parts) && MayDefer(words.subspan(i + 1));
    operands->push_back(pending.Add(Evaluate(parts, scratch, may_defer)));
  }
}

void Compiler::CompileParts(const Parts& parts, Operand to) {
  if (const std::optional<Operand> constant = AsConstant(parts)) {
    return EmitMove(to, *constant);
  }
  if (parts.size() == 1) return CompileSubstitution(*parts[0].token, to);

  // Reading a local can be deferred to the Join if no command follows it.
  size_t first_deferrable = 0;
  size_t substitutions = 0;
  for (size_t i = 0; i < parts.size(); ++i) {
    if (IsLiteralPart(parts[i])) continue;
    ++substitutions;
    if (!code().options.defers_reads || !HasNoScript(*parts[i].token))
      first_deferrable = i;
  }
  const Temporaries scratch(*this, substitutions);
  Vector<Operand> operands;
  std::optional<PendingOperands> pending(*this);
  for (size_t i = 0; i < parts.size();) {
    Poll();
    if (IsLiteralPart(parts[i])) {
      String text;
      for (; i < parts.size() && IsLiteralPart(parts[i]); ++i) {
        AppendPart(parts[i], &text);
      }
      if (!text.empty()) operands.push_back(Constant(text));
    } else {
      operands.push_back(pending->Add(Evaluate(
          Parts{parts[i]}, scratch[--substitutions], i >= first_deferrable)));
      ++i;
    }
  }
  pending.reset();
  const bool may_be_name =
      operands.size() <= kMaxCachedPieces &&
      std::any_of(operands.begin(), operands.end(), IsConstant);
  Emit({.op = may_be_name ? Opcode::kJoinCached : Opcode::kJoin,
        .a = to,
        .b = static_cast<int32_t>(OperandList(operands)),
        .c = static_cast<int32_t>(operands.size())});
}

void Compiler::CompileSubstitution(const Token& token, Operand to) {
  CheckStack();
  const std::string_view name = token.text;
  if (token.kind == Token::kElement) {
    return CompileElement(name, PartsOf(token), to);
  }
  if (token.kind == Token::kScript) {
    if (token.descendants == 0) EmitMove(to, Constant(""));
    const Token* const end = &token + token.descendants + 1;
    for (const Token& command : token.children()) {
      const bool is_last = &command + command.descendants + 1 == end;
      CompileCommand(command, is_last ? to : kNoOperand);
    }
    return;
  }
  if (!placeholders_.empty()) return EmitMove(to, placeholders_[name[0] - 'a']);
  if (const size_t open = name.find('(');
      name.ends_with(')') && open != name.npos) {
    const Part index{.text = name.substr(open + 1, name.size() - open - 2)};
    return CompileElement(name.substr(0, open), {index}, to);
  }
  const Operand variable = Variable(name);
  Emit({.op = IsLocal(variable) ? Opcode::kMove : Opcode::kLoad,
        .a = to,
        .b = variable});
}

void Compiler::CompileElement(std::string_view array, const Parts& index,
                              Operand to) {
  const Temporaries scratch(*this);
  Emit({.op = Opcode::kLoadElement,
        .a = to,
        .b = Variable(array),
        .c = Evaluate(index, scratch[0])});
}

Ref<Bytecode> Compile(std::string_view source, CodeKind kind, Args parameters,
                      CompileOptions options, CommandResolver& resolver) {
  Compiler compiler(source, kind, parameters, options, resolver);
  const Temporaries result(compiler);
  if (kind == CodeKind::kExpression) {
    compiler.CompileExpression(source, result[0]);
  } else {
    compiler.CompileScript(source, result[0]);
  }
  compiler.Emit({.op = Opcode::kReturn, .a = 0, .b = result[0]});
  for (CallSite& site : compiler.code().call_sites)
    site.operands = &compiler.code().operand_lists[site.first_operand];
  for (Instruction& instruction : compiler.code().instructions)
    instruction.shape = ShapeOf(instruction);
  Vector<Handler>& handlers = compiler.code().handlers;
  std::sort(handlers.begin(), handlers.end(),
            [](const Handler& a, const Handler& b) {
              return std::tuple(a.end, b.begin, b.temporaries) <
                     std::tuple(b.end, a.begin, a.temporaries);
            });
  return &compiler.code();
}

}  // namespace tcl
