// Compiles expressions, as values and as conditions.
#include <optional>

#include "interp/compile/compiler.h"
#include "interp/compile/formula.h"
#include "interp/parse/expr_parser.h"
#include "interp/value/number.h"
#include "interp/value/text.h"

namespace tcl {
namespace {

Opcode OpcodeFor(Operator op) {
  switch (op) {
    case Operator::kAdd:
      return Opcode::kAdd;
    case Operator::kSubtract:
      return Opcode::kSubtract;
    case Operator::kMultiply:
      return Opcode::kMultiply;
    case Operator::kDivide:
      return Opcode::kDivide;
    case Operator::kModulo:
      return Opcode::kModulo;
    case Operator::kShiftLeft:
      return Opcode::kShiftLeft;
    case Operator::kShiftRight:
      return Opcode::kShiftRight;
    case Operator::kBitAnd:
      return Opcode::kBitAnd;
    case Operator::kBitOr:
      return Opcode::kBitOr;
    case Operator::kBitXor:
      return Opcode::kBitXor;
    default:
      return Opcode::kBinary;
  }
}

// The jump instruction for a comparison, and whether its test must be negated.
struct Comparison {
  Opcode jump;
  bool is_negated = false;
};

std::optional<Comparison> ComparisonFor(const ExprNode& node) {
  if (node.kind != ExprNode::kBinary) return std::nullopt;
  switch (node.op) {
    case Operator::kLess:
      return {{Opcode::kJumpIfLess}};
    case Operator::kLessEqual:
      return {{Opcode::kJumpIfLessEqual}};
    case Operator::kGreater:
      return {{Opcode::kJumpIfGreater}};
    case Operator::kGreaterEqual:
      return {{Opcode::kJumpIfGreaterEqual}};
    case Operator::kEqual:
      return {{Opcode::kJumpIfEqual}};
    case Operator::kNotEqual:
      return {{Opcode::kJumpIfEqual, true}};
    case Operator::kStringEqual:
      return {{Opcode::kJumpIfSame}};
    case Operator::kStringNotEqual:
      return {{Opcode::kJumpIfSame, true}};
    default:
      return std::nullopt;
  }
}

// Returns whether `op` depends only on its operands' numeric values, and not on
// their strings, so that 0x10 may be replaced by 16.
bool IgnoresSpelling(Operator op) {
  return op < Operator::kLess || op > Operator::kNotIn;
}

// Returns whether the low bits of the result of `op` depend only on the low
// bits of the numbers that it combines or shifts.
bool KeepsLowBits(Operator op) {
  return op == Operator::kAdd || op == Operator::kSubtract ||
         op == Operator::kMultiply || op == Operator::kShiftLeft ||
         op == Operator::kBitAnd || op == Operator::kBitOr ||
         op == Operator::kBitXor;
}

bool IsLogical(const ExprNode& node) {
  return node.kind == ExprNode::kAnd || node.kind == ExprNode::kOr ||
         ComparisonFor(node).has_value();
}

std::optional<MathFunction> FastFunction(const Value& name) {
  if (name == "abs") return MathFunction::kAbs;
  if (name == "double") return MathFunction::kDouble;
  if (name == "int" || name == "wide" || name == "entier") {
    return MathFunction::kInt;
  }
  if (name == "sqrt") return MathFunction::kSqrt;
  return std::nullopt;
}

// Returns a literal as a number with no string, which the fast paths need.
// Returns a null Value for a big integer, NaN or anything that is not a number.
Value CanonicalNumber(const Value& literal) {
  switch (Classify(literal)) {
    case NumberKind::kInt:
      return Value::Int(IntOf(literal));
    case NumberKind::kDouble:
      if (const double d = DoubleOf(literal); d == d) return Value::Double(d);
      return {};
    default:
      return {};
  }
}

// Parses and compiles one expression. A syntax error becomes a Fail
// instruction.
class ExprCompiler {
 public:
  // `is_in_source` is false for the stand-in of an unbraced expression.
  ExprCompiler(Compiler& compiler, std::string_view source,
               bool is_in_source = true)
      : compiler_(compiler), is_in_source_(is_in_source) {
    ExprError error;
    is_valid_ = ParseExpr(source, &tree_, &error);
    if (is_valid_) {
      traits_.resize(tree_.nodes.size());
      for (const ExprNode& node : tree_.nodes) ComputeTraits(node);
      for (size_t i = tree_.nodes.size(); i > 0; --i)
        FindWrapping(tree_.nodes[i - 1]);
      return;
    }
    compiler_.Emit({.op = Opcode::kFail,
                    .a = compiler_.Constant(error.message),
                    .b = compiler_.Constant(error.code.ToValue()),
                    .c = compiler_.Constant(error.error_info)});
  }

