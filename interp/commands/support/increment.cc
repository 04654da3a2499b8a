#include "interp/commands/support/increment.h"

#include "interp/value/number.h"
#include "interp/vm/arithmetic.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

Code CheckSummand(Interp& in, const Value& value) {
  int unused = 0;
  return Classify(value) == NumberKind::kDouble ? GetInt(in, value, &unused)
                                                : CheckInteger(in, value);
}

}  // namespace

Code Increment(Interp& in, Value& target, Args operands) {
  const Value old = target ? target : Value::Int(0);
  const Value amount = operands.empty() ? Value::Int(1) : operands[0];
  // An operand that is not a number at all is reported before one that is a
  // number but not an integer.
  if (Classify(old) == NumberKind::kNone ||
      Classify(amount) != NumberKind::kNone) {
    TCL_TRY(CheckSummand(in, old));
  }
  if (CheckSummand(in, amount) != kOk) {
    in.AddErrorInfo("\n    (reading increment)");
    return kError;
  }
  return ApplyBinary(in, Operator::kAdd, old, amount, &target);
}

}  // namespace tcl
