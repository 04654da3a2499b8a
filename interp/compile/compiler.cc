// Compiles scripts, commands and words.
#include "interp/compile/compiler.h"

#include <algorithm>
#include <tuple>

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

bool IsSimple(const Token& word) {
  return IsLiteral(word) ||
         (word.descendants == 1 && (&word)[1].kind == Token::kVariable);
}

InlineFunction FindInliner(std::string_view builtin) {
  for (const std::span<const Inliner> table :
       {DataInliners(), ControlInliners()}) {
    for (const Inliner& inliner : table) {
      if (inliner.builtin == builtin) return inliner.compile;
    }
  }
  return nullptr;
}

// These commands push a frame whose words `info level` shows, so they must be
// called with the words as written.
bool MakesFrame(std::string_view builtin) {
  return builtin == "tcl::namespace::eval" ||
         builtin == "tcl::namespace::inscope";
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
  } else if (!IsLiteral(*words[0])) {
    CompileCall({}, kNoOperand, words, to, /*hides_bodies=*/false);
  } else if (!CompileBuiltin(words, to)) {
    const Operand name = *AsConstant(PartsOf(*words[0]));
    CompileCall(code().constants[IndexOf(name)], name, Words(words).subspan(1),
                to, /*hides_bodies=*/false);
  }
  EndCommand();
}

bool Compiler::CompileBuiltin(Words words, Operand to) {
  const std::optional<std::string_view> name = Verbatim(*words[0]);
  if (!name || code().kind == CodeKind::kTopLevel) return false;
  Invocation command{.args = words.subspan(1), .to = to};
  const std::optional<std::string_view> subcommand =
      words.size() > 1 ? Verbatim(*words[1]) : std::nullopt;
  if (subcommand) {
    command.builtin =
        resolver_.FindSubcommand(*name, *subcommand, words.size() - 2);
  }
  const bool is_subcommand = !command.builtin.empty();
  if (is_subcommand) {
    if (MakesFrame(command.builtin)) return false;
    command.shown = Cat(*name, ' ', *subcommand);
    command.args = words.subspan(2);
  } else {
    command.builtin = name->substr(name->starts_with("::") ? 2 : 0);
    command.shown = *name;
  }

  const InlineFunction compile = FindInliner(command.builtin);
  const bool hides_bodies = TclInlinesBodies(*this, command);
  if (!is_subcommand && !((compile != nullptr || hides_bodies) &&
                          resolver_.IsBuiltin(*name, command.args.size()))) {
    return false;
  }
  if (!resolver_.AllowsInlining()) {
    CompileCall(Value(*name), Constant(*name), words.subspan(1), to,
                hides_bodies);
    return true;
  }
  MarkInlined();
  if (compile == nullptr || !compile(*this, command)) {
    CompileCall(Value(Cat("::", command.builtin)), Constant(command.shown),
                command.args, to, hides_bodies);
  }
  return true;
}

void Compiler::CompileCall(Value name, Operand first_word, Words args,
                           Operand to, bool hides_bodies) {
  Vector<Operand> operands;
  operands.reserve(args.size() + 1);
  if (first_word != kNoOperand) operands.push_back(first_word);
  const Temporaries block(*this, operands.size() + args.size());
  EvaluateAll(args, block[operands.size()], &operands);
  EmitCall(std::move(name), operands, block, to, hides_bodies);
}

void Compiler::CompileExpandedCall(Words words, Operand to) {
  const Temporaries list(*this);
  EmitMove(list[0], Constant(""));
  for (size_t i = 0; i < words.size(); ++i) {
    const Temporaries scratch(*this);
    Emit({.op = Opcode::kAddWord,
          .n = words[i]->kind == Token::kExpandedWord,
          .a = list[0],
          .b = Evaluate(*words[i], scratch[0]),
          .d = static_cast<int32_t>(i)});
  }
  Emit({.op = Opcode::kCallList, .a = to, .c = list[0], .d = 1});
}

void Compiler::EmitCall(Value name, std::span<const Operand> operands,
                        const Temporaries& block, Operand to,
                        bool hides_bodies) {
  code().call_sites.push_back({.name = std::move(name),
                               .first_operand = OperandList(operands),
                               .hides_bodies = hides_bodies});
  Emit({.op = Opcode::kCall,
        .a = to,
        .b = static_cast<int32_t>(code().call_sites.size() - 1),
        .c = block[0],
        .d = static_cast<int32_t>(operands.size())});
}