  void CompileValue(Operand to) {
    if (!is_valid_) return;
    if (to != kNoOperand) return CompileResult(root(), to);
    const Temporaries unused(compiler_);
    CompileResult(root(), unused[0]);
    compiler_.EmitMove(kNoOperand, unused[0]);
  }

  void CompileCondition(bool sense, Label& target) {
    if (is_valid_) Branch(root(), sense, target);
  }

 private:
  struct Traits {
    bool is_constant = true;  // The subexpression contains only literals.
    bool runs_commands = false;
    bool may_wrap = false;  // See kMayWrap.
  };

  // Whether tclsh compiles the expression as part of a script.
  bool is_inlined() const {
    return is_in_source_ && compiler_.code().kind != CodeKind::kExpression;
  }
  const ExprNode& root() const { return tree_.nodes[tree_.root]; }
  const ExprNode& first(const ExprNode& of) const {
    return tree_.nodes[of.first];
  }
  const ExprNode& second(const ExprNode& of) const {
    return tree_.nodes[of.second];
  }
  const ExprNode& third(const ExprNode& of) const {
    return tree_.nodes[of.third];
  }
  const ExprNode& argument(const ExprNode& of, size_t i) const {
    return tree_.nodes[tree_.arguments[of.first + i]];
  }
  const Token& word(const ExprNode& of) const { return tree_.tokens[of.first]; }
  Traits& traits(const ExprNode& of) {
    return traits_[&of - tree_.nodes.data()];
  }

  bool IsEmptyLiteral(const ExprNode& node) const {
    return node.kind == ExprNode::kWord && Verbatim(word(node)) == "";
  }

  // Computes the Traits of `node` from those of its operands.
  void ComputeTraits(const ExprNode& node) {
    Poll();
    Traits& mine = traits(node);
    const auto include = [&](const ExprNode& child) {
      mine.is_constant = mine.is_constant && traits(child).is_constant;
      mine.runs_commands = mine.runs_commands || traits(child).runs_commands;
    };
    switch (node.kind) {
      case ExprNode::kLiteral:
        return;
      case ExprNode::kWord:
        mine = {IsLiteral(word(node)), !HasNoScript(word(node))};
        return;
      case ExprNode::kCall:
        mine = {.is_constant = false, .runs_commands = true};
        for (size_t i = 0; i < node.second; ++i) include(argument(node, i));
        return;
      default:
        include(first(node));
        if (node.kind != ExprNode::kUnary) include(second(node));
        if (node.kind == ExprNode::kChoice) include(third(node));
    }
  }

  // Finds which operands of `node` may wrap around, once that is known of
  // `node`.
  void FindWrapping(const ExprNode& node) {
    if (node.kind != ExprNode::kBinary) return;
    const auto is_mask = [](const ExprNode& operand) {
      const Value number = operand.kind == ExprNode::kLiteral
                               ? CanonicalNumber(operand.value)
                               : Value();
      return number.is_small_int() && number.small_int() >= 0;
    };
    const bool is_masked = node.op == Operator::kBitAnd &&
                           (is_mask(first(node)) || is_mask(second(node)));
    bool& may_wrap = traits(node).may_wrap;
    may_wrap = is_masked || (may_wrap && KeepsLowBits(node.op));
    if (!may_wrap) return;
    traits(first(node)).may_wrap = true;
    traits(second(node)).may_wrap = node.op != Operator::kShiftLeft;
  }

  // Returns the value of `node` if it is a literal or a negated number literal.
  // Otherwise returns a null Value.
  Value Fold(const ExprNode& node, bool ignores_spelling) {
    if (node.kind == ExprNode::kLiteral) {
      Value number = CanonicalNumber(node.value);
      return number && (ignores_spelling || number == node.value) ? number
                                                                  : node.value;
    }
    if (node.kind != ExprNode::kUnary || node.op != Operator::kNegate ||
        first(node).kind != ExprNode::kLiteral) {
      return {};
    }
    const Value number = CanonicalNumber(first(node).value);
    if (number.is_small_int()) return Value::Int(-number.small_int());
    if (number.is_small_double()) return Value::Double(-number.small_double());
    return {};
  }

  // Like Compiler::Evaluate. `later`, if not null, will be evaluated before the
  // returned operand is used.
  Operand Evaluate(const ExprNode& node, Operand scratch, bool ignores_spelling,
                   const ExprNode* later = nullptr) {
    if (Value constant = Fold(node, ignores_spelling)) {
      return compiler_.Constant(std::move(constant));
    }
    if (node.kind != ExprNode::kWord) {
      Compile(node, scratch);
      return scratch;
    }
    const uint32_t start = compiler_.position();
    const Operand result = compiler_.Evaluate(
        word(node), scratch, later == nullptr || MayDefer(*later));
    // Tables of constants are often written in hexadecimal, and so are boxed.
    if (ignores_spelling && compiler_.position() >= start + 2) {
      Instruction& fast_path =
          compiler_.code().instructions[compiler_.position() - 2];
      if (fast_path.op == Opcode::kTryListIndex && fast_path.a == result)
        fast_path.op = Opcode::kTryListNumber;
    }
    return result;
  }

