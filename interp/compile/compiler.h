// The compiler's inner workings, shared by the files of this folder.
//
// Code for a script, word or expression leaves its value in an operand `to`,
// which it writes once, as its last act. So `to` may be a variable that the
// code also reads. For a script, `to` is kNoOperand if the value is not wanted.
#ifndef INTERP_COMPILE_COMPILER_H_
#define INTERP_COMPILE_COMPILER_H_

#include <optional>
#include <span>
#include <string_view>

#include "interp/compile/builder.h"
#include "interp/compile/compile.h"
#include "interp/parse/parser.h"

namespace tcl {

using Words = std::span<const Token* const>;

// A part of a word: plain text, or else a token.
struct Part {
  std::string_view text;
  const Token* token = nullptr;
};
using Parts = Vector<Part>;

Parts PartsOf(const Token& word);

// The text of a word that stands in the source just as it is meant. Only such a
// word can be compiled in line as a script or expression.
std::optional<std::string_view> Verbatim(const Token& word);

// Whether evaluating a word runs no command.
bool HasNoScript(const Token& word);

// A loop or `catch` around the code that is being compiled.
struct Enclosure {
  Enclosure* outer = nullptr;
  // Null where the code must go through the handler table instead.
  Label* on_break = nullptr;
  Label* on_continue = nullptr;
  bool catches = false;
  int temporaries = 0;
};

// A command, as a function that compiles it in line sees it.
struct Invocation {
  std::string_view builtin;  // Such as "tcl::string::length".
  String shown;              // Its name in the source: "string length".
  Words args;
  Operand to;
};

class Compiler : public Builder {
 public:
  Compiler(std::string_view source, CodeKind kind, Args parameters,
           CommandResolver& resolver)
      : Builder(source, kind, parameters), resolver_(resolver) {}

  // `script` and `expression` are parts of the source.
  void CompileScript(std::string_view script, Operand to);
  void CompileExpression(std::string_view expression, Operand to);
  // Jumps if the expression's truth is `sense`.
  void CompileCondition(std::string_view expression, bool sense, Label& target);

  void CompileWord(const Token& word, Operand to) {
    CompileParts(PartsOf(word), to);
  }
  // An operand for the word's value. It is `scratch` unless the word is a
  // literal, or a local and `may_defer`. A deferred local is read later than
  // the source says, by the instruction that uses the operand.
  Operand Evaluate(const Token& word, Operand scratch, bool may_defer = true);
  Operand Evaluate(const Parts& parts, Operand scratch, bool may_defer = true);
  // Evaluates words in order, with the temporaries from `scratch` upward.
  void EvaluateAll(Words words, Operand scratch, Vector<Operand>* operands);
  // Whether a local can be read after `later` are evaluated, with no change in
  // its value or in which unset variable gets reported.
  bool MayDefer(const Parts& parts, Words later);
  // The register that `parts` simply reads, if there is one.
  std::optional<Operand> AsLocal(const Parts& parts);

  // Calls the command `name`, whose words are `operands`, in `block`.
  void EmitCall(Value name, std::span<const Operand> operands,
                const Temporaries& block, Operand to,
                bool hides_bodies = false);
  // The same for a built-in, after `fast_path`, a Try instruction. `setup`, if
  // given, comes between the two.
  void EmitAttempt(Instruction fast_path, std::string_view builtin,
                   std::span<const Operand> operands, const Temporaries& block,
                   Operand to, const Instruction* setup = nullptr);

  // Whether an expression may rely on the built-in function `name`.
  bool RelyOnFunction(std::string_view name, size_t arg_count);

  Enclosure* enclosure = nullptr;

 private:
  void CompileCommand(const Token& command, Operand to);
  bool CompileBuiltin(Words words, Operand to);
  void CompileCall(Value name, Operand first_word, Words args, Operand to,
                   bool hides_bodies);
  void CompileExpandedCall(Words words, Operand to);
  void CompileSyntaxError(std::string_view rest, std::string_view message);
  void CompileParts(const Parts& parts, Operand to);
  void CompileSubstitution(const Token& token, Operand to);
  void CompileElement(std::string_view array, const Parts& index, Operand to);
  std::optional<Operand> AsConstant(const Parts& parts);

  CommandResolver& resolver_;
};

// Compiles a command in line; or returns false, having emitted nothing. The
// count of arguments is one that the command takes.
using InlineFunction = bool (*)(Compiler& compiler, const Invocation& command);

struct Inliner {
  std::string_view builtin;
  InlineFunction compile;
};

std::span<const Inliner> ControlInliners();
std::span<const Inliner> DataInliners();

// Whether tclsh compiles the bodies of a command in line, which we only call.
bool TclInlinesBodies(const Compiler& compiler, const Invocation& command);

}  // namespace tcl

#endif  // INTERP_COMPILE_COMPILER_H_
