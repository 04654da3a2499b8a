// Recognises the expressions that one TryFormula instruction can evaluate.
#ifndef INTERP_COMPILE_FORMULA_H_
#define INTERP_COMPILE_FORMULA_H_

#include "interp/compile/bytecode.h"
#include "interp/compile/compiler.h"
#include "interp/parse/expr_parser.h"
#include "interp/value/memory.h"

namespace tcl {

// Returns the steps for `node` if it is a sum of products of a few locals and
// numbers. Otherwise returns an empty vector.
Vector<FormulaStep> AsFormula(const ExprTree& tree, const ExprNode& node,
                              Compiler& compiler);

}  // namespace tcl

#endif  // INTERP_COMPILE_FORMULA_H_
