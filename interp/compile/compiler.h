// The compiler's internal interface, shared by the files in this folder.
//
// The code for a script, word or expression stores its value in an operand
// `to`. It writes `to` once, as its last step, so `to` may be a variable that
// the code also reads. For a script, `to` is kNoOperand if the value is not
// needed.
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

// Returns the text of `word` if it is verbatim: its value appears literally in
// the source, with no substitutions of any kind. Only a verbatim word can be
// inlined as a script or expression.
std::optional<std::string_view> Verbatim(const Token& word);

// Returns whether `word` contains no command substitution.
bool HasNoScript(const Token& word);

// An inlined loop or `catch` that encloses the code being compiled.
struct Enclosure {
  Enclosure* outer = nullptr;
  // The jump targets for `break` and `continue`. Null where the command cannot
  // be a direct jump, and must go through the handler table instead.
  Label* on_break = nullptr;
  Label* on_continue = nullptr;
  bool catches = false;
  int temporaries = 0;
};

// A call to a built-in command, as passed to an InlineFunction.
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
  // Emits code that jumps to `target` if the expression's truth equals `sense`.
  void CompileCondition(std::string_view expression, bool sense, Label& target);

  void CompileWord(const Token& word, Operand to) {
    CompileParts(PartsOf(word), to);
  }
  // Compiles a word and returns the operand that holds its value. That is a
  // constant if the word is a literal, the local's own register if the word
  // only reads a local and `may_defer` is true, and otherwise `scratch`. A
  // deferred local is read later than source order requires, by the instruction
  // that uses the operand.
  Operand Evaluate(const Token& word, Operand scratch, bool may_defer = true);
  Operand Evaluate(const Parts& parts, Operand scratch, bool may_defer = true);
  // Evaluates `words` in order, using the temporaries from `scratch` upward,
  // and appends their operands to `operands`.
  void EvaluateAll(Words words, Operand scratch, Vector<Operand>* operands);
  // Returns whether `parts` is a local whose read can be deferred until `later`
  // has been evaluated, without changing its value or which unset variable is
  // reported first.
  bool MayDefer(const Parts& parts, Words later);
  // Returns the local's register if `parts` is just one read of a local.
  std::optional<Operand> AsLocal(const Parts& parts);

  // Emits a call to the command `name`, whose words are `operands`. The VM
  // gathers the words in `block`.
  void EmitCall(Value name, std::span<const Operand> operands,
                const Temporaries& block, Operand to,
                bool hides_bodies = false);
  // Emits `fast_path`, a Try instruction, followed by the call to `builtin`
  // that it falls back on. `setup`, if not null, is emitted between the two.
  void EmitFastPath(Instruction fast_path, std::string_view builtin,
                    std::span<const Operand> operands, const Temporaries& block,
                    Operand to, const Instruction* setup = nullptr);

  // Returns whether `name` is the built-in maths function and may be inlined.
  // If so, marks the current command as inlined.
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

// Inlines a command, or returns false without emitting anything. The caller has
// already checked the number of arguments against the command's arity.
using InlineFunction = bool (*)(Compiler& compiler, const Invocation& command);

struct Inliner {
  std::string_view builtin;
  InlineFunction compile;
};

std::span<const Inliner> ControlInliners();
std::span<const Inliner> DataInliners();

// Returns whether tclsh would inline the bodies of `command`. If we call the
// command instead, CallSite::hides_bodies keeps errorInfo the same as tclsh's.
bool TclInlinesBodies(const Compiler& compiler, const Invocation& command);

}  // namespace tcl

#endif  // INTERP_COMPILE_COMPILER_H_
