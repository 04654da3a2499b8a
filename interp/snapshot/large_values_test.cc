// Tests that the changes to a large value are saved exactly, and at a cost that
// follows the change and not the value.
#include <gtest/gtest.h>

#include <cstdlib>
#include <string>
#include <vector>

#include "interp/snapshot/test_subject.h"
#include "interp/testing/test_session.h"

namespace tcl {
namespace {

// Each value is just large enough to be given an edit log.
constexpr char kSetUp[] = R"(
proc numbers {n} {for {set i 0} {$i < $n} {incr i} {lappend l $i}; set l}
proc pairs {n} {foreach i [numbers $n] {dict set d k$i $i}; set d}
proc take {name} {upvar 1 $name v; return $v[set v {}]}
proc write {position text} {
    set f [open /tmp/f {RDWR CREAT BINARY}]
    if {$text eq ""} {chan truncate $f $position} else {seek $f $position; puts -nonewline $f $text}
    close $f
}
set l [list [numbers 200] [pairs 40] {*}[numbers 200]]
set d [dict create l [numbers 200] d [pairs 40] s [string repeat x 1100] {*}[pairs 40]]
set s [string repeat "a  b " 300]
set b [binary format c* [lrepeat 1200 200]]
set t(k) [numbers 200]
set x {}
write 0 $b
)";

constexpr char kDescribe[] = R"(
set f [open /tmp/f rb]
list $l $d $s $b [array get t] $x [read $f][close $f][unset f])";

constexpr char kSteps[] = R"(
proc random {n} {expr {int(rand() * $n)}}
proc pick {choices} {lindex $choices [random [llength $choices]]}
proc key {} {pick [list l d s k[random 4] k[random 60]]}
proc index {} {pick [list 0 1 [random 4] [random 200] end end+1]}
proc value {} {
    pick [list [random 9] {{}} {{a  b}} \u00e9 \u20ac {[numbers 200]} {[pairs 40]} \
        {[binary format c 255]} {[lindex $l 0]} {[dict get $d l]}]
}
proc edit {} {
    set v [pick {l l l l d d s b t(k) x}]
    set w [pick {d d d d l x}]
    set text [pick {s s b b l x}]
    subst [pick {
        {lappend $v [value]} {lset $v [index] [value]} {lset $v [index] [index] [value]}
        {set $v \[lreplace \[take $v\] [index] [index] [pick [list {} [value]]]\]}
        {set $v \[linsert \[take $v\] [index] [value]\]} {set $v \[lrange \[take $v\] 1 end-1\]}
        {set $v \[lreplace \$$v 3 4\]} {set $v \[lreverse \[take $v\]\]}
        {dict set $w [key] [value]} {dict set $w d [key] [value]} {dict unset $w [key]}
        {dict unset $w d [key]} {dict incr $w [key]} {dict lappend $w [key] [value]}
        {dict append $w [key] [value]} {dict update $w [key] e {lappend e 1}}
        {set $w \[dict remove \[take $w\] [key]\]} {set $w \[dict replace \[take $w\] [key] 1\]}
        {set $w \[dict merge \[take $w\] {[key] 2}\]}
        {append $text [value]} {append $text [value]}
        {set $text \[string replace \[take $text\] [set i [random 999]] $i [value]\]}
        {string length \$$v} {llength \$$v} {dict size \$$v} {set x \$$v} {set x {}}
        {set x \[dict get \$d l\]; dict set d l {}; lappend x 1; dict set d l \[take x\]}
        {foreach i \[numbers 300\] {lset l 5 \$i}}
        {write [random 1500] [pick {x xyz {{}}}]} {write [random 1500] \[string repeat \u00ff 99\]}
    }]
}
proc step {} {
    for {set n [random 6]} {$n >= 0} {incr n -1} {append script [list catch [edit]] \n}
    return $script
})";

TEST(LargeValues, RandomEditsAreSavedExactly) {
  const char* asked = std::getenv("SNAPSHOT_ROUNDS");
  const int rounds = asked != nullptr ? std::stoi(asked) : 150;
  Subject generator;
  generator.Run(kSteps);
  for (int round = 1; round <= rounds; ++round) {
    generator.Run("expr {srand(" + std::to_string(round * 7919) + ")}");
    Subject original;
    Subject durable;
    std::string history;
    for (int i = 0; i < 25; ++i) {
      const std::string step = i == 0 ? kSetUp : generator.Run("step");
      history += step + "# commit\n";
      ASSERT_EQ(durable.Run(step), original.Run(step)) << history;
      durable.Commit();
      // Describing a session prints its values, so only copies are described.
      ASSERT_TRUE(durable.Reloaded()->Run(kDescribe) ==
                  original.Fork()->Run(kDescribe))
          << history;
      if (i % 10 == round % 20) durable.Reload();
    }
  }
}

