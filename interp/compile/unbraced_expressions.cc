// Compiles an expression that is not in braces, such as `expr $a + [f]`.
//
// Its text is known only at run time, and would have to be compiled each time.
// But the values in it are nearly always numbers, and a number means the same
// as text and as an operand. So the code checks for that, and then runs the
// expression as if it had been braced.
#include <algorithm>
#include <optional>

#include "interp/compile/compiler.h"
#include "interp/parse/expr_parser.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

constexpr size_t kMaxSubstitutions = 16;

// Whether a number that is written next to `c` stays a token of its own.
bool Separates(char c) {
  return IsSpace(c) || std::string_view("+-*/%()<>=!&|^~?:,").find(c) !=
                           std::string_view::npos;
}

// Whether the expression compares strings. In text, the sign of a number is an
// operator, and so changes its spelling.
bool UsesSpelling(const ExprNode& node) {
  return node.kind == ExprNode::kBinary && node.op >= Operator::kStringEqual &&
         node.op <= Operator::kNotIn;
}

// Returns the text of `parts` with $a, $b and so on for its substitutions, if
// that is an expression which means the same whenever they are numbers.
std::optional<String> AsBraced(const Parts& parts) {
  String text;
  char name = 'a';
  for (const Part& part : parts) {
    if (part.token == nullptr) {
      if (part.text.find_first_of("$[\"{\\") != part.text.npos ||
          (!part.text.empty() && text.ends_with('}') &&
           !Separates(part.text[0]))) {
        return std::nullopt;
      }
      text += part.text;
    } else if (part.token->kind == Token::kBackslash ||
               name == 'a' + kMaxSubstitutions ||
               (!text.empty() && !Separates(text.back()))) {
      return std::nullopt;
    } else {
      text += {'$', '{', name++, '}'};
    }
  }
  ExprTree tree;
  ExprError error;
  if (name == 'a' || !ParseExpr(text, &tree, &error) ||
      std::any_of(tree.nodes.begin(), tree.nodes.end(), UsesSpelling)) {
    return std::nullopt;
  }
  return text;
}

}  // namespace

void Compiler::CompileUnbracedExpression(const Parts& parts, Operand to) {
  const Temporaries text(*this);
  const Instruction evaluate{
      .op = Opcode::kEval, .n = 1, .a = to, .c = text[0], .d = 1};
  // A lone substitution is more often a whole expression than a number.
  const std::optional<String> braced =
      parts.size() > 1 ? AsBraced(parts) : std::nullopt;
  if (!braced) {
    EmitMove(text[0], Evaluate(parts, text[0]));
    return Emit(evaluate);
  }
  const int outside = temporaries_in_use();
  const Temporaries values(*this,
                           std::count(braced->begin(), braced->end(), '$'));
  Vector<Operand> numbers;
  Vector<Operand> pieces;
  for (const Part& part : parts) {
    if (part.token == nullptr) {
      pieces.push_back(Constant(part.text));
      continue;
    }
    numbers.push_back(values[numbers.size()]);
    pieces.push_back(numbers.back());
    CompileSubstitution(*part.token, numbers.back());
  }
  Label as_text;
  Label end;
  for (const Operand number : numbers)
    EmitJump({.op = Opcode::kJumpIfNotNumber, .b = number}, as_text);
  {
    const ScopedValue inside(placeholders_, numbers);
    CompileExpression(*braced, to);
  }
  // An operator such as && may have skipped some of them.
  if (braced->find_first_of("&|?") != String::npos) EmitClearDownTo(outside);
  EmitJump({.op = Opcode::kJump}, end);
  Bind(as_text);
  Emit({.op = Opcode::kJoin,
        .a = text[0],
        .b = static_cast<int32_t>(OperandList(pieces)),
        .c = static_cast<int32_t>(pieces.size())});
  Emit(evaluate);
  Bind(end);
}

}  // namespace tcl
