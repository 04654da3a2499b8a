// The `subst` command.
#include "interp/commands/core/families.h"
#include "interp/parse/parser.h"
#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// The parsed form of a string to substitute, which is cached in the string's
// value. Each script in it caches its own bytecode in turn.
struct Template final : RefCounted {
  // The pieces are in postfix order: those of an element's index come before
  // it.
  struct Piece {
    Token::Kind kind;
    Value text;             // Literal text, a variable's name or a script.
    size_t index_size = 0;  // For an element, the number of parts in its index.
    bool is_in_index = false;
  };

  unsigned disabled = 0;  // A bit for each Option it was parsed with.
  Vector<Piece> pieces;
  // A syntax error, to be raised after all the pieces have been substituted.
  std::string_view fault;
};

// Appends the pieces of `word`, and returns the number of its own parts.
size_t AddPieces(const Token& word, bool is_index,
                 Vector<Template::Piece>* pieces) {
  CheckStack();
  size_t count = 0;
  String text;
  const auto add = [&](Token::Kind kind, std::string_view source, size_t size) {
    pieces->push_back({kind, Value(source), size, is_index});
    ++count;
  };
  for (const Token& part : word.children()) {
    Poll();
    if (part.kind == Token::kText || part.kind == Token::kBackslash) {
      AppendLiteralPart(part, &text);
      continue;
    }
    if (!text.empty()) add(Token::kText, text, 0);
    text.clear();
    add(part.kind, part.text,
        part.kind == Token::kElement ? AddPieces(part, true, pieces) : 0);
  }
  if (!text.empty()) add(Token::kText, text, 0);
  return count;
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
  AddPieces(tokens[0], /*is_index=*/false, &parsed->pieces);
  text.Cache(parsed.get());
  return parsed;
}

class Substitution final : public Continuation {
 public:
  explicit Substitution(Ref<Template> parsed) : parsed_(std::move(parsed)) {
    values_.Reserve(parsed_->pieces.size());
  }

  // Substitutes pieces until one is a script, or none is left.
  Code Advance(Interp& in) {
    for (; next_ < parsed_->pieces.size(); ++next_) {
      Poll();
      if (piece().kind == Token::kScript) return StartBody(in, piece().text);
      Value value;
      if (Read(in, &value) != kOk) return End(in, kError);
      Add(std::move(value));
    }
    return parsed_->fault.empty() ? Finish(in)
                                  : End(in, in.Error(parsed_->fault));
  }

  Code Resume(Interp& in, Code code) override {
    if (code == kError) return End(in, code);
    if (code != kOk) {
      // Any other code ends the whole variable whose index it is in.
      while (piece().is_in_index) ++next_;
      DropValuesFrom(finished_);
    }
    if (code != kBreak && code != kContinue) Add(in.result());
    in.ResetResult();
    ++next_;
    return code == kBreak ? Finish(in) : Advance(in);
  }

 private:
  const Template::Piece& piece() const { return parsed_->pieces[next_]; }

  Code Read(Interp& in, Value* value) {
    if (piece().kind == Token::kText) {
      *value = piece().text;
      return kOk;
    }
    if (piece().kind == Token::kVariable)
      return GetVar(in, piece().text, value);
    const size_t first = values_.size() - piece().index_size;
    const Value index = JoinValues(values_.elements().subspan(first));
    DropValuesFrom(first);
    return GetVar(in, {piece().text, index}, value);
  }
  void Add(Value value) {
    values_.Append(std::move(value));
    if (!piece().is_in_index) finished_ = values_.size();
  }
  void DropValuesFrom(size_t first) {
    values_.Replace(first, values_.size() - first, {});
  }
  Code Finish(Interp& in) {
    return End(in, in.Ok(JoinValues(values_.elements())));
  }

  const Ref<Template> parsed_;
  size_t next_ = 0;
  // The parts of the result, and after `finished_` those of unfinished indices.
  List values_;
  size_t finished_ = 0;
};

Code SubstCommand(Interp& in, Args args) {
  unsigned disabled = 0;
  for (const Value& word : args.subspan(1, args.size() - 2)) {
    Option option{};
    TCL_TRY(GetOption(in, word, kOptions, &option));
    disabled |= 1U << option;
  }
  return Push<Substitution>(in, TemplateOf(args.back(), disabled)).Advance(in);
}

constexpr Builtin kCommands[] = {
    {"subst", 1, kMany, "?-nobackslashes? ?-nocommands? ?-novariables? string",
     SubstCommand},
};

}  // namespace

Family SubstFamily() { return {.commands = kCommands}; }

}  // namespace tcl
