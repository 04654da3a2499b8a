// Checks that a session frees all its memory, whatever script it ran and
// wherever that script was stopped.
#include <glob.h>
#include <gtest/gtest.h>

#include <fstream>
#include <iterator>
#include <optional>
#include <string>
#include <vector>

#include "interp/testing/test_session.h"

namespace tcl {
namespace {

// Each script returns "ok", even after an earlier run was stopped at any point.
constexpr const char* kWorkloads[] = {
    R"(proc p {a {b 2} args} {
         foreach {x y} [lsort [split $a ""]] {lappend l [list $x $y]; set t($x) $y}
         dict set d k [array get t] [string map {a bb} $l]
         try {error [format %s-%d $d [expr {2**80 % 7}]]} on error {m o} {return ok}
       }
       p {the quick brown fox} 1 2 3)",
    R"(namespace eval n {
         variable v 1
         proc f {} {variable v; upvar 1 w w; set w(x) [incr v]}
         namespace export f
         namespace ensemble create
       }
       namespace eval m {namespace path ::n; namespace import -force ::n::f}
       trace add variable w {write unset} {lappend ::log}
       trace add execution n::f {enter leavestep} {lappend ::log}
       n f; m::f; unset w
       namespace delete n m
       subst {o[string index [lindex {k} 0] 0]})",
    R"(set base [oo::class create C[incr ::serial] {variable n; constructor {} {set n 1}; method m {} {incr n}}]
       set mixin [oo::class create M$::serial {method m {} {next}; destructor {set ::gone 1}}]
       set o [$base new]
       oo::objdefine $o mixin $mixin
       oo::objdefine $o forward f my m
       [oo::copy $o] f
       $base destroy
       list ok)",
    R"(coroutine c apply {{} {foreach i {1 2 3} {catch {yield [string repeat $i 99]}}}}
       c
       coroutine d apply {{} {eval yield}}
       rename c {}
       list ok)",
    R"(set child [interp create -safe]
       interp alias $child up {} string toupper
       interp hide $child lsort
       $child eval {proc p {} {up [interp create]}; p}
       interp delete $child
       list ok)",
    R"(regexp {^(a|b)+?(\d{2,})\1?$} abab123 all first digits
       regsub -all {[[:upper:]]\y} "A\u00c9 B" {<&>} text
       binary scan [binary format a*w $text 5] H* hex
       scan [clock format 0 -gmt 1 -format %Y-%b] %d-%s year month
       clock scan "$month 2, $year" -gmt 1
       list ok)",
    R"(file mkdir /tmp/a/b
       set f [open /tmp/a/b/c w+]
       fconfigure $f -encoding unicode -translation crlf
       puts $f [string repeat "line\n" 9]; seek $f 0; gets $f; close $f
       file copy -force /tmp/a/b/c /tmp/d; glob /tmp/*; file delete -force /tmp/a
       after 0 {set ::done 1}; vwait ::done
       package ifneeded q 1 {package provide q 1}; package require q
puts [encoding convertto cp1252 \u20ac]
       list ok)",
    R"(set d [dict create a {x 1} b {y 2.5}]
       dict with d a {incr x}; dict update d b e {dict lappend e y 3}
       dict for {k v} [dict filter [dict merge $d {c {}}] key *] {lset v end+1 $k}
       set l [lsort -index 1 -dictionary -unique [lmap i {3 1 2} {list $i x$i}]]
       lsort -command {apply {{a b} {string compare $b $a}}} [lreverse $l]
       lassign [lsearch -all -inline -regexp $l {x[12]}] p q
       array set t [join [linsert [lreplace $l 0 0] 1 $p]]; array unset t 1*
       switch -regexp -matchvar m -- [string totitle \u00e9x] {(.)x {set y $m}}
       expr {isqrt(7**50) + entier(1e30) > [string length [format %llx [expr {3**70}]]]}
       proc r {n} {if {$n} {tailcall r [incr n -1]}; info frame 0}; r 3
       catch {try {throw {A B} c} trap A {m o} {return -options $o $m} finally {info errorstack}}
       list ok)",
    // Primitives poll when they meet long names, which must not happen in a
    // destructor.
    R"(set n [string repeat n 300][incr ::serial]
       namespace eval $n [list proc $n $n "upvar #0 g$n v; set v($n) 1; variable ${n}v 1"]
       namespace eval $n {namespace export *; namespace ensemble create}
       namespace eval i$n [list namespace import ::${n}::$n]
       trace add variable g$n unset list; $n $n 1; unset g$n
       interp create c$n; interp alias c$n a$n {} list; interp hide c$n a$n h$n
       oo::class create C$n [list method m$n {} "my variable $n; set $n 1"]
       [C$n create o$n] m$n; rename o$n p$n; coroutine k$n apply [list {} "set $n 1; yield"]
       package ifneeded $n 1 {error x}; catch {package require $n}; after cancel [after 9 $n]
       rename k$n {}; C$n destroy; interp delete c$n; namespace delete $n i$n
       list ok)",
    R"(proc handler {op channel args} {
         switch $op {initialize {list initialize finalize watch read write}
                     read {return "a\nb\n"} write {string length [lindex $args 0]}}
       }
       set c [chan create {read write} handler]
       gets $c; puts $c x; close $c
       set f [open /tmp/z wb]; zlib push gzip $f; puts $f [string repeat ab 99]; close $f
       lassign [chan pipe] in out
       set f [open /tmp/z rb]; fcopy $f $out -command {set ::copied}; vwait ::copied
close $f; close $out; close $in
       binary decode base64 [binary encode base64 [zlib inflate [zlib deflate abc]]]
       list ok)",
};

// Runs each workload repeatedly, injecting the fault one step later each time,
// until a run finishes without reaching the fault.
void ExpectRecovery(TestSession::Fault::Kind kind, Stop stop) {
  for (const char* workload : kWorkloads) {
    SCOPED_TRACE(workload);
    for (size_t place = 0;; ++place) {
      TestHost host;
      TestSession session(&host);
      const Outcome first = session.Eval(workload, {kind, place});
      const bool fault_fired = session.fault_fired();
      const Outcome second = session.Eval(workload);
      ASSERT_EQ(second.result, "ok") << "after fault " << place << "\n"
                                     << second.error_info;
      ASSERT_EQ(session.Close(), 0) << "after fault " << place;
      if (!fault_fired) {
        ASSERT_EQ(first.result, "ok");
        ASSERT_GT(place, 10);
        break;
      }
      ASSERT_EQ(first.stop, stop) << "fault " << place << ": " << first.result;
    }
  }
}

TEST(FaultInjection, SurvivesTheFailureOfEachAllocation) {
  ExpectRecovery(TestSession::Fault::kAllocation, Stop::kMemoryLimit);
}

TEST(FaultInjection, SurvivesAnInterruptAtEachCheck) {
  ExpectRecovery(TestSession::Fault::kCheck, Stop::kInterrupted);
}

// Wherever a script is stopped, the state it leaves can be saved and loaded.
TEST(FaultInjection, CanBeSavedAfterAFaultAnywhere) {
  using Fault = TestSession::Fault;
  for (const char* workload : kWorkloads) {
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
        session.Attempt(save);
        session.Eval(workload, {kind, place});
        fault_fired = session.fault_fired();
        ASSERT_EQ(session.Attempt(save).result, "");
        ASSERT_EQ(session
                      .Attempt([&](Evaluator& evaluator) {
                        return evaluator.Load(frames);
                      })
                      .result,
                  "")
            << place << workload;
        ASSERT_EQ(session.Eval(workload).result, "ok") << place << workload;
        ASSERT_EQ(session.Close(), 0) << place << workload;
      }
    }
  }
}

std::string ReadFile(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

std::vector<std::string> Glob(const char* pattern) {
  glob_t found{};
  glob(pattern, 0, nullptr, &found);
  std::vector<std::string> paths(found.gl_pathv,
                                 found.gl_pathv + found.gl_pathc);
  globfree(&found);
  return paths;
}

// Checks only for leaks. The Tcl tests' own targets check that they pass.
TEST(FaultInjection, LeaksNothingAfterAnyBehaviourTest) {
  const std::vector<std::string> tests = Glob("tests/tcl/*.test");
  ASSERT_FALSE(tests.empty());
  for (const std::string& test : tests) {
    TestHost host;
    TestSession session(&host);
    session.Do([&](Evaluator& evaluator) {
      for (const std::string& path : Glob("tests/tcl/*.t*")) {
        evaluator.PutFile(path, ReadFile(path));
      }
    });
    const Outcome outcome =
        session.Eval("set argv " + test + "; source tests/tcl/harness.tcl");
    EXPECT_TRUE(outcome.exit_status.has_value()) << test << "\n"
                                                 << outcome.error_info;
    EXPECT_EQ(session.Close(), 0) << test;
  }
}

}  // namespace

}  // namespace tcl