void Compiler::EmitFastPath(Instruction fast_path, std::string_view builtin,
                            std::span<const Operand> operands,
                            const Temporaries& block, Operand to,
                            const Instruction* setup) {
  fast_path.n = setup == nullptr ? 1 : 2;
  fast_path.a = to;
  Emit(fast_path);
  if (setup != nullptr) Emit(*setup);
  const Operand name = Constant(Cat("::", builtin));
  EmitCall(code().constants[IndexOf(name)], operands, block, to);
}

bool Compiler::RelyOnFunction(std::string_view name, size_t arg_count) {
  if (!resolver_.AllowsInlining() || !resolver_.IsBuiltin(name, arg_count)) {
    return false;
  }
  MarkInlined();
  return true;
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
  return Local(token->text);
}

bool Compiler::MayDefer(const Parts& parts, Words later) {
  // Looking further ahead would take quadratic time on a long command.
  constexpr size_t kMaxLookAhead = 16;
  const std::optional<Operand> local = AsLocal(parts);
  if (!local || later.size() > kMaxLookAhead) return false;
  return std::all_of(later.begin(), later.end(), [&](const Token* word) {
    return IsAssigned(*local) ? HasNoScript(*word) : IsSimple(*word);
  });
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
  if (const std::optional<Operand> local = AsLocal(parts); local && may_defer) {
    return *local;
  }
  CompileParts(parts, scratch);
  return scratch;
}

void Compiler::EvaluateAll(Words words, Operand scratch,
                           Vector<Operand>* operands) {
  for (size_t i = 0; i < words.size(); ++i, scratch += kOperandSize) {
    Poll();
    if (const std::optional<std::string_view> text = Verbatim(*words[i])) {
      operands->push_back(Constant(*text));
      continue;
    }
    const Parts parts = PartsOf(*words[i]);
    operands->push_back(
        Evaluate(parts, scratch, MayDefer(parts, words.subspan(i + 1))));
  }
}

void Compiler::CompileParts(const Parts& parts, Operand to) {
  if (const std::optional<Operand> constant = AsConstant(parts)) {
    return EmitMove(to, *constant);
  }
  if (parts.size() == 1) return CompileSubstitution(*parts[0].token, to);

  // Reading a local can be deferred to the Join if only text and plain
  // variables follow it.
  size_t first_deferrable = 0;
  size_t substitutions = 0;
  for (size_t i = 0; i < parts.size(); ++i) {
    if (IsLiteralPart(parts[i])) continue;
    ++substitutions;
    if (parts[i].token->kind != Token::kVariable) first_deferrable = i;
  }
  const Temporaries scratch(*this, substitutions);
  Vector<Operand> operands;
  for (size_t i = 0; i < parts.size();) {
    Poll();
    if (IsLiteralPart(parts[i])) {
      String text;
      for (; i < parts.size() && IsLiteralPart(parts[i]); ++i) {
        AppendPart(parts[i], &text);
      }
      if (!text.empty()) operands.push_back(Constant(text));
    } else {
      operands.push_back(Evaluate(Parts{parts[i]}, scratch[--substitutions],
                                  i >= first_deferrable));
      ++i;
    }
  }
  Emit({.op = Opcode::kJoin,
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
                      CommandResolver& resolver) {
  Compiler compiler(source, kind, parameters, resolver);
  const Temporaries result(compiler);
  if (kind == CodeKind::kExpression) {
    compiler.CompileExpression(source, result[0]);
  } else {
    compiler.CompileScript(source, result[0]);
  }
  compiler.Emit({.op = Opcode::kReturn, .a = 0, .b = result[0]});
  Vector<Handler>& handlers = compiler.code().handlers;
  std::sort(handlers.begin(), handlers.end(),
            [](const Handler& a, const Handler& b) {
              return std::tuple(a.end, b.begin, b.temporaries) <
                     std::tuple(b.end, a.begin, a.temporaries);
            });
  return &compiler.code();
}

}  // namespace tcl
