// Tests what is visible only through the C++ API: pausing, limits and memory.
#include "interp/interpreter.h"

#include <gtest/gtest.h>

#include <string>
#include <thread>

#include "interp/testing/test_host.h"

namespace tcl {
namespace {

using std::chrono::milliseconds;

class InterpreterTest : public testing::Test {
 protected:
  Outcome Eval(std::string_view script,
               Clock::duration limit = Interpreter::kForever) {
    interpreter_.RunToEnd(Job(script), limit);
    return outcome_;
  }
  Interpreter::Job Job(std::string_view script) {
    return [this, script](Evaluator& evaluator) {
      outcome_ = evaluator.Eval(script);
    };
  }

  static constexpr size_t kMemoryLimit = size_t{32} << 20;
  TestHost host_;
  Interpreter interpreter_{&host_, {.memory_bytes = kMemoryLimit}};
  Outcome outcome_;
};

TEST_F(InterpreterTest, AnErrorAtTopLevelShowsEachEnclosingCommand) {
  const Outcome outcome = Eval("\nset a [error boom {} {MY CODE}]");
  EXPECT_EQ(outcome.error_info,
            "boom\n    while executing\n\"error boom {} {MY CODE}\"\n"
            "    invoked from within\n\"set a [error boom {} {MY CODE}]\"");
  EXPECT_EQ(outcome.error_code, (std::vector<std::string>{"MY", "CODE"}));
  EXPECT_EQ(outcome.error_line, 2);
}

TEST_F(InterpreterTest, TextGoesOutAsValidUtf8) {
  EXPECT_EQ(Eval("list \\ud800 [string length \\U1F600] \x80").result,
            "\uFFFD 1 \u20AC");
}

TEST_F(InterpreterTest, AJobGoesOnInAnotherThreadFromInsideACoroutine) {
  interpreter_.Start(
      Job("coroutine c apply {{} {while {[incr i] < 3000000} {}; set i}}"));
  int slices = 0;
  for (Progress progress{Progress::kPreempted};
       progress.state != Progress::kDone; ++slices) {
    std::thread([&] {
      progress = interpreter_.Resume(Clock::duration(0));
    }).join();
  }
  EXPECT_GT(slices, 1);
  EXPECT_EQ(outcome_.result, "3000000");
}

TEST_F(InterpreterTest, ASleepingJobTellsWhenToResumeItAndCanBeInterrupted) {
  interpreter_.Start(Job("puts -nonewline before; after 3600000"));
  const Progress progress = interpreter_.Resume();
  ASSERT_EQ(progress.state, Progress::kWaiting);
  EXPECT_GT(progress.wake_time, Clock::now() + std::chrono::minutes(30));
  EXPECT_EQ(host_.output(), "before");
  interpreter_.Interrupt();
  EXPECT_EQ(interpreter_.Resume().state, Progress::kDone);
  EXPECT_EQ(outcome_.stop, Stop::kInterrupted);
}

TEST_F(InterpreterTest, DeletingAnInterpreterStopsItsPausedJob) {
  {
    Interpreter doomed(&host_, Limits{});
    doomed.Start(Job("coroutine c while 1 {}"));
    ASSERT_EQ(doomed.Resume(milliseconds(1)).state, Progress::kPreempted);
  }
  EXPECT_EQ(outcome_.stop, Stop::kInterrupted);
}

TEST_F(InterpreterTest, NoScriptCanEvadeTheTimeLimit) {
  for (const char* script : {
           "while 1 {}",
           "while 1 {catch {while 1 {}}}",
           "try {while 1 {}} finally {while 1 {}}",
           "proc p {} {tailcall p}; p",
           "time {} 2000000000",
           "trace add variable v write {while 1 {};#}; set v 1",
           "after 3600000",
       }) {
    EXPECT_EQ(Eval(script, milliseconds(20)).stop, Stop::kTimeLimit) << script;
    EXPECT_EQ(Eval("info level").result, "0") << script;
  }
}

TEST_F(InterpreterTest, NoScriptCanEvadeTheMemoryLimit) {
  for (const char* body : {
           "set s x; while 1 {catch {append s $s}}",
           "string repeat x 2000000000",
           "lrepeat 400000000 x",
           "while 1 {set a([incr i]) {}}",
           "set l x; for {set i 0} {$i < 64} {incr i} {set l [list $l $l]}; "
           "string length $l",
           "interp recursionlimit {} 1000000000; proc p {} {p}; p",
           "proc q {} {eval q}; q",
           "eval [string repeat {[} 2000000]",
           "expr [string repeat - 2000000]1",
       }) {
    EXPECT_EQ(Eval(std::string("apply {{} {") + body + "}}").stop,
              Stop::kMemoryLimit)
        << body;
    EXPECT_LT(interpreter_.memory_used(), kMemoryLimit / 32) << body;
  }
}

TEST_F(InterpreterTest, AFullSessionCanStillReadAndUnset) {
  ASSERT_EQ(
      Eval("set kept yes; set l {}; while 1 {set l [list [incr i] $l]}").stop,
      Stop::kMemoryLimit);
  EXPECT_EQ(Eval("string toupper $kept").result, "YES");
  // The list is nested far too deeply to be freed by recursion.
  EXPECT_EQ(Eval("unset l").code, 0);
  EXPECT_LT(interpreter_.memory_used(), kMemoryLimit / 32);
}

TEST_F(InterpreterTest, ADeeplyNestedListPrints) {
  EXPECT_EQ(
      Eval("set l x; time {set l [list $l]} 200000; string length $l").result,
      "1");
}

TEST_F(InterpreterTest, ExitEndsOnlyTheEvaluation) {
  EXPECT_EQ(Eval("set a 1; apply {{} {catch {exit 3}}}; set a 2").exit_status,
            3);
  EXPECT_EQ(Eval("set a").result, "1");
}

TEST_F(InterpreterTest, InterpretersShareNoState) {
  Eval("set tcl_precision 3; set env(A) 1; rename set {}; cd /");
  Interpreter other(&host_, Limits{});
  other.RunToEnd(
      Job("list [expr {1/3.}] [info exists env(A)] [set a 1] [pwd]"));
  EXPECT_EQ(outcome_.result, "0.3333333333333333 0 1 /tmp");
}

TEST(Limits, AnErrorCodeOfSharedWordsIsNotCopiedOut) {
  TestHost host;
  Interpreter interpreter(&host, {.memory_bytes = size_t{64} << 20});
  Outcome outcome;
  interpreter.RunToEnd([&](Evaluator& evaluator) {
    outcome =
        evaluator.Eval("throw [lrepeat 400 [string repeat a 2000000]] oops");
  });
  EXPECT_EQ(outcome.stop, Stop::kMemoryLimit);
}

// If a hash only multiplied by the golden ratio, these keys would all fall in
// one bucket, and filling the dict would take many minutes.
TEST(Limits, ChosenKeysDoNotCollide) {
  TestHost host;
  Interpreter interpreter(&host, {});
  Outcome outcome;
  interpreter.RunToEnd(
      [&](Evaluator& evaluator) {
        outcome = evaluator.Eval(R"(
          for {set i 1; set d {}} {[dict size $d] < 500000} {incr i} {
            set key [expr {wide($i * 0xF1DE83E19937733D)}]
            if {abs($key) < 2**62} {dict set d $key 1}
          })");
      },
      std::chrono::seconds(60));
  EXPECT_EQ(outcome.result, "");
}

}  // namespace

}  // namespace tcl
