#include "tests/fuzz/targets.h"

#include <zlib.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <string>
#include <vector>

#include "interp/testing/test_session.h"

namespace tcl {
namespace {

constexpr size_t kMemoryLimit = size_t{4} << 20;
constexpr auto kTimeLimit = std::chrono::milliseconds(20);

constexpr FuzzTarget kTargets[] = {
    // Parses and compiles it in each way, but runs none of it.
    {"script", R"(info complete $a
        catch {subst -nocommands $a}
        catch {apply [list {x args} "if {\$x} return\n$a"] 1}
        catch {eval "if {\[string length x\]} return\n$a"})"},
    {"expression", R"(set x $b; set y $c
        catch {expr $a}
        apply [list {x y} [list expr $a]] $b $c)"},
    {"list", R"(set quoted [string range [list $a $b] 0 end]
        if {[lindex "$quoted " 0] ne $a} {throw BROKEN {}}
        foreach command {{dict size} {lsort -dictionary} {string is list} concat} {
          catch {{*}$command $a}
        }
        catch {lindex $a $b}; catch {lset a $b $c}
        catch {lsort {*}$b $a}; catch {lsearch {*}$b $a $c}
        if {[llength "[lrange $a 0 end] "] != [llength $a]} {throw BROKEN {}})"},
    {"regex", R"(string match $a $b
        set found [regexp -- $a $b]
        if {$found != ([llength [regexp -inline -indices -- $a $b]] > 0)} {throw BROKEN {}}
        regexp -about -- $a
        regsub -all -nocase -line -- $a $b $c)"},
    {"format", "format $a {*}$b"},
    {"scan", "catch {scan $b $a x y}; scan $b $a"},
    {"binary", R"(catch {binary scan $b $a x y z}
        foreach codec {base64 hex uuencode} {catch {binary decode $codec $b}}
        catch {encoding convertfrom $c $b}; catch {encoding convertto $c $b}
        binary format $a {*}$b)"},
    {"clock", R"(catch {clock scan $b -base 0 -timezone $c}
        catch {clock format $b -format $a -timezone $c}
        catch {clock add {*}$b -timezone $c}
        clock scan $b -format $a -base 0 -timezone $c)"},
    {"evaluation", "catch $a; catch {apply [list {} $b]}; eval $c"},
    // The input is a snapshot. This uses what it holds, and then deletes that.
    {"snapshot", R"(set spaces ::
        for {set i 0} {$i < [llength $spaces]} {incr i} {
          set ns [lindex $spaces $i]
          lappend spaces {*}[lsearch -all -inline -not [namespace children $ns] ::tcl]
          foreach name [info vars ${ns}::*] {
            catch {append $name x}; catch {array get $name}; catch {set ${name}(a) 1}
          }
        }
        foreach script {{sell a} {shop a sell} {counter again} {Counter new 1} {oo::copy counter}
            {oo::define Loud superclass Counter} {info object methods counter -all}
            {guest eval shout a} {package require late} update {puts [gets stdin]}
            {array nextelement table s-1-table} {glob /tmp/*/*} {read [open /tmp/c/a]}
            {file delete -force /tmp/notes} {interp delete guest} {oo::class destroy}
            {namespace delete ::}} {catch $script})"},
};

std::string_view TakePart(std::string_view* input) {
  const std::string_view part = input->substr(0, input->find('\1'));
  input->remove_prefix(std::min(part.size() + 1, input->size()));
  return part;
}

// Puts right a snapshot's size and checksum, which few changes would get past.
std::string Reseal(std::string_view input) {
  constexpr size_t kSizeAt = 12;
  std::string bytes(input);
  const uint64_t size = bytes.size();
  uint32_t sum = 0;
  if (size < kSizeAt + sizeof size + sizeof sum) return bytes;
  std::memcpy(&bytes[kSizeAt], &size, sizeof size);
  sum = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()),
                size - sizeof sum);
  std::memcpy(&bytes[size - sizeof sum], &sum, sizeof sum);
  return bytes;
}

}  // namespace

std::span<const FuzzTarget> FuzzTargets() { return kTargets; }

std::string_view Feed(const FuzzTarget& target, std::string_view input) {
  const std::string snapshot = Reseal(input);
  const Binding parts[] = {
      {"a", TakePart(&input)}, {"b", TakePart(&input)}, {"c", input}};
  TestHost host;
  TestSession session(&host, kMemoryLimit);
  std::vector<std::string> frames;
  bool is_saved = true;
  const auto save = [&](Evaluator& evaluator) {
    Changes changes;
    is_saved = evaluator.SaveChanges(&changes).code == 0 && is_saved;
    if (changes.is_whole) frames.clear();
    if (!changes.frame.empty()) frames.push_back(changes.frame);
  };
  const bool imports = target.name == "snapshot";
  const bool saves = imports || target.name == "evaluation";
  Outcome outcome;
  if (imports) {
    session.Do(
        [&](Evaluator& evaluator) { outcome = evaluator.Import(snapshot); },
        kTimeLimit);
  }
  if (outcome.code == 0) {
    if (saves) session.Do(save);
    session.Do(
        [&](Evaluator& evaluator) {
          outcome = evaluator.Eval(
              target.script, {.variables = std::span(parts, imports ? 0 : 3)});
        },
        kTimeLimit);
    if (saves) {
      session.Do(save);
      session.Do([&](Evaluator& evaluator) {
        is_saved = evaluator.Load(frames).code == 0 && is_saved;
      });
    }
  }
  // Whatever has become of the commands, a session can work this out.
  Outcome after;
  session.Do(
      [&](Evaluator& evaluator) {
        after = evaluator.Expr("6 * 7", ExprType::kString);
      },
      std::chrono::seconds(5));
  if (session.Close() != 0) return "memory was not given back";
  if (!is_saved) return "what was saved cannot be loaded";
  if (!saves && outcome.error_code == std::vector<std::string>{"BROKEN"}) {
    return "the target's check failed";
  }
  return after.result == "42" ? "" : "the session no longer answers";
}

}  // namespace tcl
