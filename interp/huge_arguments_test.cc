// Gives every built-in command many huge arguments, under limits.
//
// A list can hold one long string many times at almost no cost in memory. So a
// command that counts its work in arguments, and not in bytes, can be made to
// read 800 GB here. That takes far longer than the watchdog allows, while a
// command that heeds its limits takes milliseconds.
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <sstream>
#include <string>
#include <vector>

#include "interp/interpreter.h"
#include "interp/testing/test_host.h"

namespace tcl {
namespace {

constexpr size_t kMemoryLimit = size_t{64} << 20;
constexpr auto kTimeLimit = std::chrono::milliseconds(5);
constexpr int kWatchdogSeconds = 10;  // Of processor time.
constexpr int kShards = 2;

// Prints one command prefix on each line. Subcommands and options are found in
// the errors that list them.
constexpr char kListCommands[] = R"(
proc choices {prefix} {
    interp create c
    c eval {oo::class create C; C create o; set f [open /tmp/f w+]; interp create i}
    set found {}
    foreach tail {? -? {-? x} {-? x x} {-? x x x}} {
        catch {c eval $prefix $tail} message
        if {[regexp {"-?\?": must be (.*)} $message -> words]} {
            lappend found {*}[regsub -all {,|\mor\M} $words {}]
        }
    }
    interp delete c
    lsearch -all -inline -regexp [lsort -unique $found] {^[-\w]+$}
}
proc visit {prefix depth} {
    puts $prefix
    if {$depth == 0 || [string match -* [lindex $prefix end]]} return
    foreach choice [choices $prefix] {visit "$prefix $choice" [expr {$depth - 1}]}
}
interp create all
set namespaces ::
for {set i 0} {$i < [llength $namespaces]} {incr i} {
    set ns [lindex $namespaces $i]
    lappend namespaces {*}[all eval [list namespace children $ns]]
    # An ensemble's subcommands are reached through the ensemble.
    if {$ns ne "::" && [all eval [list namespace ensemble exists [namespace tail $ns]]]} continue
    foreach name [all eval [list info commands ${ns}::*]] {
        if {$name ni {::exit ::vwait}} {visit $name 2}
    }
}
foreach prefix {{oo::define C} {oo::objdefine o} {oo::define C self} o C i} {visit $prefix 1}
foreach method {eval variable varname} {puts "\[info object namespace o\]::my $method"}
puts {unset -nocomplain}
puts {namespace upvar ::}
puts {upvar 0}
)";

constexpr char kSetUp[] = R"(
oo::class create C; C create o; interp create i; set f [open /tmp/f w+]
proc run {prefix words} {eval $prefix {{*}$words}}
)";

// Each makes a string of 4 MB that some kind of scan reads to its end.
constexpr const char* kWords[] = {
    "string repeat a 4000000",
    "string repeat / 4000000",
    "string repeat : 4000000",
    "string cat [string repeat { } 4000000] 0",
    "string cat a( [string repeat a 4000000] )",
    "string repeat 1 4000000",
    "string repeat é 2000000",
};

// Each makes the arguments from `w`, the long word; `l`, a list of many such
// words; and `v`, which differs from `w` only at its end.
constexpr const char* kShapes[] = {
    "set l",          "list $l",         "list $l $v",
    "list $v $l",     "list $l $l {}",   "list x $l {}",
    "list $f $v $l",  "linsert $l 0 $v", "linsert $l 0 x {}",
    "linsert $l 0 0",
};

Outcome Evaluate(Interpreter& interpreter, const std::string& script,
                 Clock::duration time_limit = Interpreter::kForever) {
  Outcome outcome;
  interpreter.RunToEnd(
      [&](Evaluator& evaluator) {
        outcome = evaluator.Eval(script, {.want_result = false});
      },
      time_limit);
  return outcome;
}

std::vector<std::string> ListCommands() {
  TestHost host;
  Interpreter interpreter(&host, {});
  const Outcome outcome = Evaluate(interpreter, kListCommands);
  EXPECT_EQ(outcome.code, 0) << outcome.error_info;
  std::vector<std::string> commands;
  std::istringstream lines(host.output());
  for (std::string line; std::getline(lines, line);) commands.push_back(line);
  return commands;
}

class SilentHost final : public Host {
  const World& world() const override { return world_; }
  int Write(Stream /*stream*/, std::string_view /*bytes*/) override {
    return 0;
  }
  std::ptrdiff_t Read(char* /*buffer*/, size_t /*capacity*/) override {
    return 0;
  }

  World world_;
};

char current_case[256];

void ReportCaseAndExit(int /*signal*/) {
  std::fprintf(stderr, "%s\n", current_case);
  _exit(1);
}

// Runs in a process of its own, which exits with 0 if all is well.
[[noreturn]] void TryCommand(const std::string& command) {
  std::signal(SIGPROF, ReportCaseAndExit);
  std::signal(SIGABRT, ReportCaseAndExit);
  for (const char* word : kWords) {
    SilentHost host;
    Interpreter interpreter(&host, {.memory_bytes = kMemoryLimit});
    Evaluate(interpreter, std::string(kSetUp) + "set w [" + word + "]");
    Evaluate(interpreter,
             "set v [string range $w 0 end-1]z; set l [lrepeat 200000 $w]");
    for (const char* shape : kShapes) {
      std::snprintf(current_case, sizeof current_case,
                    "%s {*}[%s], with w = [%s]", command.c_str(), shape, word);
      const itimerval watchdog = {.it_value = {.tv_sec = kWatchdogSeconds}};
      setitimer(ITIMER_PROF, &watchdog, nullptr);
      Evaluate(interpreter, std::string("set words [") + shape + "]");
      Evaluate(interpreter, "run {" + command + "} $words", kTimeLimit);
    }
  }
  _exit(0);
}

class HugeArgumentsTest : public testing::TestWithParam<int> {};

TEST_P(HugeArgumentsTest, EveryCommandEndsWithinItsLimits) {
  const std::vector<std::string> commands = ListCommands();
  ASSERT_GT(commands.size(), 500);
  for (size_t i = GetParam(); i < commands.size(); i += kShards) {
    const pid_t child = fork();
    if (child == 0) TryCommand(commands[i]);
    int status = 0;
    rusage usage = {};
    ASSERT_EQ(wait4(child, &status, 0, &usage), child);
    EXPECT_EQ(status, 0) << commands[i];
    // A sanitizer holds on to freed memory.
    if (std::getenv("SANITIZED") != nullptr) continue;
    EXPECT_LT(usage.ru_maxrss * 1024, 3 * kMemoryLimit) << commands[i];
  }
}

INSTANTIATE_TEST_SUITE_P(Shards, HugeArgumentsTest, testing::Range(0, kShards));

}  // namespace
}  // namespace tcl
