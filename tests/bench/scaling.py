"""Gives each family of commands ten times the input, and prints how time and memory grow."""

import os
import subprocess
import sys
import tempfile

RUNS = 3
WORDS = 'set l {}; for {set i 0} {$i < $n} {incr i} {lappend l "w\\u00e9[expr {$i * 7919 % $n}]"}\n'
TEXT = WORDS + "set s [join $l]\n"
# The smaller size of each, and a script whose work is linear in $n, but for the sort.
JOBS = {
    "calls": (200000, "proc f x {incr x}; time {f 1} $n"),
    "lists": (100000, WORDS + "foreach w $l {lset l [expr {[incr k] % $n}] $w}; lsearch $l x\n"
              "llength [lreverse [lrange [concat $l $l] 1 end]]; llength \"$l \""),
    "sorting": (50000, WORDS + "lsort -dictionary $l; lsort -unique $l"),
    "dicts": (50000, WORDS + "foreach w $l {dict set d $w a 1}\n"
              "dict for {k v} $d {dict unset d $k}"),
    "arrays": (50000, WORDS + "foreach w $l {set t($w) 1}; array get t\n"
               "foreach k [array names t] {unset t($k)}"),
    "strings": (50000, TEXT + "for {set i 0} {$i < $n} {incr i} {append r [string index $s $i]}\n"
                "string map {w x} [string toupper [string reverse $s]]; split $s"),
    "patterns": (30000, TEXT + r"regexp -all -inline {\w(\d+)} $s; regsub -all {\d} $s <&>"),
    "formats": (50000, TEXT + "foreach w $l {scan [format %s-%d $w 1] {%[^-]-%d}}\n"
                "binary scan [binary encode base64 [zlib deflate [encoding convertto $s]]] c* b"),
    "scripts": (20000, "eval [string repeat {if {[incr k] > 0} {set x \"a$k\"};} $n]"),
    "namespaces": (10000, "time {namespace eval n[incr k] {proc p {} {}; variable v 1}} $n\n"
                   "namespace delete {*}[namespace children :: n*]"),
    "objects": (10000, "oo::class create C {method m {} {}}; time {[C new] m} $n; C destroy"),
    "coroutines": (1000, "time {coroutine c[incr k] yield} $n; time {c[incr j]} $n"),
    "events": (500, "time {time {after 0 {incr ::k}} $n; update} 40"),
    "files": (50000, WORDS + "set f [file tempfile name]; foreach w $l {puts $f $w}; seek $f 0\n"
              "while {[gets $f line] >= 0} {}; close $f; file delete $name"),
    "time": (3000, "time {clock scan [clock format [incr k 9999] -gmt 1] -gmt 1} $n"),
}


def cost(shell: str, script: str, size: int) -> tuple[float, float]:
    """The least processor time and peak memory of the whole process."""
    costs = []
    with tempfile.NamedTemporaryFile("w", suffix=".tcl") as file, \
            tempfile.NamedTemporaryFile("r") as peak:
        file.write(f"apply {{n {{{script}\n}}}} {size}")
        file.flush()
        for _ in range(RUNS):
            # A direct child would inherit this process's peak memory, so `time` starts it.
            child = subprocess.Popen(["/usr/bin/time", "-f", "%M", "-o", peak.name,
                                      shell, file.name])
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            assert child.returncode == 0, script
            peak.seek(0)
            costs.append((usage.ru_utime + usage.ru_stime, float(peak.read())))
    return min(time for time, _ in costs), min(memory for _, memory in costs)


def growth(shell: str, script: str, size: int) -> str:
    base, small, large = (cost(shell, script, n) for n in (1, size, 10 * size))
    time = (large[0] - base[0]) / max(small[0] - base[0], 0.001)
    return f"{time:.0f} | {large[1] / small[1]:.1f}"


def main() -> None:
    print("| ten times the input | tcleval's time | its peak memory | tclsh's time | its memory |")
    print("|---|--:|--:|--:|--:|")
    for name, (size, script) in JOBS.items():
        print(f"| {name} | {growth(sys.argv[1], script, size)} "
              f"| {growth('tclsh8.6', script, size)} |", flush=True)


if __name__ == "__main__":
    main()
