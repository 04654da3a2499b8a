// The `subst` command.
#include "interp/commands/core/families.h"
#include "interp/parse/parser.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// The parsed form of a string to substitute, which is cached in the string's
// value. Each script in it caches its own bytecode in turn.
struct Template final : RefCounted {
  struct Piece {
    Token::Kind kind;
    Value text;  // Literal text, a variable's name or a script.
    Vector<Piece> index;
  };

  unsigned disabled = 0;  // A bit for each Option it was parsed with.
  Vector<Piece> pieces;
  // A syntax error, to be raised after all the pieces have been substituted.
  std::string_view fault;
};

using Pieces = Vector<Template::Piece>;

Pieces PiecesOf(const Token& word) {
  CheckStack();
  Pieces pieces;
  String text;
  for (const Token& part : word.children()) {
    Poll();
    if (part.kind == Token::kText || part.kind == Token::kBackslash) {
      AppendLiteralPart(part, &text);
      continue;
    }
    if (!text.empty()) pieces.push_back({Token::kText, Value(text)});
    text.clear();
    pieces.push_back(
        {part.kind, Value(part.text),
         part.kind == Token::kElement ? PiecesOf(part) : Pieces()});
  }
  if (!text.empty()) pieces.push_back({Token::kText, Value(text)});
  return pieces;
}

enum Option { kNoBackslashes, kNoCommands, kNoVariables };
constexpr std::string_view kOptions[] = {"-nobackslashes", "-nocommands",
                                         "-novariables"};

Ref<Template> TemplateOf(const Value& text, unsigned disabled) {
  if (Template* known = text.cached<Template>();
      known != nullptr && known->disabled == disabled) {
    return known;
  }
  const auto is_on = [&](Option option) {
    return (disabled >> option & 1) == 0;
  };
  Tokens tokens;
  Parser parser(text.str(), &tokens);
  Ref<Template> parsed = New<Template>();
  if (!parser.ParseTemplate(
          {is_on(kNoBackslashes), is_on(kNoCommands), is_on(kNoVariables)})) {
    parsed->fault = parser.error().message;
  }
  parsed->disabled = disabled;
  parsed->pieces = PiecesOf(tokens[0]);
  text.Cache(parsed.get());
  return parsed;
}

// Evaluates one piece, and leaves its value as the interpreter's result.
Code Substitute(Interp& in, const Template::Piece& piece) {
  if (piece.kind == Token::kText) return in.Ok(piece.text);
  if (piece.kind == Token::kScript) return in.EvalBody(piece.text, "");
  Value value;
  if (piece.kind == Token::kVariable) {
    TCL_TRY(GetVar(in, piece.text, &value));
    return in.Ok(std::move(value));
  }
  CheckStack();
  Value index = Value::Empty();
  for (const Template::Piece& part : piece.index) {
    TCL_TRY(Substitute(in, part));
    index.Append(in.TakeResult());
  }
  TCL_TRY(GetVar(in, {piece.text, index}, &value));
  return in.Ok(std::move(value));
}

Code SubstCommand(Interp& in, Args args) {
  unsigned disabled = 0;
  for (const Value& word : args.subspan(1, args.size() - 2)) {
    Option option{};
    TCL_TRY(GetOption(in, word, kOptions, &option));
    disabled |= 1U << option;
  }
  const Ref<Template> parsed = TemplateOf(args.back(), disabled);
  List values;
  for (const Template::Piece& piece : parsed->pieces) {
    Poll();
    const Code code = Substitute(in, piece);
    if (code == kError) return kError;
    if (code != kBreak && code != kContinue) values.Append(in.result());
    in.ResetResult();
    if (code == kBreak) return in.Ok(JoinValues(values.elements()));
  }
  return parsed->fault.empty() ? in.Ok(JoinValues(values.elements()))
                               : in.Error(parsed->fault);
}

constexpr Builtin kCommands[] = {
    {"subst", 1, kMany, "?-nobackslashes? ?-nocommands? ?-novariables? string",
     SubstCommand},
};

}  // namespace

Family SubstFamily() { return {.commands = kCommands}; }

}  // namespace tcl
