// The operators of expressions as commands, in ::tcl::mathop.
#include "interp/commands/data/families.h"
#include "interp/parse/operator.h"
#include "interp/value/budget.h"
#include "interp/vm/arithmetic.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

// Applies `op` to `total` and each operand in turn.
Code Fold(Interp& in, Operator op, Value total, Args operands) {
  for (const Value& operand : operands) {
    Poll();
    TCL_TRY(ApplyBinary(in, op, total, operand, &total));
  }
  return in.Ok(std::move(total));
}

template <Operator Op>
Code UnaryCommand(Interp& in, Args args) {
  Value result;
  TCL_TRY(ApplyUnary(in, Op, args[1], &result));
  return in.Ok(std::move(result));
}

template <Operator Op>
Code FoldCommand(Interp& in, Args args) {
  return Fold(in, Op, args[1], args.subspan(2));
}

// With fewer than two operands, the fold starts from `Identity`.
template <Operator Op, int Identity>
Code AssociativeCommand(Interp& in, Args args) {
  if (args.size() > 2) return FoldCommand<Op>(in, args);
  return Fold(in, Op, Value::Int(Identity), args.subspan(1));
}

Code MinusCommand(Interp& in, Args args) {
  return args.size() == 2 ? UnaryCommand<Operator::kNegate>(in, args)
                          : FoldCommand<Operator::kSubtract>(in, args);
}

Code DivideCommand(Interp& in, Args args) {
  if (args.size() > 2) return FoldCommand<Operator::kDivide>(in, args);
  return Fold(in, Operator::kDivide, Value::Double(1), args.subspan(1));
}

// Exponentiation is right-associative.
Code PowerCommand(Interp& in, Args args) {
  size_t next = args.size() - 1;
  Value power = args.size() > 2 ? args[next--] : Value::Int(1);
  for (; next > 0; --next) {
    Poll();
    TCL_TRY(ApplyBinary(in, Operator::kPower, args[next], power, &power));
  }
  return in.Ok(std::move(power));
}

// Whether `op` holds between each operand and the next.
Code Chain(Interp& in, Operator op, Args operands) {
  for (size_t i = 1; i < operands.size(); ++i) {
    Poll();
    Value holds;
    TCL_TRY(ApplyBinary(in, op, operands[i - 1], operands[i], &holds));
    if (holds.small_int() == 0) return in.Ok(false);
  }
  return in.Ok(true);
}

template <Operator Op>
Code ChainCommand(Interp& in, Args args) {
  return Chain(in, Op, args.subspan(1));
}

using enum Operator;

constexpr Builtin kCommands[] = {
    {"tcl::mathop::!", 1, 1, "boolean", UnaryCommand<kNot>},
    {"tcl::mathop::~", 1, 1, "integer", UnaryCommand<kBitNot>},
    {"tcl::mathop::+", 0, kMany, "", AssociativeCommand<kAdd, 0>},
    {"tcl::mathop::*", 0, kMany, "", AssociativeCommand<kMultiply, 1>},
    {"tcl::mathop::&", 0, kMany, "", AssociativeCommand<kBitAnd, -1>},
    {"tcl::mathop::|", 0, kMany, "", AssociativeCommand<kBitOr, 0>},
    {"tcl::mathop::^", 0, kMany, "", AssociativeCommand<kBitXor, 0>},
    {"tcl::mathop::**", 0, kMany, "", PowerCommand},
    {"tcl::mathop::-", 1, kMany, "value ?value ...?", MinusCommand},
    {"tcl::mathop::/", 1, kMany, "value ?value ...?", DivideCommand},
    {"tcl::mathop::%", 2, 2, "integer integer", FoldCommand<kModulo>},
    {"tcl::mathop::<<", 2, 2, "integer shift", FoldCommand<kShiftLeft>},
    {"tcl::mathop::>>", 2, 2, "integer shift", FoldCommand<kShiftRight>},
    {"tcl::mathop::!=", 2, 2, "value value", FoldCommand<kNotEqual>},
    {"tcl::mathop::ne", 2, 2, "value value", FoldCommand<kStringNotEqual>},
    {"tcl::mathop::in", 2, 2, "value list", FoldCommand<kIn>},
    {"tcl::mathop::ni", 2, 2, "value list", FoldCommand<kNotIn>},
    {"tcl::mathop::<", 0, kMany, "", ChainCommand<kLess>},
    {"tcl::mathop::<=", 0, kMany, "", ChainCommand<kLessEqual>},
    {"tcl::mathop::>", 0, kMany, "", ChainCommand<kGreater>},
    {"tcl::mathop::>=", 0, kMany, "", ChainCommand<kGreaterEqual>},
    {"tcl::mathop::==", 0, kMany, "", ChainCommand<kEqual>},
    {"tcl::mathop::eq", 0, kMany, "", ChainCommand<kStringEqual>},
};

void ExportOperators(Interp& /*in*/, Namespace& ns) {
  ns.export_patterns = {Value("*")};
  ++ns.export_epoch;
}

constexpr BuiltinSetup kSetups[] = {{"tcl::mathop", ExportOperators}};

}  // namespace

Family MathOperatorFamily() {
  return {.commands = kCommands, .setups = kSetups};
}

}  // namespace tcl