  bool MayDefer(const ExprNode& later) {
    return compiler_.code().options.defers_reads ? !traits(later).runs_commands
                                                 : traits(later).is_constant;
  }

  // Compiles a node whose value is the result of the whole expression, and so
  // must be normalised if it is a number.
  void CompileResult(const ExprNode& node, Operand to) {
    if (node.kind == ExprNode::kChoice) {
      return CompileChoice(node, to, &ExprCompiler::CompileResult);
    }
    if (node.kind != ExprNode::kLiteral && node.kind != ExprNode::kWord &&
        node.kind != ExprNode::kCall) {
      return Compile(node, to);
    }
    const Temporaries scratch(compiler_);
    compiler_.Emit(
        {.op = Opcode::kNormalize,
         .a = to,
         .b = Evaluate(node, scratch[0], /*ignores_spelling=*/true)});
  }

  void Compile(const ExprNode& node, Operand to) {
    CheckStack();
    Poll();
    if (Value constant = Fold(node, /*ignores_spelling=*/false)) {
      return compiler_.EmitMove(to, compiler_.Constant(std::move(constant)));
    }
    if (IsLogical(node)) return CompileTruth(node, to);
    switch (node.kind) {
      case ExprNode::kWord:
        return compiler_.CompileWord(word(node), to);
      case ExprNode::kChoice:
        return CompileChoice(node, to, &ExprCompiler::Compile);
      case ExprNode::kCall:
        return CompileCall(node, to);
      default:
        return CompileArithmetic(node, to);
    }
  }

  void CompileArithmetic(const ExprNode& node, Operand to) {
    const Vector<FormulaStep> steps = is_in_source_
                                          ? AsFormula(tree_, node, compiler_)
                                          : Vector<FormulaStep>();
    if (steps.empty()) return CompileOperator(node, to);
    Bytecode& code = compiler_.code();
    const uint32_t attempt = compiler_.position();
    compiler_.Emit({.op = Opcode::kTryFormula,
                    .a = to,
                    .b = static_cast<int32_t>(code.formulas.size())});
    code.formulas.insert(code.formulas.end(), steps.begin(), steps.end());
    CompileOperator(node, to);
    code.instructions[attempt].n = compiler_.position() - attempt - 1;
  }

  void CompileOperator(const ExprNode& last, Operand to) {
    // Compile a left-nested chain such as a+b+c+... in a loop, so that it needs
    // only one temporary and no recursion.
    const Temporaries spare(compiler_, IsTemporary(to) ? 0 : 1);
    const Operand scratch = IsTemporary(to) ? to : spare[0];
    Vector<const ExprNode*> chain = {&last};
    while (first(*chain.back()).kind == ExprNode::kBinary &&
           !IsLogical(first(*chain.back()))) {
      chain.push_back(&first(*chain.back()));
    }
    Operand left = EvaluateFirst(*chain.back(), scratch);
    for (; !chain.empty(); chain.pop_back(), left = scratch) {
      Poll();
      compiler_.MaybeEmitPoll();
      const ExprNode& node = *chain.back();
      const bool is_unary = node.kind == ExprNode::kUnary;
      compiler_.Emit(
          {.op = is_unary ? Opcode::kUnary : OpcodeFor(node.op),
           .n = static_cast<uint16_t>(node.op),
           .a = &node == &last ? to : scratch,
           .b = left,
           .c = is_unary ? kNoOperand : EvaluateSecond(node, left, scratch),
           .d = (traits(node).is_constant && is_inlined() ? kIsFolded : 0) |
                (traits(node).may_wrap ? kMayWrap : 0)});
    }
  }

  Operand EvaluateFirst(const ExprNode& node, Operand scratch) {
    return Evaluate(first(node), scratch, IgnoresSpelling(node.op),
                    node.kind == ExprNode::kUnary ? nullptr : &second(node));
  }

  // The instruction that uses the result must be emitted next, because the
  // result may be a temporary that is no longer reserved.
  Operand EvaluateSecond(const ExprNode& node, Operand left, Operand scratch) {
    const Temporaries right(compiler_, left == scratch ? 1 : 0);
    PendingOperands pending(compiler_);
    pending.Add(left);
    return Evaluate(second(node), left == scratch ? right[0] : scratch,
                    IgnoresSpelling(node.op));
  }

