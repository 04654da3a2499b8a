// Inlines the control-flow commands. errorInfo reveals whether a body was
// inlined, so each command here is inlined only in the forms that tclsh
// inlines.
#include <algorithm>
#include <optional>

#include "interp/compile/compiler.h"

namespace tcl {
namespace {

void EmitEmpty(Compiler& compiler, Operand to) {
  if (to != kNoOperand) compiler.EmitMove(to, compiler.Constant(""));
}

void EmitJump(Compiler& compiler, Label& target) {
  compiler.EmitJump({.op = Opcode::kJump}, target);
}

// Emits a loop with its test after its body, so that each iteration takes only
// one jump.
class Loop {
 public:
  explicit Loop(Compiler& compiler)
      : compiler_(compiler), temporaries_(compiler.temporaries_in_use()) {
    EmitJump(compiler, test_);
    compiler.Bind(top_);
  }

  Label& top() { return top_; }

  void CompileBody(std::string_view body, Operand to = kNoOperand) {
    body_ = CompileEnclosed(body, to, &next_);
  }
  // Call this after CompileBody. `continue` jumps here.
  void CompileStep(std::string_view step) {
    compiler_.Bind(next_);
    step_ = CompileEnclosed(step, kNoOperand, nullptr);
    compiler_.Bind(test_);
    compiler_.MaybeEmitCheck(/*counts_command=*/false);
  }
  // Call this after emitting the test. `break` jumps here.
  void End() {
    compiler_.Bind(end_);
    body_.on_break = step_.on_break = end_.position();
    body_.on_continue = next_.position();
    for (const Handler& handler : {body_, step_}) {
      if (handler.begin < handler.end)
        compiler_.code().handlers.push_back(handler);
    }
  }

 private:
  Handler CompileEnclosed(std::string_view script, Operand to,
                          Label* on_continue) {
    Enclosure enclosure{.outer = compiler_.enclosure,
                        .on_break = &end_,
                        .on_continue = on_continue,
                        .temporaries = temporaries_};
    const ScopedValue inside(compiler_.enclosure, &enclosure);
    const uint32_t begin = compiler_.position();
    compiler_.CompileScript(script, to);
    return {.begin = begin,
            .end = compiler_.position(),
            .temporaries = temporaries_};
  }

