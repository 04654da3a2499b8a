"""Scripts that try to take all the time, memory or stack that there is."""

HALVES = "set v x; for {set i 0} {$i < 60} {incr i} {set v [list $v $v]}; "
DEEP = "set v x; for {set i 0} {$i < 200000} {incr i} {set v [list $v]}; "
RAISED = "interp recursionlimit {} 2000000000; "
AS = "set s [string repeat a 1000000]; "
WIDE = "set n [expr {7**1400000}]; "
SHARED = AS + "set l [lrepeat 500000 $s]; "


def forever(body):
    return f"while 1 {{{body}}}"


def in_procedure(body):
    return f"proc p {{}} {{{body}}}; p"


def nested(opening, middle, closing):
    return (f"[string repeat {{{opening}}} 300000]{middle}[string repeat {{{closing}}} 300000]")


# The daemon must stop each of these scripts at a limit.
RUNAWAYS = {
    "a loop": forever(""),
    "a loop in catch": forever("catch {while 1 {}}"),
    "a loop in finally": "try {while 1 {}} finally {while 1 {}}",
    "a loop in a coroutine": "coroutine c while 1 {}",
    "a loop in a child": "interp create -safe c; while 1 {catch {c eval {while 1 {}}}}",
    "a loop in a trace": "trace add variable t write {while 1 {};#}; set t 1",
    "a loop in a sort": "lsort -command {apply {args {while 1 {}}}} {a b}",
    "a loop in bgerror": "proc bgerror m {while 1 {}}; after 0 {error x}; vwait v",
    "a loop in a channel": "chan create read {apply {args {while 1 {}}}}",
    "endless tail calls": "proc p {} {tailcall p}; p",
    "endless tail calls of a method": "oo::class create C {method m {} {tailcall my m}}; [C new] m",
    "coroutines that yield to each other": (
        "proc p other {yield; while 1 {yieldto $other}}; coroutine a p b; coroutine b p a; a"),
    "endless events": "proc p {} {after idle p}; p; vwait v",
    "endless timing": "time {} 2000000000",
    "sleeping": "after 100000000",
    "waiting": "after 100000000 {}; vwait v",
    "huge powers": forever("catch {expr {7**1400000}}; catch {expr {7**(10**9)}}"),
    "huge products": WIDE + forever("catch {expr {$n * $n}}; expr {$n / ($n >> 2000000)}"),
    "huge roots": WIDE + forever("expr {isqrt($n)}"),
    "printing a huge number": WIDE + forever("string length [expr {$n + 1}]"),
    "reading a huge number": forever("catch {expr {[string repeat 9 1200000] + 1}}"),
    "reading a huge fraction": forever("expr {double(\"0.[string repeat 1 9000000]\")}"),
    "glob blow-up": AS + forever("string match [string repeat *a 30]*[string repeat a 9000]b $s"),
    "glob braces": "glob -nocomplain [string repeat {{a,b}} 50]",
    "pattern blow-up": AS + forever(r"regexp {^(a*)*(a*)*(a*)*\1\2\3b} $s"),
    "pattern states": AS + forever("regexp {(a|b)*a(a|b){200}c} $s"),
    "pattern bounds": forever("catch {regexp {((((a{255}){255}){255}){255})} a}"),
    "lookahead": AS + forever("regexp -all {(?=a*b)} $s"),
    "searching": AS + forever("string first [string repeat a 500000]b $s"),
    "searching back": AS + forever("string last b[string repeat a 500000] $s"),
    "mapping": AS + forever("string map -nocase [list [string repeat a 500000]b x] $s"),
    "trimming": AS + forever("string trim $s [string repeat \u20ac 500000]a"),
    "doubling": "set s x; while 1 {append s $s}",
    "a huge repeat": "string repeat abc 700000000",
    "a huge list": "lrepeat 500000000 a",
    "huge padding": "format %2000000000s a",
    "huge precision": "format %.2000000000f 1",
    "huge binary padding": "binary format x2000000000",
    "a huge map": AS + "string map [list a $s] $s",
    "a huge substitution": AS + "regsub -all a $s $s",
    "a huge join": SHARED + "join $l",
    "a huge expansion": SHARED + "concat {*}$l",
    "comparing shared text": SHARED + forever("lsearch -exact -nocase $l [string range $s 1 end]b"),
    "sorting shared text": SHARED + forever("lsort -dictionary $l"),
    "unsetting long names": SHARED + forever("unset -nocomplain {*}$l"),
    "looping with long names": SHARED + forever("foreach $l 1 {}"),
    "joining long paths": forever("file join {*}[lrepeat 100000 [string repeat / 2000000]]"),
    "a sparse file": "set f [open /tmp/f w]; seek $f 2000000000; puts $f x; flush $f",
    "decompression": ("set z [zlib stream deflate]; set s [binary format x8000000]; "
                      "foreach i {1 2 3 4 5 6} {$z put $s}; $z finalize; zlib inflate [$z get]"),
    "printing shared halves": HALVES + "string length $v",
    "comparing shared halves": HALVES + "expr {$v eq [list $v]}",
    "hashing shared halves": HALVES + "set a($v) 1",
    "returning shared halves": HALVES + "set v",
    "a deep value": DEEP + forever("string length $v; set v [list $v $v]"),
    "a deep dict": forever("dict set d {*}[lrepeat 100000 k] 1; string length $d; unset d"),
    "a deep script": forever("catch " + nested("[list ", "x", "]")),
    "a deep expression": forever("catch {expr " + nested("(", "1", ")") + "}"),
    "a deep pattern": forever("catch {regexp " + nested("(", "a", ")") + " a}"),
    "a deep index": forever("catch {subst " + nested("$a(", "1", ")") + "}"),
    "a deep namespace": forever("namespace eval [string repeat a:: 100000]x[incr i] {}"),
    "recursion": RAISED + "proc p {} {p}; p",
    "recursion through eval": RAISED + "proc p {} {uplevel 1 [list eval p]}; p",
    "recursion through a sort": RAISED + "proc p args {lsort -command p {a b}}; p",
    "recursion through methods": RAISED + "oo::class create C {method m {} {my m}}; [C new] m",
    "recursion through coroutines": RAISED + "proc p {} {coroutine c[incr ::i] p}; p",
    "recursion through try": RAISED + "proc p {} {try p finally {}}; p",
    "recursion through aliases": RAISED + "interp alias {} a {} eval a; a",
    "recursion through time": RAISED + "proc p {} {time p}; coroutine c p",
    "recursion through borrowed stacks": RAISED + "proc p {} {coroutine c[incr ::i] time p}; p",
    # These nest without taking a level of the recursion limit.
    "nested catch": in_procedure("set s {catch $s}; catch $s"),
    "nested try": in_procedure("set s {try $s finally {}}; try $s finally {}"),
    "nested expr": in_procedure("set e {[expr $e]}; expr $e"),
    "nested expr of words": in_procedure("set e {[expr $e + 1]}; expr $e + 1"),
    "nested catch in a coroutine": "coroutine c apply {{} {set s {catch $s}; catch $s}}",
    "nested children": "set p {}; while 1 {interp create [lappend p c]}",
    "variables": forever("set v[incr i] $i"),
    "elements": forever("set a([incr i]) $i"),
    "procedures": forever("proc p[incr i] {} {}"),
    "coroutines": forever("coroutine c[incr i] yield"),
    "objects": forever("oo::object new"),
    "timers": forever("after 100000 {}"),
    "traces": forever("trace add variable t read x"),
    "files": forever("close [open /tmp/[incr i] w]"),
    "channels": forever("chan pipe"),
    "compressors": forever("zlib stream deflate"),
    "children": forever("interp create"),
    "output": forever("puts [string repeat x 10000]"),
}

# Each of these succeeds, but leaves code that would loop if deleting the session ran it.
TRAPS = {
    "a destructor": "oo::class create C {destructor {while 1 {}}}; C new; list",
    "an unset trace": "set t 1; trace add variable t unset {while 1 {};#}",
    "a delete trace": "proc p {} {}; trace add command p delete {while 1 {};#}",
    "a coroutine's finally": "coroutine c try {yield} finally {while 1 {}}",
    "a borrowed stack's trace": ("coroutine c apply {{} {set t 1; "
                                 "trace add variable t unset {while 1 {};#}; time yield}}"),
    "a channel's finalize": ("chan create write {apply {{op args} {if {$op ne {initialize}} "
                             "{while 1 {}}; list initialize finalize watch write}}}; list"),
}
