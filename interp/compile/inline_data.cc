// Inlines the hot commands on variables, lists, dicts and strings. Most become
// a Try instruction, followed by a call to the command as the slow path.
#include <algorithm>
#include <optional>

#include "interp/compile/compiler.h"
#include "interp/parse/operator.h"
#include "interp/value/number.h"
#include "interp/value/text.h"

namespace tcl {
namespace {

// A word that names a variable, or an element of an array, where the name of
// the variable or array is literal text. The index may have substitutions.
struct VariableWord {
  std::string_view name;
  std::optional<Parts> index;
};

std::optional<VariableWord> ReadVariableWord(const Token& word) {
  Parts parts = PartsOf(word);
  if (parts.front().token != nullptr || parts.back().token != nullptr) {
    return std::nullopt;
  }
  const std::string_view head = parts.front().text;
  const size_t open = head.find('(');
  if (open == head.npos || !parts.back().text.ends_with(')')) {
    if (parts.size() > 1) return std::nullopt;
    return VariableWord{head};
  }
  parts.front().text.remove_prefix(open + 1);
  parts.back().text.remove_suffix(1);
  std::erase_if(parts, [](const Part& part) {
    return part.token == nullptr && part.text.empty();
  });
  return VariableWord{head.substr(0, open), std::move(parts)};
}

// Emits the Try instruction `op` and its fallback call, for a command whose
// first argument names a variable or an array element. The variable goes in
// field b and any index in c. Field d gets the next argument, or `implied` if
// there is none.
bool InlineElementFastPath(Compiler& compiler, const Invocation& command,
                           Opcode op, std::string_view implied = "") {
  const std::optional<VariableWord> target = ReadVariableWord(*command.args[0]);
  if (!target) return false;
  const Words rest = command.args.subspan(1);
  const Temporaries block(compiler, command.args.size() + 1);
  Instruction fast{.op = op, .b = compiler.Variable(target->name)};
  Vector<Operand> operands = {compiler.NameOf(command), block[1]};
  std::optional<Instruction> join_name;
  std::optional<PendingOperands> pending(compiler);
  if (target->index) {
    fast.c = pending->Add(
        compiler.Evaluate(*target->index, block[1], compiler.MayDefer(rest)));
    const Operand pieces[] = {compiler.Constant(Cat(target->name, '(')), fast.c,
                              compiler.Constant(")")};
    join_name = {.op = Opcode::kJoin,
                 .a = block[1],
                 .b = static_cast<int32_t>(compiler.OperandList(pieces)),
                 .c = 3};
  } else {
    operands[1] = compiler.Constant(target->name);
  }
  compiler.EvaluateAll(rest, block[2], &operands);
  pending.reset();
  if (!rest.empty()) {
    fast.d = operands[2];
  } else if (!implied.empty()) {
    fast.d = compiler.Constant(implied);
  }
  compiler.EmitFastPath(fast, command, operands, block,
                        join_name ? &*join_name : nullptr);
  return true;
}

// Emits the Try instruction `op` and its fallback call, with the command's
// arguments in fields b, c and d. If `on_variable`, the first argument must
// name a scalar variable. `implied` is the default for the third argument.
bool InlineFastPath(Compiler& compiler, const Invocation& command, Opcode op,
                    bool on_variable = false, std::string_view implied = "") {
  std::optional<VariableWord> target;
  if (on_variable) {
    target = ReadVariableWord(*command.args[0]);
    if (!target || target->index) return false;
  }
  const Temporaries block(compiler, command.args.size() + 1);
  Vector<Operand> operands = {compiler.NameOf(command)};
  compiler.EvaluateAll(command.args, block[1], &operands);
  const auto argument = [&](size_t i) {
    return i < operands.size() ? operands[i] : kNoOperand;
  };
  Instruction fast{
      .op = op, .b = operands[1], .c = argument(2), .d = argument(3)};
  if (target) fast.b = compiler.Variable(target->name);
  if (fast.d == kNoOperand && !implied.empty())
    fast.d = compiler.Constant(implied);
  compiler.EmitFastPath(fast, command, operands, block);
  return true;
}

// Inlines a command that only computes a value, if it has from `least` to
// `most` arguments and its result is used.
template <Opcode op, size_t least, size_t most = least>
bool InlineValue(Compiler& compiler, const Invocation& command) {
  return command.to != kNoOperand && command.args.size() >= least &&
         command.args.size() <= most && InlineFastPath(compiler, command, op);
}

bool InlineSet(Compiler& compiler, const Invocation& command) {
  const std::optional<Operand> local = compiler.LocalNamedBy(*command.args[0]);
  if (command.args.size() == 1) {
    if (local) {
      compiler.EmitMove(command.to, *local);
    } else if (const auto target = ReadVariableWord(*command.args[0])) {
      compiler.Local(target->name);  // tclsh gives an array a slot too.
    }
    return local.has_value();
  }
  if (!local || command.to != kNoOperand) {
    return InlineElementFastPath(compiler, command, Opcode::kTrySet);
  }
  compiler.CompileWord(*command.args[1], *local);
  return true;
}

bool InlineIncr(Compiler& compiler, const Invocation& command) {
  return InlineElementFastPath(compiler, command, Opcode::kTryIncr, "1");
}

bool InlineAppend(Compiler& compiler, const Invocation& command) {
  return command.args.size() == 2 &&
         InlineElementFastPath(compiler, command, Opcode::kTryAppend);
}

bool InlineLappend(Compiler& compiler, const Invocation& command) {
  return command.args.size() == 2 &&
         InlineElementFastPath(compiler, command, Opcode::kTryListAppend);
}

bool InlineExists(Compiler& compiler, const Invocation& command) {
  return InlineElementFastPath(compiler, command, Opcode::kTryExists);
}

bool InlineUnset(Compiler& compiler, const Invocation& command) {
  const std::optional<VariableWord> target =
      command.args.size() == 1 ? ReadVariableWord(*command.args[0])
                               : std::nullopt;
  return target && !target->name.starts_with('-') &&
         InlineElementFastPath(compiler, command, Opcode::kTryUnset);
}

bool InlineLset(Compiler& compiler, const Invocation& command) {
  return command.args.size() == 3 &&
         InlineFastPath(compiler, command, Opcode::kTryListSet,
                        /*on_variable=*/true);
}

bool InlineDictSet(Compiler& compiler, const Invocation& command) {
  return command.args.size() == 3 &&
         InlineFastPath(compiler, command, Opcode::kTryDictSet,
                        /*on_variable=*/true);
}

bool InlineDictIncr(Compiler& compiler, const Invocation& command) {
  // For a local, tclsh compiles a literal increment to its number, so that a
  // new entry does not keep a spelling such as 0x10.
  const std::optional<std::string_view> text =
      command.args.size() == 3 ? Verbatim(*command.args[2]) : std::nullopt;
  const Value amount = text ? Value(*text) : Value::Empty();
  if (Classify(amount) != NumberKind::kInt ||
      IntOf(amount) != static_cast<int32_t>(IntOf(amount)) ||
      !compiler.LocalNamedBy(*command.args[0])) {
    return InlineFastPath(compiler, command, Opcode::kTryDictIncr,
                          /*on_variable=*/true, "1");
  }
  const Temporaries block(compiler, 4);
  Vector<Operand> operands = {compiler.NameOf(command)};
  compiler.EvaluateAll(command.args.first(2), block[1], &operands);
  operands.push_back(compiler.Constant(Value::Int(IntOf(amount))));
  compiler.EmitFastPath({.op = Opcode::kTryDictIncr,
                         .b = *compiler.LocalNamedBy(*command.args[0]),
                         .c = operands[2],
                         .d = operands[3]},
                        command, operands, block);
  return true;
}

// Inlines `lassign`. As in tclsh, each name is evaluated after the variables
// before it have been assigned.
bool InlineLassign(Compiler& compiler, const Invocation& command) {
  if (command.args.size() < 2) return false;
  const Temporaries iterator(compiler, 2);
  compiler.Emit({.op = Opcode::kBeginList,
                 .a = iterator[0],
                 .b = compiler.Evaluate(*command.args[0], iterator[0])});
  for (const Token* word : command.args.subspan(1)) {
    Poll();
    if (const std::optional<Operand> local = compiler.LocalNamedBy(*word)) {
      compiler.Emit({.op = Opcode::kTake, .a = *local, .b = iterator[0]});
      continue;
    }
    const Temporaries scratch(compiler, 2);
    const Operand name = compiler.Evaluate(*word, scratch[0]);
    compiler.Emit({.op = Opcode::kTake, .a = scratch[1], .b = iterator[0]});
    compiler.Emit({.op = Opcode::kStore, .b = name, .c = scratch[1]});
  }
  if (command.to == kNoOperand) {
    compiler.EmitMove(kNoOperand, iterator[0]);
  } else {
    compiler.Emit({.op = Opcode::kTakeRest, .a = command.to, .b = iterator[0]});
  }
  return true;
}

bool InlineList(Compiler& compiler, const Invocation& command) {
  if (command.to == kNoOperand) return false;
  const Temporaries scratch(compiler, command.args.size());
  Vector<Operand> operands;
  compiler.EvaluateAll(command.args, scratch[0], &operands);
  compiler.Emit({.op = Opcode::kMakeList,
                 .a = command.to,
                 .b = static_cast<int32_t>(compiler.OperandList(operands)),
                 .c = static_cast<int32_t>(operands.size())});
  return true;
}

bool InlineStringEqual(Compiler& compiler, const Invocation& command) {
  if (command.to == kNoOperand || command.args.size() != 2) return false;
  const Temporaries scratch(compiler, 2);
  Vector<Operand> operands;
  compiler.EvaluateAll(command.args, scratch[0], &operands);
  compiler.Emit({.op = Opcode::kBinary,
                 .n = static_cast<uint16_t>(Operator::kStringEqual),
                 .a = command.to,
                 .b = operands[0],
                 .c = operands[1],
                 .d = 0});
  return true;
}

constexpr Inliner kInliners[] = {
    {"append", InlineAppend},
    {"incr", InlineIncr},
    {"lappend", InlineLappend},
    {"lassign", InlineLassign},
    {"lindex", InlineValue<Opcode::kTryListIndex, 2, 3>},
    {"list", InlineList},
    {"llength", InlineValue<Opcode::kTryListLength, 1>},
    {"lset", InlineLset},
    {"set", InlineSet},
    {"tcl::dict::exists", InlineValue<Opcode::kTryDictExists, 2>},
    {"tcl::dict::get", InlineValue<Opcode::kTryDictGet, 2, 3>},
    {"tcl::dict::incr", InlineDictIncr},
    {"tcl::dict::set", InlineDictSet},
    {"tcl::info::exists", InlineExists},
    {"tcl::string::equal", InlineStringEqual},
    {"tcl::string::index", InlineValue<Opcode::kTryStringIndex, 2>},
    {"tcl::string::length", InlineValue<Opcode::kTryStringLength, 1>},
    {"tcl::string::range", InlineValue<Opcode::kTryStringRange, 3>},
    {"unset", InlineUnset},
};

}  // namespace

std::span<const Inliner> DataInliners() { return kInliners; }

}  // namespace tcl