  Compiler& compiler_;
  int temporaries_;
  Label top_, next_, test_, end_;
  Handler body_, step_;
};

void CompileLoop(Compiler& compiler, std::string_view test,
                 std::string_view step, std::string_view body, Operand to) {
  Loop loop(compiler);
  loop.CompileBody(body);
  loop.CompileStep(step);
  compiler.CompileCondition(test, true, loop.top());
  loop.End();
  EmitEmpty(compiler, to);
}

bool InlineWhile(Compiler& compiler, const Invocation& command) {
  const std::optional<Texts> words = AllVerbatim(command.args);
  if (!words) return false;
  CompileLoop(compiler, (*words)[0], "", (*words)[1], command.to);
  return true;
}

bool InlineFor(Compiler& compiler, const Invocation& command) {
  const std::optional<Texts> words = AllVerbatim(command.args);
  if (!words) return false;
  compiler.CompileScript((*words)[0], kNoOperand);
  CompileLoop(compiler, (*words)[1], (*words)[2], (*words)[3], command.to);
  return true;
}

// Inlines `foreach`, or `lmap` if `collects` is true.
bool InlineListLoop(Compiler& compiler, const Invocation& command,
                    bool collects) {
  const Words args = command.args;
  const std::optional<std::string_view> body = Verbatim(*args.back());
  if (!body || args.size() % 2 == 0) return false;
  Vector<Vector<Operand>> variables;
  Vector<const Token*> lists;
  for (size_t i = 0; i + 1 < args.size(); i += 2) {
    auto locals = compiler.Registers(VerbatimElements(*args[i]));
    if (!locals || locals->empty()) return false;
    variables.push_back(std::move(*locals));
    lists.push_back(args[i + 1]);
  }

  const Temporaries results(compiler, collects ? 1 : 0);
  const int outside = compiler.temporaries_in_use();
  const Temporaries iterators(compiler, 2 * lists.size());
  {
    const Temporaries scratch(compiler, lists.size());
    Vector<Operand> operands;
    for (size_t i = 0; i < lists.size(); ++i) {
      operands.push_back(compiler.Evaluate(*lists[i], scratch[i],
                                           /*may_defer=*/lists.size() == 1));
    }
    for (size_t i = 0; i < lists.size(); ++i) {
      compiler.Emit(
          {.op = Opcode::kBeginList, .a = iterators[2 * i], .b = operands[i]});
    }
  }
  if (collects) EmitEmpty(compiler, results[0]);

  const bool is_single = lists.size() == 1;
  Loop loop(compiler);
  for (size_t i = 0; i < lists.size(); ++i) {
    for (size_t j = is_single ? 1 : 0; j < variables[i].size(); ++j) {
      compiler.Emit(
          {.op = Opcode::kTake, .a = variables[i][j], .b = iterators[2 * i]});
    }
  }
  if (collects) {
    const Temporaries element(compiler);
    loop.CompileBody(*body, element[0]);
    compiler.Emit(
        {.op = Opcode::kAddWord, .a = results[0], .b = element[0], .c = 0});
  } else {
    loop.CompileBody(*body);
  }
  loop.CompileStep("");
  for (size_t i = 0; i < lists.size(); ++i) {
    compiler.EmitJump(
        {.op = is_single ? Opcode::kNextElement : Opcode::kJumpIfMore,
         .a = variables[i][0],
         .b = iterators[2 * i]},
        loop.top());
  }
  loop.End();
  compiler.EmitClearDownTo(outside);
  collects ? compiler.EmitMove(command.to, results[0])
           : EmitEmpty(compiler, command.to);
  return true;
}

bool InlineForeach(Compiler& compiler, const Invocation& command) {
  return InlineListLoop(compiler, command, /*collects=*/false);
}

bool InlineLmap(Compiler& compiler, const Invocation& command) {
  return InlineListLoop(compiler, command, /*collects=*/true);
}

// Inlines `dict for`, or `dict map` if `collects` is true.
template <bool collects>
bool InlineDictLoop(Compiler& compiler, const Invocation& command) {
  const auto locals = compiler.Registers(VerbatimElements(*command.args[0]));
  const std::optional<std::string_view> body = Verbatim(*command.args[2]);
  if (!locals || locals->size() != 2 || !body) return false;
  const Temporaries results(compiler, collects ? 1 : 0);
  const int outside = compiler.temporaries_in_use();
  const Temporaries iterator(compiler, 2);
  compiler.Emit({.op = Opcode::kBeginDict,
                 .a = iterator[0],
                 .b = compiler.Evaluate(*command.args[1], iterator[0])});
  if (collects) EmitEmpty(compiler, results[0]);
  Loop loop(compiler);
  if (collects) {
    const Temporaries value(compiler);
    loop.CompileBody(*body, value[0]);
    compiler.Emit({.op = Opcode::kAddEntry,
                   .a = results[0],
                   .b = (*locals)[0],
                   .c = value[0]});
  } else {
    loop.CompileBody(*body);
  }
  loop.CompileStep("");
  compiler.EmitJump({.op = Opcode::kNextEntry,
                     .a = (*locals)[0],
                     .b = iterator[0],
                     .c = (*locals)[1]},
                    loop.top());
  loop.End();
  compiler.EmitClearDownTo(outside);
  collects ? compiler.EmitMove(command.to, results[0])
           : EmitEmpty(compiler, command.to);
  return true;
}

bool InlineLoopExit(Compiler& compiler, Label* Enclosure::*exit) {
  const Enclosure* loop = compiler.enclosure;
  if (loop == nullptr || loop->*exit == nullptr) return false;
  compiler.EmitClearDownTo(loop->temporaries);
  EmitJump(compiler, *(loop->*exit));
  return true;
}

bool InlineBreak(Compiler& compiler, const Invocation& /*command*/) {
  return InlineLoopExit(compiler, &Enclosure::on_break);
}

bool InlineContinue(Compiler& compiler, const Invocation& /*command*/) {
  return InlineLoopExit(compiler, &Enclosure::on_continue);
}

bool InlineReturn(Compiler& compiler, const Invocation& command) {
  if (!compiler.has_registers() || command.args.size() > 1) return false;
  for (const Enclosure* e = compiler.enclosure; e != nullptr; e = e->outer) {
    if (e->catches) return false;
  }
  const int in_use = compiler.temporaries_in_use();
  const Temporaries scratch(compiler);
  compiler.Emit({.op = Opcode::kReturn,
                 .a = in_use,
                 .b = command.args.empty()
                          ? compiler.Constant("")
                          : compiler.Evaluate(*command.args[0], scratch[0])});
  return true;
}

bool InlineExpr(Compiler& compiler, const Invocation& command) {
  if (const std::optional<std::string_view> text = Verbatim(*command.args[0]);
      text && command.args.size() == 1) {
    // tclsh folds the constants of `expr` even where the command is nested in
    // an expression that it compiles at run time.
    CodeKind& kind = compiler.code().kind;
    const ScopedValue in_script(
        kind, kind == CodeKind::kExpression ? CodeKind::kScript : kind);
    compiler.CompileExpression(*text, command.to);
    return true;
  }
  // Unlike the command, compiled code joins the words without trimming them.
  Parts parts;
  for (const Token* word : command.args) {
    if (word != command.args[0]) parts.push_back({.text = " "});
    const Parts more = PartsOf(*word);
    parts.insert(parts.end(), more.begin(), more.end());
  }
  compiler.CompileUnbracedExpression(parts, command.to);
  return true;
}

bool InlineIf(Compiler& compiler, const Invocation& command) {
  const std::optional<Texts> maybe_words = AllVerbatim(command.args);
  if (!maybe_words) return false;
  const Texts& words = *maybe_words;
  Texts clauses;  // Alternating conditions and bodies.
  size_t i = 0;
  const auto skip = [&](std::string_view keyword) {
    return i < words.size() && words[i] == keyword && ++i > 0;
  };
  do {
    if (i == words.size()) return false;
    clauses.push_back(words[i++]);
    skip("then");
    if (i == words.size()) return false;
    clauses.push_back(words[i++]);
  } while (skip("elseif"));
  const bool has_else = i < words.size();
  skip("else");
  if (has_else && i + 1 != words.size()) return false;

  Label end;
  for (size_t clause = 0; clause < clauses.size(); clause += 2) {
    Label next;
    compiler.CompileCondition(clauses[clause], false, next);
    compiler.CompileScript(clauses[clause + 1], command.to);
    if (clause + 2 < clauses.size() || has_else || command.to != kNoOperand) {
      EmitJump(compiler, end);
    }
    compiler.Bind(next);
  }
  compiler.CompileScript(has_else ? words.back() : "", command.to);
  compiler.Bind(end);
  return true;
}

// A `switch` command whose options and arms are all known at compile time.
struct SwitchForm {
  const Token* subject = nullptr;
  Texts arms;  // Alternating patterns and bodies.
  bool is_glob = false;
  bool is_simple = true;  // Neither -regexp nor -nocase.
};

std::optional<SwitchForm> ReadSwitch(Words args) {
  SwitchForm form;
  enum Option { kExact, kGlob, kRegexp, kNoCase, kEnd };
  constexpr std::string_view kOptions[] = {"-exact", "-glob", "-regexp",
                                           "-nocase", "--"};
  std::optional<Option> mode;
  bool ignores_case = false;
  // A `switch` with options is inlined only if "--" ends them.
  for (bool is_ended = args.size() == 2; !is_ended; args = args.subspan(1)) {
    const std::string_view word =
        args.empty() ? "" : Verbatim(*args[0]).value_or("");
    const auto option = static_cast<Option>(
        std::find_if(
            std::begin(kOptions), std::end(kOptions),
            [&](std::string_view name) { return name.starts_with(word); }) -
        kOptions);
    if (word.size() < 2 || option > kEnd ||
        (option < kNoCase && std::exchange(mode, option))) {
      return std::nullopt;
    }
    ignores_case = ignores_case || option == kNoCase;
    is_ended = option == kEnd;
  }
  if (ignores_case && mode.value_or(kExact) == kExact) return std::nullopt;
  form.is_glob = mode == kGlob;
  form.is_simple = mode != kRegexp && !ignores_case;
  if (args.size() < 2) return std::nullopt;
  form.subject = args[0];
  std::optional<Texts> arms = args.size() == 2 ? VerbatimElements(*args[1])
                                               : AllVerbatim(args.subspan(1));
  if (!arms || arms->empty() || arms->size() % 2 != 0 || arms->back() == "-") {
    return std::nullopt;
  }
  form.arms = std::move(*arms);
  return form;
}

bool InlineSwitch(Compiler& compiler, const Invocation& command) {
  const std::optional<SwitchForm> form = ReadSwitch(command.args);
  if (!form || !form->is_simple) return false;
  const Texts& arms = form->arms;
  const bool has_default = arms[arms.size() - 2] == "default";
  Vector<Table<uint32_t>>& tables = compiler.code().jump_tables;
  Label otherwise;
  Label end;
  const size_t table = tables.size();
  tables.emplace_back();
  {
    const Temporaries scratch(compiler);
    compiler.EmitJump({.op = Opcode::kSwitch,
                       .n = form->is_glob,
                       .b = compiler.Evaluate(*form->subject, scratch[0]),
                       .c = static_cast<int32_t>(table)},
                      otherwise);
  }
  for (size_t i = 0; i < arms.size(); i += 2) {
    const bool is_default = has_default && i + 2 == arms.size();
    if (is_default) {
      compiler.Bind(otherwise);
    } else if (tables[table].Find(arms[i]) == nullptr) {
      tables[table][Value(arms[i])] = compiler.position();
    }
    if (arms[i + 1] == "-") continue;
    compiler.CompileScript(arms[i + 1], command.to);
    if (!is_default) EmitJump(compiler, end);
  }
  if (!has_default) {
    compiler.Bind(otherwise);
    EmitEmpty(compiler, command.to);
  }
  compiler.Bind(end);
  return true;
}

bool InlineYield(Compiler& compiler, const Invocation& command) {
  const Temporaries block(compiler, command.args.size() + 1);
  Vector<Operand> operands = {compiler.NameOf(command)};
  compiler.EvaluateAll(command.args, block[1], &operands);
  compiler.EmitFastPath(
      {.op = Opcode::kTryYield,
       .b = command.args.empty() ? compiler.Constant("") : operands[1]},
      command, operands, block);
  return true;
}

constexpr Inliner kInliners[] = {
    {"break", InlineBreak},
    {"continue", InlineContinue},
    {"expr", InlineExpr},
    {"for", InlineFor},
    {"foreach", InlineForeach},
    {"if", InlineIf},
    {"lmap", InlineLmap},
    {"return", InlineReturn},
    {"switch", InlineSwitch},
    {"tcl::dict::for", InlineDictLoop<false>},
    {"tcl::dict::map", InlineDictLoop<true>},
    {"while", InlineWhile},
    {"yield", InlineYield},
};

}  // namespace

std::span<const Inliner> ControlInliners() { return kInliners; }

bool TclInlinesSwitch(Words args) { return ReadSwitch(args).has_value(); }

}  // namespace tcl
