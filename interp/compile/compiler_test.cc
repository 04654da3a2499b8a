// Checks the compiler's output by comparing its disassembly.
#include <gtest/gtest.h>

#include <string>

#include "interp/compile/compile.h"

namespace tcl {
namespace {

// Treats every name as the built-in command of that name.
class PlainResolver final : public CommandResolver {
 public:
  bool MayBeInlined(std::string_view name) override { return MayInline(name); }
  Value Literal(std::string_view text) override { return Value(text); }
  Builtin FindBuiltin(std::string_view name, size_t /*arg_count*/) override {
    return {name, command_.get()};
  }
  Builtin FindSubcommand(std::string_view /*ensemble*/,
                         std::string_view /*subcommand*/,
                         size_t /*arg_count*/) override {
    return {};
  }

 private:
  const Ref<RefCounted> command_ = New<RefCounted>();
};

// Returns a newline and the disassembly of `source`. A procedure is compiled
// with one parameter, x.
std::string Listing(std::string_view source,
                    CodeKind kind = CodeKind::kProcedure) {
  Budget budget;
  const Budget::Scope scope(&budget);
  PlainResolver resolver;
  const Value x("x");
  const Args parameters(&x, kind == CodeKind::kProcedure ? 1 : 0);
  return "\n" +
         std::string(
             Compile(source, kind, parameters, {}, resolver)->Disassemble());
}

TEST(Compiler, ArithmeticUsesLocalsInPlace) {
  EXPECT_EQ(Listing("set y [expr {$x * 0x10 + -1}]; return $y"), R"(
0 Multiply t2 $x '16'
1 Add $y t2 '-1'
2 Return 1 $y
3 Return 0 t1
)");
}

// docs/design.md shows these two listings.
TEST(Compiler, ACallAndItsProcedureEachTakeOneInstruction) {
  EXPECT_EQ(Listing("square 12", CodeKind::kTopLevel), R"(
0 Call t1 ('square' '12') t3 2
1 Return 0 t1
)");
  EXPECT_EQ(Listing("expr {$x * $x}"), R"(
0 Multiply t1 $x $x
1 Return 0 t1
)");
}

TEST(Compiler, ALoopTakesOneJumpPerIteration) {
  EXPECT_EQ(Listing("while {$x < 9} {incr x}"), R"(
0 Jump ->3
1 TryIncr _ $x _ '1'
2 CallBuiltin _ ('incr' 'x') t3 2
3 JumpIfLess $x '9' ->1
4 Move t1 ''
5 Return 0 t1
)");
}

TEST(Compiler, ALocalIsCopiedIfALaterWordCouldChangeIt) {
  EXPECT_EQ(Listing("f $x [g] $x"), R"(
0 Move t4 $x
1 Call t3 ('g') t6 1
2 Call t1 ('f' t4 t3 $x) t5 4
3 Return 0 t1
)");
}

TEST(Compiler, ATryTakesOneJumpWhenNothingFails) {
  EXPECT_EQ(Listing("try {f} on error y {g}; list"), R"(
0 Call _ ('f') t4 1
1 Jump ->10
2 JumpIfRaised '1' '' ->4
3 Reraise _
4 Hold t2 _
5 ReadHeld $y t2 _
6 Call _ ('g') t4 1
7 Clear t2 1
8 Jump ->10
9 Reraise t2
10 MakeList t1 ()
11 Return 0 t1
)");
}

TEST(Compiler, AnUnbracedExpressionOnNumbersIsNotCompiledAtRunTime) {
  EXPECT_EQ(Listing("expr $x + 1"), R"(
0 Move t3 $x
1 JumpIfNotNumber t3 ->4
2 Add t1 t3 '1'
3 Jump ->6
4 Join t2 (t3 ' ' '+' ' ' '1')
5 Eval t1 t2 1
6 Return 0 t1
)");
}

TEST(Compiler, OutsideAProcedureVariablesGoByName) {
  EXPECT_EQ(Listing("expr {$x + $a(k)}", CodeKind::kScript), R"(
0 Load t1 @x
1 LoadElement t2 @a 'k'
2 Add t1 t1 t2
3 Return 0 t1
)");
}

TEST(Compiler, LongStraightCodeGetsAJumpAtWhichItCanBeStopped) {
  std::string source;
  for (int i = 0; i < 40; ++i) source += "set y $x\n";
  EXPECT_NE(Listing(source).find("\n31 Jump ->32\n"), std::string::npos);
}

TEST(Compiler, TheHostsOwnScriptCallsEveryCommand) {
  EXPECT_EQ(Listing("if 1 {}", CodeKind::kTopLevel), R"(
0 Call t1 ('if' '1' '') t4 3
1 Return 0 t1
)");
}

TEST(Compiler, ASyntaxErrorIsRaisedWhenItIsReached) {
  EXPECT_EQ(Listing("f; g {"), R"(
0 Call _ ('f') t2 1
1 Fail 'missing close-brace' _ _
2 Return 0 t1
)");
}

}  // namespace

}  // namespace tcl
