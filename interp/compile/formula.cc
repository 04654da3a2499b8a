#include "interp/compile/formula.h"

#include <algorithm>
#include <optional>

#include "interp/value/number.h"

namespace tcl {
namespace {

using Kind = FormulaStep::Kind;

// A single operator is just as fast without TryFormula.
constexpr size_t kFewestOperands = 3;
constexpr int kMostOperators = 16;

// Flattens an expression tree into FormulaSteps. Each Read method returns false
// if the node does not have the required shape.
class FormulaReader {
 public:
  FormulaReader(const ExprTree& tree, Compiler& compiler)
      : tree_(tree), compiler_(compiler) {}

  bool ReadSum(const ExprNode& node) {
    if (!Is(node, Operator::kAdd) && !Is(node, Operator::kSubtract))
      return ReadProduct(node, Kind::kPlus);
    return ++operators_ <= kMostOperators && ReadSum(tree_.nodes[node.first]) &&
           ReadProduct(tree_.nodes[node.second],
                       node.op == Operator::kAdd ? Kind::kPlus : Kind::kMinus);
  }

  Vector<FormulaStep> steps;

 private:
  static bool Is(const ExprNode& node, Operator op) {
    return node.kind == ExprNode::kBinary && node.op == op;
  }

  bool ReadProduct(const ExprNode& node, Kind sign) {
    if (!Is(node, Operator::kMultiply) && !Is(node, Operator::kDivide))
      return ReadOperand(node, sign);
    return ++operators_ <= kMostOperators &&
           ReadProduct(tree_.nodes[node.first], sign) &&
           ReadOperand(tree_.nodes[node.second], node.op == Operator::kMultiply
                                                     ? Kind::kTimes
                                                     : Kind::kOver);
  }

  bool ReadOperand(const ExprNode& node, Kind kind) {
    const bool follows_integer = std::exchange(last_was_integer_, false);
    if (node.kind == ExprNode::kWord) {
      const std::optional<Operand> local =
          compiler_.AsLocal(PartsOf(tree_.tokens[node.first]));
      if (local) steps.push_back({kind, *local});
      return local.has_value();
    }
    if (node.kind != ExprNode::kLiteral) return false;
    const NumberKind number = Classify(node.value);
    // An integer literal can be stored as a double, since arithmetic with a
    // double would convert it anyway. Two adjacent integers might be combined
    // by integer arithmetic, so they are rejected.
    last_was_integer_ = number == NumberKind::kInt;
    if (number != NumberKind::kDouble &&
        (!last_was_integer_ || follows_integer))
      return false;
    steps.push_back({static_cast<Kind>(kind + Kind::kTimesNumber), kNoOperand,
                     NearestDouble(node.value)});
    return true;
  }

  const ExprTree& tree_;
  Compiler& compiler_;
  int operators_ = 0;
  bool last_was_integer_ = false;
};

}  // namespace

Vector<FormulaStep> AsFormula(const ExprTree& tree, const ExprNode& node,
                              Compiler& compiler) {
  FormulaReader reader(tree, compiler);
  if (!compiler.has_registers() || !reader.ReadSum(node) ||
      reader.steps.size() < kFewestOperands)
    return {};
  reader.steps.push_back({Kind::kEnd});
  return std::move(reader.steps);
}

}  // namespace tcl