  void CompileTruth(const ExprNode& node, Operand to) {
    Label is_false;
    Label end;
    Branch(node, false, is_false);
    compiler_.EmitMove(to, compiler_.Constant("1"));
    compiler_.EmitJump({.op = Opcode::kJump}, end);
    compiler_.Bind(is_false);
    compiler_.EmitMove(to, compiler_.Constant("0"));
    compiler_.Bind(end);
  }

  void CompileChoice(const ExprNode& node, Operand to,
                     void (ExprCompiler::*compile)(const ExprNode&, Operand)) {
    CheckStack();
    Label otherwise;
    Label end;
    Branch(first(node), false, otherwise);
    (this->*compile)(second(node), to);
    compiler_.EmitJump({.op = Opcode::kJump}, end);
    compiler_.Bind(otherwise);
    (this->*compile)(third(node), to);
    compiler_.Bind(end);
  }

  void CompileCall(const ExprNode& node, Operand to) {
    const String name = Cat("tcl::mathfunc::", node.value);
    const Temporaries block(compiler_, node.second + 1);
    Vector<Operand> operands = {compiler_.Constant(name)};
    for (size_t i = 0; i < node.second; ++i) {
      const bool is_last = i + 1 == node.second;
      // Pass the call node as `later`, to represent the remaining arguments.
      operands.push_back(Evaluate(argument(node, i), block[i + 1],
                                  /*ignores_spelling=*/false,
                                  is_last ? nullptr : &node));
      // The placeholder of an unbraced expression is in a temporary of its own.
      if (IsTemporary(operands.back()))
        compiler_.EmitMove(block[i + 1],
                           std::exchange(operands.back(), block[i + 1]));
    }
    const std::optional<MathFunction> fast = FastFunction(node.value);
    if (!fast || node.second != 1 || !compiler_.IsBuiltinFunction(name, 1))
      return compiler_.EmitCall(operands, block, to);
    const uint32_t attempt = compiler_.position();
    compiler_.Emit({.op = Opcode::kTryMath,
                    .a = to,
                    .b = operands[1],
                    .c = static_cast<int32_t>(*fast)});
    compiler_.EmitCall(operands, block, to);
    compiler_.code().instructions[attempt].n =
        compiler_.position() - attempt - 1;
  }

  // Emits code that jumps to `target` if the node's truth equals `sense`.
  void Branch(const ExprNode& node, bool sense, Label& target) {
    CheckStack();
    Poll();
    if (node.kind == ExprNode::kAnd || node.kind == ExprNode::kOr) {
      const bool decisive = node.kind == ExprNode::kOr;
      Label decided;
      Branch(first(node), decisive, sense == decisive ? target : decided);
      Branch(second(node), sense, target);
      return compiler_.Bind(decided);
    }
    if (node.kind == ExprNode::kLiteral && node.value.is_small_int()) {
      if ((node.value.small_int() != 0) != sense) return;
      return compiler_.EmitJump({.op = Opcode::kJump}, target);
    }
    const bool is_not = node.kind == ExprNode::kUnary &&
                        node.op == Operator::kNot && !traits(node).is_constant;
    if (is_not && IsLogical(first(node))) {
      return Branch(first(node), !sense, target);
    }
    compiler_.MaybeEmitPoll();
    const Temporaries scratch(compiler_);
    Instruction jump{.op = Opcode::kJumpIf, .n = sense, .c = is_not};
    if (const std::optional<Comparison> comparison = ComparisonFor(node)) {
      jump.op = comparison->jump;
      jump.n = sense != comparison->is_negated;
      // Nothing is numerically equal to the empty string.
      if (jump.op == Opcode::kJumpIfEqual && IsEmptyLiteral(second(node)))
        jump.op = Opcode::kJumpIfSame;
      jump.b = EvaluateFirst(node, scratch[0]);
      jump.c = EvaluateSecond(node, jump.b, scratch[0]);
    } else {
      jump.b = Evaluate(is_not ? first(node) : node, scratch[0],
                        /*ignores_spelling=*/true);
    }
    // In a script, tclsh drops a `!` and inverts the jump, so a bad operand is
    // reported as a bad condition.
    if (is_not && is_inlined()) {
      jump.n = !sense;
      jump.c = 0;
    }
    compiler_.EmitJump(jump, target);
  }

  Compiler& compiler_;
  const bool is_in_source_;
  ExprTree tree_;
  Vector<Traits> traits_;
  bool is_valid_ = false;
};

}  // namespace

void Compiler::CompileExpression(std::string_view expression, Operand to) {
  ExprCompiler(*this, expression, placeholders_.empty()).CompileValue(to);
}

void Compiler::CompileCondition(std::string_view expression, bool sense,
                                Label& target) {
  ExprCompiler(*this, expression).CompileCondition(sense, target);
}

}  // namespace tcl