TEST(LargeValues, AFaultAnywhereInAnEditLeavesWhatIsSavedRight) {
  using Fault = TestSession::Fault;
  constexpr char kEdits[] = R"(
      lset l 0 5 x; lappend l y; set l [lreplace [take l] 3 4 z]; lset l 9 w
      dict unset d k1; dict set d k1 1; dict lappend d l x; dict set d d k2 x
      dict append d s x; append s x; append b \xff; write 7 x; write 900 {}
      set s [string replace [take s] 3 3 y])";
  for (const Fault::Kind kind : {Fault::kAllocation, Fault::kCheck}) {
    bool fault_fired = true;
    for (size_t place = 0; fault_fired; ++place) {
      TestHost host;
      TestSession session(&host);
      std::vector<std::string> frames;
      const auto save = [&](Evaluator& evaluator) {
        Changes changes;
        Outcome outcome = evaluator.SaveChanges(&changes);
        if (!changes.frame.empty()) frames.push_back(changes.frame);
        return outcome;
      };
      session.Eval(kSetUp);
      session.Attempt(save);
      session.Eval(kEdits, {kind, place});
      fault_fired = session.fault_fired();
      session.Eval("foreach f [chan names file*] {close $f}");
      ASSERT_EQ(session.Attempt(save).result, "");
      const std::string live = session.Eval(kDescribe).result;
      session.Do([&](Evaluator& evaluator) { evaluator.Load(frames); });
      ASSERT_TRUE(session.Eval(kDescribe).result == live) << place;
      ASSERT_EQ(session.Close(), 0) << place;
    }
  }
}

struct LargeValue {
  const char* make;
  const char* read;
  std::vector<const char*> changes;
};

// Each value takes over half of the memory limit. So a copy, or an old value to
// compare with, could not fit.
TEST(LargeValues, AReadWritesNothingAndAChangeCopiesNothing) {
  const LargeValue values[] = {
      {"set v [lrepeat 2200000 1]",
       "lindex $v 7",
       {"lappend v x", "lset v 9 [incr n]",
        "set v [lreplace $v[set v {}] end end]",
        "set v [linsert $v[set v {}] 5 x]"}},
      {"for {set i 0} {$i < 250000} {incr i} {dict set v $i x$i}",
       "dict get $v 999",
       {"dict set v new[incr n] 1", "dict incr v count",
        "dict unset v [incr n]", "dict lappend v 900 x",
        "dict update v 901 e {set e [incr n]}"}},
      {"dict set v a b [lrepeat 2200000 1]",
       "llength [dict get $v a b]",
       {"dict set v a c [incr n]"}},
      {"dict set v k [lrepeat 2200000 1]",
       "dict size $v",
       {"dict lappend v k x"}},
      {"set t(k) [string repeat x 20000000]",
       "string index $t(k) 7",
       {"append t(k) y",
        "apply {{} {set ::t(k) [string replace $::t(k)[set ::t(k) {}] 5 5 z]; "
        "list}}"}},
      {"set f [open /tmp/f w]; chan truncate $f 28000000; close $f; unset f",
       "apply {{} {set f [open /tmp/f]; read $f 9; close $f}}",
       {"set f [open /tmp/f a]; puts $f x; close $f",
        "set f [open /tmp/f r+]; puts $f [incr n]; seek $f 9000000; puts $f y; "
        "close $f"}},
  };
  for (const LargeValue& value : values) {
    SCOPED_TRACE(value.make);
    Subject subject({.memory_bytes = size_t{32} << 20});
    subject.Cost(std::string(value.make) + "; list");
    // The first use of a built-in command is saved.
    EXPECT_LT(subject.Cost(value.read), 300);
    for (int pass = 0; pass < 2; ++pass) {
      EXPECT_EQ(subject.Cost(value.read), 0);
      for (const char* change : value.changes)
        EXPECT_LT(subject.Cost(std::string(change) + "; list"), 300) << change;
      EXPECT_EQ(subject.Cost(value.read), 0);
      subject.Reload();
    }
  }
}

TEST(LargeValues, OldValuesTakeNoRoomFromTheScript) {
  Subject subject({.memory_bytes = size_t{32} << 20});
  subject.Cost("set v [string repeat x 20000000]; list");
  subject.Cost("set v {}; set v [string repeat y 20000000]; list");
  EXPECT_EQ(subject.Reloaded()->Run("string index $v end"), "y");
  subject.Cost("unset v");
  for (const std::string letter : {"a", "b"})
    subject.Cost(
        "for {set i 0} {$i < 25000} {incr i} {set t($i) [string repeat " +
        letter + " 900]}");
  EXPECT_EQ(subject.Reloaded()->Run("string index $t(7) end"), "b");
}

TEST(LargeValues, TextThatALoaderWouldPrintOtherwiseIsNotPatched) {
  Subject subject;
  subject.Cost("set v [lrepeat 500 [expr {1 / 3.}]]; list");
  subject.Cost("set tcl_precision 3; string length $v");
  subject.Cost("append v x; list");
  EXPECT_EQ(subject.Reloaded()->Run("set v"), subject.Run("set v"));
}

}  // namespace
}  // namespace tcl
