// Parses Tcl expressions into syntax trees. Runs no Tcl code.
#ifndef INTERP_PARSE_EXPR_PARSER_H_
#define INTERP_PARSE_EXPR_PARSER_H_

#include <cstdint>
#include <string_view>

#include "interp/parse/operator.h"
#include "interp/parse/parser.h"
#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

// Nodes refer to each other by their index in ExprTree::nodes, in which each
// node comes after its operands.
struct ExprNode {
  enum Kind : uint8_t {
    kLiteral,  // A bare number or boolean: `value`, which keeps its spelling.
    kWord,     // Braces, quotes, a variable or a script: the kWord `first` in
               // ExprTree::tokens.
    kUnary,    // `op` `first`
    kBinary,   // `first` `op` `second`
    kAnd,      // `first` && `second`
    kOr,       // `first` || `second`
    kChoice,   // `first` ? `second` : `third`
    kCall,     // The function named `value`. Its `second` arguments start at
               // `first` in ExprTree::arguments.
  };

  Kind kind = kLiteral;
  Operator op = Operator::kAdd;
  uint32_t first = 0;
  uint32_t second = 0;
  uint32_t third = 0;
  Value value;
};

struct ExprTree {
  Vector<ExprNode> nodes;
  Vector<uint32_t> arguments;
  Tokens tokens;
  uint32_t root = 0;
};

// A syntax error, worded as tclsh words it.
struct ExprError {
  String message;
  List code;          // errorCode.
  String error_info;  // The text to append to errorInfo. Starts with a newline.
};

// Returns false and sets `error` on a syntax error. The tree points into
// `source`, which must outlive it.
bool ParseExpr(std::string_view source, ExprTree* tree, ExprError* error);

}  // namespace tcl

#endif  // INTERP_PARSE_EXPR_PARSER_H_
