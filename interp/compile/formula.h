// Finds the expressions that TryFormula can work out in one go.
#ifndef INTERP_COMPILE_FORMULA_H_
#define INTERP_COMPILE_FORMULA_H_

#include "interp/compile/bytecode.h"
#include "interp/compile/compiler.h"
#include "interp/parse/expr_parser.h"
#include "interp/value/memory.h"

namespace tcl {

// The steps of `node`, if it is a sum of products of a few locals and numbers;
// or else none.
Vector<FormulaStep> AsFormula(const ExprTree& tree, const ExprNode& node,
                              Compiler& compiler);

}  // namespace tcl

#endif  // INTERP_COMPILE_FORMULA_H_
