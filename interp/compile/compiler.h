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

using Texts = Vector<std::string_view>;

// Returns the text of each word, if all of them are verbatim.
std::optional<Texts> AllVerbatim(Words words);
// Returns the elements of the list `word`, if the word and every element are
// verbatim.
std::optional<Texts> VerbatimElements(const Token& word);

// An inlined loop, `catch` or `try` that encloses the code being compiled.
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
  CommandResolver::Builtin builtin;
  // Its name in the source, such as "string length". The two words are joined
  // only if the command is called.
  std::string_view name;
  std::string_view subcommand;
  Words args;
  Operand to;
};

class Compiler : public Builder {
 public:
  Compiler(std::string_view source, CodeKind kind, Args parameters,
           CompileOptions options, CommandResolver& resolver)
      : Builder(source, kind, parameters, options, resolver) {}

  // `script` and `expression` are parts of the source.
  void CompileScript(std::string_view script, Operand to);
  void CompileExpression(std::string_view expression, Operand to);
  // Compiles an expression whose text is the value of `parts`.
  void CompileUnbracedExpression(const Parts& parts, Operand to);
  // Emits code that jumps to `target` if the expression's truth equals `sense`.
  void CompileCondition(std::string_view expression, bool sense, Label& target);

  void CompileWord(const Token& word, Operand to) {
    CompileParts(PartsOf(word), to);
  }
  // Compiles a word and returns the operand that holds its value. That is a
  // constant if the word is a literal, the local's own register if the word
  // only reads a local and `may_defer` is true, and otherwise `scratch`. If
  // more code comes before the operand is used, add it to a PendingOperands.
  Operand Evaluate(const Token& word, Operand scratch, bool may_defer = true);
  Operand Evaluate(const Parts& parts, Operand scratch, bool may_defer = true);
  // Evaluates `words` in order, using the temporaries from `scratch` upward,
  // and appends their operands to `operands`.
  void EvaluateAll(Words words, Operand scratch, Vector<Operand>* operands);
  // Returns the register of the local scalar that `word` names, if it has one.
  std::optional<Operand> LocalNamedBy(const Token& word);
  // Returns whether the read of a local can be deferred until `later` has been
  // evaluated, which it can if nothing in between could change the local.
  bool MayDefer(Words later) const;
  // Returns the registers of the named variables, or nullopt if `names` is, or
  // if any variable cannot have a register.
  std::optional<Vector<Operand>> Registers(const std::optional<Texts>& names);
  // Returns the local's register if `parts` is just one read of a local.
  std::optional<Operand> AsLocal(const Parts& parts);

  // Returns a constant for the first word of a call to `command`.
  Operand NameOf(const Invocation& command);
  // Emits a call whose words are `operands`. The first is a constant if the
  // name is a literal. The VM gathers the words in `block`.
  void EmitCall(std::span<const Operand> operands, const Temporaries& block,
                Operand to);
  // Emits `fast_path`, a Try instruction, followed by the call to `command`
  // that it falls back on. `setup`, if not null, is emitted between the two.
  void EmitFastPath(Instruction fast_path, const Invocation& command,
                    std::span<const Operand> operands, const Temporaries& block,
                    const Instruction* setup = nullptr);

  // Returns whether `name` is the built-in maths function and may be inlined.
  bool IsBuiltinFunction(std::string_view name, size_t arg_count);

  Enclosure* enclosure = nullptr;

 private:
  bool MayInlineCommands() const {
    return code().kind != CodeKind::kTopLevel && code().options.inlines;
  }
  void CompileCommand(const Token& command, Operand to);
  bool CompileBuiltin(Words words, Operand to);
  void CompileCall(Words words, Operand to);
  void CompileBuiltinCall(const Invocation& command, bool hides_bodies);
  void EmitAnyCall(Opcode op, CallSite site, std::span<const Operand> operands,
                   const Temporaries& block, Operand to);
  void CompileExpandedCall(Words words, Operand to);
  void CompileSyntaxError(std::string_view rest, std::string_view message);
  void CompileParts(const Parts& parts, Operand to);
  void CompileSubstitution(const Token& token, Operand to);
  void CompileElement(std::string_view array, const Parts& index, Operand to);
  std::optional<Operand> AsConstant(const Parts& parts);

  // While an unbraced expression is compiled, the operands that its variables
  // $a, $b and so on stand for.
  std::span<const Operand> placeholders_;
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
std::span<const Inliner> ErrorInliners();
std::span<const Inliner> LinkInliners();

// Gives a register to the variable that `command` changes, if tclsh does. That
// shows in the order of `info locals`, and in error messages.
void ReserveNamedLocal(Compiler& compiler, const Invocation& command);
// Returns whether tclsh inlines some form of the `switch` whose arguments these
// are.
bool TclInlinesSwitch(Words args);
// Returns whether tclsh would inline the bodies of `command`. If we call the
// command instead, CallSite::hides_bodies keeps errorInfo the same as tclsh's.
bool TclInlinesBodies(const Compiler& compiler, const Invocation& command);

}  // namespace tcl

#endif  // INTERP_COMPILE_COMPILER_H_
