// Tests that snapshots and frames of changes restore a session faithfully, stay
// small, and are rejected when damaged.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <libdeflate.h>

#include <cstring>
#include <string>
#include <vector>

#include "interp/interpreter.h"
#include "interp/snapshot/test_subject.h"
#include "interp/testing/test_host.h"
#include "interp/testing/test_session.h"

namespace tcl {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string Summary(const Outcome& outcome) {
  return std::to_string(outcome.code) + " " + outcome.result + "\n" +
         outcome.error_info;
}

// Runs the same random steps in three sessions. `original` is never restored.
// `imported` is replaced by its own snapshot after each step. `durable` saves
// its changes after each step, and is periodically reloaded from them.
TEST(Snapshot, RestoredSessionsBehaveAsTheOriginal) {
  const char* asked = std::getenv("SNAPSHOT_ROUNDS");
  const int rounds = asked != nullptr ? std::stoi(asked) : 12;
  constexpr int kSteps = 250;
  Subject generator;
  generator.Run(ReadFile("steps.tcl"));
  for (int round = 1; round <= rounds; ++round) {
    generator.Run("expr {srand(" + std::to_string(round * 7919) + ")}");
    Subject original;
    Subject imported;
    Subject durable;
    std::string history;
    for (int i = 0; i < kSteps; ++i) {
      const std::string step = i == 0
                                   ? "expr {srand(1)}; interp bgerror {} list"
                                   : generator.Run("step");
      history += step + "\n";
      const std::string wanted = Summary(original.Eval(step));
      ASSERT_EQ(Summary(imported.Eval(step)), wanted) << history;
      ASSERT_EQ(Summary(durable.Eval(step)), wanted) << history;
      ASSERT_EQ(imported.Import(imported.Export()).result, "") << history;
      durable.Commit();
      if (i % 25 == 24) {
        ASSERT_EQ(durable.Reloaded()->Describe(), original.Fork()->Describe())
            << history;
      }
      if (i % (round * 3) == 0) durable.Reload();
    }
    ASSERT_EQ(imported.Describe(), original.Describe()) << history;
  }
}

// Each step runs alone between two saves, so that no other step can hide a
// failure to set the dirty flag.
TEST(Snapshot, EachKindOfChangeIsSavedByItself) {
  for (const char* step : {"expr {rand()}",
                           "info script x",
                           "set tcl_precision 5",
                           "namespace unknown ::list",
                           "namespace path ::shop",
                           "namespace eval new {}",
                           "namespace delete shop",
                           "catch {apply {{} {error x}}}",
                           "proc new {} {}",
                           "rename sell {}",
                           "counter bump",
                           "Counter new 1",
                           "counter destroy",
                           "guest eval {set a 1}",
                           "set element 9",
                           "array nextelement table s-1-table",
                           "unset env",
                           "set ::tcl::zlib::mine 1",
                           "proc ::tcl::prefix::mine {} {}",
                           "upvar 0 ::tcl::binary::v link",
                           "rename lrepeat {}",
                           "set tcl_version",
                           "shop x sell 3"}) {
    Subject durable;
    durable.Run(ReadFile("format1.tcl"));
    durable.Describe();
    durable.Commit();
    durable.Run(step);
    durable.Commit();
    const auto loaded = durable.Reloaded();
    const char* hidden =
        "list [expr {rand()}] [array nextelement table s-1-table]";
    EXPECT_EQ(loaded->Run(hidden), durable.Run(hidden)) << step;
    EXPECT_EQ(loaded->Describe(), durable.Describe()) << step;
  }
}

TEST(Snapshot, ChangesThroughAChildsOwnCommandAreSaved) {
  constexpr char kSettings[] =
      "list [c recursionlimit] [c limit commands -value] [c limit time "
      "-granularity] "
      "[c issafe] [c debug -frame] [c bgerror] [lsort [c hidden]] [lsort [c "
      "aliases]]";
  for (const char* step :
       {"c recursionlimit 77", "c limit commands -value 99999",
        "c limit time -granularity 7", "c marktrusted", "c debug -frame 1",
        "c bgerror list", "c hide lsort", "c expose pwd", "c alias up list"}) {
    Subject durable;
    durable.Run("interp create -safe c");
    const std::string before = durable.Run(kSettings);
    durable.Commit();
    durable.Cost(step);
    const std::string loaded = durable.Reloaded()->Run(kSettings);
    EXPECT_NE(loaded, before) << step;
    EXPECT_EQ(loaded, durable.Run(kSettings)) << step;
  }
}

TEST(Snapshot, Format1StillOpens) {
  Subject made;
  made.Run(ReadFile("format1.tcl"));
  Subject opened;
  ASSERT_EQ(opened.Import(ReadFile("format1.snapshot")).result, "");
  EXPECT_EQ(opened.Describe(), made.Describe());
  EXPECT_EQ(
      opened.Run(
          "package require late; update; set element 5\n"
          "list [counter again] [guest eval shout hi] [shop tea sell 2] "
          "$table(a) "
          "[backwards {1 2}] $was_idle $was_due [expr {int(rand() * 1000)}]"),
      "6! HI 2 5 {2 1} 1 1 524");
}

TEST(Snapshot, DeepAndSharedValuesStaySmall) {
  Subject subject;
  subject.Run(R"(set deep x; set halves x; set text [string repeat x 100000]
      for {set i 0} {$i < 300000} {incr i} {set deep [list $deep]}
      for {set i 0} {$i < 99} {incr i} {set halves [list $halves $halves]; set t($i) $text}
      file mkdir /tmp/a
      for {set i 0} {$i < 50000} {incr i} {
        file mkdir /tmp/b; file rename /tmp/a /tmp/b/a; file rename /tmp/b /tmp/a
      })");
  const auto copy = subject.Fork();
  EXPECT_LT(copy->memory_used(), subject.memory_used() * 11 / 10);
  EXPECT_EQ(copy->Run("lindex $halves [lrepeat 99 1]"), "x");
  EXPECT_EQ(copy->Run("lindex $deep [lrepeat 300000 0]"), "x");
  subject.Commit();
  EXPECT_LT(subject.Cost("set halves [list $halves $halves]; list"), 10000);
  EXPECT_EQ(subject.Reloaded()->Run("lindex $halves [lrepeat 100 1]"), "x");
}

TEST(Snapshot, WhatCannotBeSavedIsNamed) {
  Subject subject;
  subject.Run(R"(coroutine c yield; open /tmp/f w; zlib stream gzip; set kept 1
      namespace export c; namespace eval n {namespace import ::c}
      interp create child; child eval {coroutine d yield})");
  std::string snapshot;
  EXPECT_EQ(subject.TryExport(&snapshot).result,
            "the session holds what cannot be saved: coroutine \"::c\", "
            "zlib stream \"::tcl::zlib::streamcmd_1\", channel \"file3\", "
            "coroutine \"::d\" in interpreter \"child\"");
  EXPECT_EQ(subject.Commit().unsaved.size(), 4);
  EXPECT_EQ(
      subject.Reloaded()->Run(
          "list $kept [info commands c] [info commands n::*] [chan names]"),
      "1 {} {} {stdin stdout stderr}");
  subject.Run("c; close file3; tcl::zlib::streamcmd_1 close");
  EXPECT_THAT(subject.Commit().unsaved,
              ElementsAre("coroutine \"::d\" in interpreter \"child\""));
}

TEST(Snapshot, ASuspendedCoroutinesWritesAreSaved) {
  Subject subject;
  subject.Run(
      "coroutine c apply {{} {global n; upvar #0 t(k) e; while 1 {incr n; incr "
      "e; yield}}}");
  for (int i = 0; i < 3; ++i) subject.Cost("c");
  EXPECT_EQ(subject.Reloaded()->Run("list $n $t(k)"), "4 4");
}

TEST(Snapshot, AClientsCommandsAreLeftOut) {
  Subject subject;
  subject.Run("proc mine {} {return own}");
  subject.Do([](Evaluator& evaluator) {
    const std::string_view names[] = {"mine", "puts", "new"};
    return evaluator.DefineCommands(CommandSetId{1}, names);
  });
  subject.Run("rename mine moved");
  EXPECT_EQ(
      subject.Fork()->Run(
          "puts x; list [mine] [info commands new] [info commands moved]"),
      "own {} {}");
}

TEST(Snapshot, SmallChangesBesideMuchStateAreSmall) {
  Subject subject;
  subject.Run(
      R"(set text [string repeat x 1000000]; set f [open /tmp/f w]; puts $f $text; close $f
      for {set i 0} {$i < 20000} {incr i} {
        set v$i $i; set t($i) $i; lappend l $i; dict set d $i [list a $i]; proc p$i {} {}
      })");
  subject.Commit();
  for (int pass = 0; pass < 2; ++pass) {
    for (const char* step :
         {"incr v7", "set new[incr n] 1", "incr t(7)", "unset t([incr n])",
          "append text y", "lappend l x", "lset l 9999 [incr n]",
          "set l [lreplace $l 0 0]; list", "dict set d 9999 [incr n]",
          "dict unset d [incr n]", "proc p7 {} [incr n]",
          "set f [open /tmp/f a]; puts $f x; close $f"}) {
      // The first use after a load may parse the value from its string, and so
      // cost more.
      subject.Cost(step);
      EXPECT_LT(subject.Cost(step), 300) << step;
    }
    const char* reading =
        "list $v7 $t(7) [llength $l] [dict get $d 999] [string length $text] "
        "[p9]";
    subject.Cost(reading);
    EXPECT_EQ(subject.Cost(reading), 0);
    subject.Reload();
  }
}

TEST(Snapshot, FramesDoNotPileUp) {
  Subject subject;
  for (int i = 0; i < 5000; ++i) subject.Cost("incr n");
  EXPECT_LT(subject.frames.size(), 1500);
  EXPECT_EQ(subject.Reloaded()->Run("set n"), "5000");
}

TEST(Snapshot, AFullSessionCanBeSavedLoadedAndEmptied) {
  Subject subject({.memory_bytes = size_t{4} << 20});
  subject.Commit();
  EXPECT_EQ(
      subject.Eval("namespace eval n {while 1 {proc p[incr i] {a b} {}}}").stop,
      Stop::kMemoryLimit);
  subject.Commit();
  subject.Reload();
  subject.Cost("set n::i");
  subject.Cost("for {set i 1} {$i < 9000} {incr i} {rename n::p$i {}}");
  subject.Cost("namespace delete n");
  EXPECT_EQ(subject.Run("string length [string repeat x 2000000]"), "2000000");
}

TEST(Snapshot, SavingAFullSessionLeavesItRoomToWork) {
  Subject subject({.memory_bytes = size_t{48} << 20});
  subject.Commit();
  EXPECT_EQ(subject.Eval("while 1 {namespace eval n[incr n] {}}").stop,
            Stop::kMemoryLimit);
  subject.Commit();
  for (const char* step : {"set n", "list", "namespace delete n1", "unset n"})
    subject.Cost(step);
  EXPECT_EQ(subject.Eval("string repeat x 4000000").stop, Stop::kMemoryLimit);
}

TEST(Snapshot, ImportObeysTheMemoryLimit) {
  Subject large;
  large.Run("set text [string repeat x 1000000]; list");
  EXPECT_EQ(Subject({.memory_bytes = 1100000}).Import(large.Export()).code, 0);
  Subject small({.memory_bytes = 900000});
  EXPECT_EQ(small.Import(large.Export()).stop, Stop::kMemoryLimit);
  EXPECT_EQ(small.Run("info exists text"), "0");
}

TEST(Snapshot, EveryCutAndEveryFlippedByteIsRefused) {
  Subject subject;
  subject.Run("set a {1 2}; proc p {} {}");
  const std::string whole = subject.Export();
  for (size_t i = 0; i < whole.size(); ++i) {
    std::string flipped = whole;
    flipped[i] ^= 0x10;
    for (const std::string& bad : {whole.substr(0, i), flipped}) {
      EXPECT_THAT(subject.Import(bad).error_code,
                  ElementsAre("TCLEVAL", "SNAPSHOT", "INVALID"));
    }
  }
  std::string newer = whole;
  ++newer[8];
  EXPECT_THAT(subject.Import(newer).result,
              HasSubstr("newer than this release"));
  EXPECT_THAT(subject.Import(whole + "x").result,
              HasSubstr("bytes after its end"));
  subject.Commit();
  subject.Cost("set a 1");
  EXPECT_THAT(subject.Import(subject.frames.back()).result,
              HasSubstr("only a part"));
}

// No script can make a constructor or destructor that has no body, but an
// edited snapshot can.
TEST(Snapshot, AConstructorOrDestructorWithoutABodyIsRefused) {
  // The type of a method, in zigzag encoding.
  constexpr char kNone = 0;
  constexpr char kProcedure = 2;
  constexpr char kForward = 4;
  for (const std::string_view name : {"<constructor>", "<destructor>"}) {
    for (const char type : {kNone, kForward}) {
      Subject subject;
      subject.Run("oo::class create C {constructor {} list; destructor list}");
      std::string snapshot = subject.Export();
      // After a method's name come two integers, each with the tag 0: whether
      // it is exported, and its type.
      const std::string method =
          std::string(name) + std::string(3, '\0') + kProcedure;
      const size_t start = snapshot.find(method);
      ASSERT_NE(start, snapshot.npos);
      snapshot[start + method.size() - 1] = type;
      const size_t checked = snapshot.size() - sizeof(uint32_t);
      const uint32_t crc = libdeflate_crc32(0, snapshot.data(), checked);
      std::memcpy(&snapshot[checked], &crc, sizeof crc);
      EXPECT_THAT(subject.Import(snapshot).result, HasSubstr("has no body"))
          << name;
    }
  }
}

TEST(Snapshot, ALoadCanFailAtEachAllocation) {
  const std::string snapshot = ReadFile("format1.snapshot");
  for (size_t place = 0;; ++place) {
    TestHost host;
    TestSession session(&host);
    const Outcome outcome = session.Attempt(
        [&](Evaluator& evaluator) {
          return evaluator.Load({&snapshot, 1});
        },
        {TestSession::Fault::kAllocation, place});
    const bool fault_fired = session.fault_fired();
    ASSERT_EQ(session.Eval("expr {6 * 7}").result, "42") << place;
    ASSERT_EQ(session.Close(), 0) << place;
    if (fault_fired) continue;
    ASSERT_EQ(outcome.code, 0);
    ASSERT_GT(place, 1000);
    break;
  }
}

}  // namespace
}  // namespace tcl
