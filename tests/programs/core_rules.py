"""Rules for values, variables, control commands and procedures, which every program may use.

Each frame starts with the same variables, so that most statements succeed: a, b and c hold
integers, s any string, l a list, d a dict, and r an array. The variable u starts unset, and
e and g are for links.

Three things make a program end soon:
- A loop has a counter of its own, which nothing else writes.
- Each body that can be called by name starts with <fuel>, which limits the number of calls.
- A value that is built from others takes at most one that can be long. The others are <short>.

No rule uses `info frame` or `info cmdcount`, or traces ::errorInfo, since docs/tcl.md lists those
as different on purpose. For the same reason, only `report` and `return -options` read $opts: it
holds the INNER entry of the error stack.
"""

from tests.programs.grammar import (COROUTINES, IN_COROUTINE, IN_LIFECYCLE, IN_LOOP, IN_METHOD,
                                    IN_PROCEDURE, TRACES, Grammar, Kind, Shape)

NEW_FRAME = IN_LOOP | IN_METHOD | IN_COROUTINE


def add_shapes(g: Grammar) -> None:
    g.shapes.update(
        block=Shape((1, 1, 1, 2, 2, 3)),
        loop=Shape((1, 1, 2, 2, 3), sets=IN_LOOP),
        risky=Shape((0, 1, 1, 2), last=("outcome",)),
        script=Shape((1, 1, 2), clears=NEW_FRAME),
        valued=Shape((0, 1, 1), last=("result",)),
        body=Shape((1, 2, 2, 3, 4), ("fuel", "locals"), ("result",), IN_PROCEDURE, NEW_FRAME),
        small_body=Shape((0, 1, 1, 2), ("fuel", "locals"), ("result",), IN_PROCEDURE, NEW_FRAME),
    )


def add_names(g: Grammar) -> None:
    g.names("digit", "0 1 1 2 2 3 5")
    g.names("index", "0 1 2")
    g.names("scalar", "a b c")
    g.names("var", "a a a b b b c c c r(1) r(2) r($a) ::a ::b ::r(1)")
    g.names("any_var", "a b c a b c s l d r r(1) r(9) u ::a ::r")
    g.names("local", "a b c s u e")
    g.names("key", "a a b b c 1")
    g.names("proc", "p q f")
    g.names("level", "1 1 1 0 #0")
    g.names("code", "ok error error return break continue 5")
    g.names("operator", "+ + + - - & | ^ % / < > == != eq ne && || && ||")
    g.names("comparison", "< > <= >= == != eq ne")
    # The functions min and max are left out. tclsh writes them in Tcl, so they add to errorInfo.
    g.names("function", "abs abs int wide entier bool round")
    g.declare(Kind.NAME, "parameters")
    g.add("parameters", [(3, "{a {b 2} args}"), (2, "{{a 1} {b 2}}"), (1, "{a args}")])


def add_values(g: Grammar) -> None:
    g.add("int", [
        (22, "<digit>"), (30, "$<scalar>"), (3, "$r(1)"), (2, "$::a"), (2, "[set <var>]"),
        (4, "[incr <var>]"), (3, "[set <var> <int>]"), (8, "[expr {<expr>}]"),
        (1, "[expr <int> + <int>]"), (4, "[log <int>]"), (5, "[<call>]"), (1, "[llength $l]"),
        (1, "[lindex $l 0]"), (1, "[dict get $d a]"), (1, "[dict size $d]"),
        (1, "[info exists <any_var>]"), (1, "[info level]"), (1, "[string length <word>]"),
        (1, "[catch {<risky>}]"), (1, "[<valued>]"), (1, "[if {<test>} {<valued>} {<valued>}]"),
    ])
    g.add("word", [
        (24, "<int>"), (3, "$s"), (2, "$l"), (2, "$d"), (2, "{x y}"), (1, "{}"), (1, "0x10"),
        (1, "1.5"), (2, '"<int>-<int>"'), (2, "[list <word> <short>]"), (1, "[array get r]"),
        (1, "[list {*}$l <short>]"), (1, "[lindex $l <int>]"), (1, "[subst {<int>:<int>}]"),
        (1, "[subst {<digit>[<risky>]<digit>}]"), (1, "[lrange $l 1 end]"), (3, "[<statement>]"),
    ])
    g.add("short", [(6, "<digit>"), (1, "x"), (3, "[string range <word> 0 3]")])
    g.add("expr", [
        (20, "<int>"), (10, "<int> <operator> <int>"), (4, "<int> + <int> * <digit>"),
        (4, "(<expr>) <operator> (<expr>)"), (2, "<test> ? <expr> : <expr>"), (1, "-<int>"),
        (1, "!<int>"), (4, "<function>(<expr>)"), (1, "<int> in $l"), (1, "<word> + <int>"),
        (1, "$<Scalar> <operator> [incr <Scalar>]"), (1, "$<Scalar> + [set <Scalar> <int>] * 2"),
        (1, "$<local> <operator> <int> / <int>"), (1, "int(<int> * 0.5 + <int> * 1.5)"),
    ])
    g.add("test", [
        (8, "<int> <comparison> <int>"), (5, "<expr>"), (2, "1"), (1, "0"), (1, "!<word>"),
        (2, "<test> && <test>"), (2, "<test> || <test>"), (1, "[info exists <any_var>]"),
        (1, "<word> eq <word>"),
    ])
    g.add("list", [(3, "$l"), (3, "{1 2 3}"), (2, "[list <int> <int>]"), (1, "$d"), (1, "{}")])


def add_variables(g: Grammar) -> None:
    g.add("statement", [
        (10, "set <var> <int>"), (6, "set s <word>"), (7, "incr <var>"), (3, "incr <var> <int>"),
        (3, "append s <short>"), (1, "append <any_var> <digit> <short>"), (1, "set u <int>"),
        (1, "lappend l <digit> <short>"), (1, "lappend <any_var> <digit> <digit>"),
        (2, "lset l <index> <short>"), (1, "set l [lreplace $l 0 0 <short>]"),
        (2, "lassign <list> <var> <var>"), (1, "set [lindex {a b c} <index>] <int>"),
        (1, "set r(<int>) <int>"), (2, "unset <any_var>"), (1, "unset -nocomplain u <any_var>"),
        (1, "unset <Var>; set <Var> <int>"),
        # An inlined `array set` makes the array before it evaluates the list.
        (1, "set k <int>; array set r [list <digit> $k]"),
        (1, "array unset r <digit>"),
        (2, "dict set d <key> <short>"), (2, "dict incr d <key> <int>"),
        (1, "dict unset d <key>"), (1, "dict lappend d c <short>"),
        (1, "dict append d <key> <digit>"), (3, "<copy>dict with <bound> {<block>}"),
        (3, "<copy>dict update <bound> <key> <scalar> <key> <local> {<block>}"),
        (3, "upvar 0 <any_var> e; log [set e <int>]"), (1, "upvar #0 <any_var> g"),
        # If the link fails, tclsh keeps an entry for its target, and that changes the errorCode of
        # a later read. So nothing else reads w.
        (1, "upvar #0 w <local>"),
        (2, "upvar 0 <var> e; upvar 0 e g; log [incr g] $e"),
    ])
    # For a scalar, tclsh's message depends on whether it has since recompiled the running code.
    g.add("statement", [(1, "if {[is_settled]} {array set <any_var> {1 4}}")])
    # tclsh uses freed memory if a trace changes a dictionary while `dict with` or `dict update`
    # writes it back, or fails then. So a program with traces binds a copy, which has none.
    g.names("bound", "d", excludes=TRACES)
    g.names("bound", "t", TRACES)
    g.declare(Kind.NAME, "copy")
    g.add("copy", [(1, "")], excludes=TRACES)
    g.add("copy", [(1, "set t $d; ")], TRACES)
    # Where tclsh has compiled `lappend` of one element, it skips read traces. We always fire them.
    g.add("statement", [(4, "lappend l <short>")], excludes=TRACES)
    g.add("statement", [
        (3, "upvar <level> <var> e; log [incr e]"), (1, "upvar 1 <any_var> e; unset e"),
        (1, "upvar 1 e g; set g <int>"), (1, "variable e <int>"),
        (1, "if {![info exists <Local>]} {global <Local>}"), (1, "set w 1; global w"),
        (3, "log [info locals]"), (2, "log [info level] [info level 0]"),
    ], IN_PROCEDURE)
    g.add("statement", [
        (12, "log <word>"), (6, "log $a $b $c"), (2, "log $s $l $d"), (2, "log [array get r]"),
        (1, "log <word> {*}<list> <word>"), (1, "log [info exists <any_var>] [array exists r]"),
        (1, "log [namespace current] [info level]"),
    ])
    g.add("globals", [(1, "set a 1; set b 2; set c 3; set s x; set l {1 2 3}; set d {a 1 b 2}")])
    g.add("global_array", [(1, "array set r {1 1 2 2}")])
    g.add("locals", [(1, "<local_b>; <local_c>; <local_s>; <local_l>; <local_d>; <local_r>")])
    # When tclsh's `incr` creates b, it leaves the failed read's message as a stale result.
    g.add("local_b", [(1, "incr b; clear")])
    g.add("local_c", [(5, "set c <digit>"), (1, "global c"), (2, "upvar 1 <scalar> c"),
                      (1, "upvar 1 r(1) c"), (1, "variable c 3"), (1, "upvar 0 a c")])
    g.add("local_s", [(4, "set s y"), (1, "global s")])
    g.add("local_l", [(4, "set l {4 5 6}"), (1, "upvar 1 l l")])
    g.add("local_d", [(4, "set d {a 3 b 4}"), (1, "global d")])
    g.add("local_r", [(3, "array set r {1 3 2 4}"), (1, "set r(1) 0"), (1, "upvar 1 r r")])


def add_control(g: Grammar) -> None:
    g.add("statement", [
        (7, "if {<test>} {<block>}"), (4, "if {<test>} {<block>} else {<block>}"),
        (1, "if {<test>} then {<block>} elseif {<test>} {<block>} else {<block>}"),
        (4, "for {set <Counter> 0} {$<Counter> < 3} {incr <Counter>} {<loop>}"),
        (1, "for {set <Counter> 0} {[incr <Counter>] < 3} {<block>} {<loop>}"),
        (3, "set <Counter> 0; while {[incr <Counter>] < 4 && (<test>)} {<loop>}"),
        (1, "set <Counter> 0; while 1 {if {[incr <Counter>] > 2} break; <loop>}"),
        (4, "foreach <scalar> {1 2 3} {<loop>}"), (1, "foreach <var> [lrange $l 0 2] {<loop>}"),
        (1, "foreach {a k} {1 2 3} <scalar> {4 5} {<loop>}"),
        (2, "log [lmap <scalar> {1 2} {<loop>}]"), (2, "dict for {k <scalar>} $d {<loop>}"),
        # After a `break`, tclsh's result depends on whether it has recompiled the running code.
        (2, "if {[is_settled]} {log [dict map {k <scalar>} {a 1 b 2} {<loop>}]}"),
        (2, "switch -- <int> {1 {<block>} 2 - 3 {<block>} default {<block>}}"),
        (1, "switch -glob -- <word> {1* {<block>} ? {<block>}}"),
        (1, "switch -regexp -matchvar k -- <word> {{^(\\d)$} {<block>} default {<block>}}"),
        (1, "switch <int> 1 {<block>} default {<block>}"),
        (3, "eval {<block>}"), (1, "eval [list set <var> <int>]"), (1, "eval log <int> {$a}"),
        (1, "uplevel <own_level> {<block>}"),
    ])
    g.add("statement", [
        # When tclsh refuses a `yieldto`, it still makes the call later. If the comparison ends with
        # a code such as `break`, tclsh starts an errorInfo, which a later error would continue.
        (1, "report [catch {lsort -command {apply {{a b} {<small_body>}}} {2 1}} msg opts] "
            "$msg $opts"),
        # We allow `yield` inside these two, and tclsh does not.
        (1, "time {<block>} 2; log timed"),
        (1, "log [dict filter {a 1 b 2} script {k <scalar>} {<valued>}]"),
    ], excludes=COROUTINES)
    g.names("own_level", "0 #0")
    # A computed command name or body keeps both compilers from inlining the command.
    g.add("statement", [
        (1, "set code {<block>}; if {<test>} $code"),
        (1, "set code {<loop>}; foreach <scalar> {1 2} $code"),
        (1, "set code {<loop>}; for {set <Counter> 0} {$<Counter> < 2} {incr <Counter>} $code"),
        (1, "set code {<risky>}; report [catch $code msg opts] $msg $opts"),
        (1, "set code {<risky>}; try $code on error msg {log $msg} finally {<block>}"),
        (1, "set code {<block>}; <copy>dict with <bound> $code"),
        (1, "set code {<expr>}; log [expr $code]"),
        (1, "set cmd if; $cmd {<test>} {<block>} else {<block>}"),
        (1, "set cmd while; set <Counter> 0; $cmd {[incr <Counter>] < 3} {<loop>}"),
        (1, "set cmd lmap; log [$cmd <scalar> {1 2} {<loop>}]"),
        (1, "set cmd switch; $cmd -- <int> {1 {<block>} default {<block>}}"),
        (1, "set cmd try; $cmd {<risky>} <handler>"),
        (1, "set cmd dict; $cmd for {k <scalar>} {a 1 b 2} {<loop>}"),
        (1, "set cmd dict; <copy>$cmd update <bound> a <scalar> {<block>}"),
        (1, "set cmd set; $cmd <var> <int>"),
        # tclsh expands a literal as it parses, so a later word could not redefine this `incr`.
        (1, "{*}{incr <scalar> 2}; log <int>"),
    ])
    g.add("statement", [(12, "if {<test>} break"), (12, "if {<test>} continue"),
                        (2, "<jump>")], IN_LOOP)
    # In code that it has recompiled, tclsh leaves the earlier words on its stack, and goes astray.
    g.add("statement", [(2, "log <int> [if {(<test>) && [is_settled]} <jump>]")], IN_LOOP)
    g.names("jump", "break continue")


def add_exceptions(g: Grammar) -> None:
    g.add("statement", [
        (7, "report [catch {<risky>} msg opts] $msg $opts"), (2, "catch {<risky>}"),
        # In tclsh, the result of an inlined `break` or `tailcall` can be a stale message.
        (2, "if {[log [catch {<risky>} s]] in {2 3 4}} {set s {}}; log $s"),
        (1, "if {[catch {<risky>}] == 1} {log_error $::errorCode $::errorInfo}"),
        (1, "catch {<risky>} msg opts; <block>; return -options $opts $msg"),
        (5, "try {<risky>} <handler>"), (2, "try {<risky>} <handler> <handler>"),
        (3, "try {<block>} finally {<block>}"), (2, "try {<risky>} <handler> finally {<block>}"),
        (1, "try {<block>}"), (1, "if {<test>} {<failure>}"),
    ])
    # If a trace on the variable of a handler fails, tclsh reads its name from freed memory.
    g.names("caught", "s", excludes=TRACES)
    g.names("caught", "msg", TRACES)
    g.declare(Kind.NAME, "handler")
    g.add("handler", [
        (4, "on error {msg opts} {report 1 $msg $opts}"), (3, "on error <caught> {<block>}"),
        (1, "on error {} {<risky>}"), (2, "on <code> {} {<block>}"),
        # After "-", tclsh sets the variables of one clause if it inlines `try`, else the other's.
        (1, "on break {} - on error {} {log handled}"), (1, "trap {APP} msg {<block>}"),
        (1, "trap {} {msg opts} {return -options $opts $msg}"),
        (1, "trap {TCL} {msg opts} {report 1 $msg $opts}"),
    ])
    g.add("outcome", [(6, "<failure>"), (3, "<call>"), (2, "<statement>"), (2, "<exit>")])
    g.add("failure", [
        (4, "error <word>"), (1, "error boom {given info} {APP GIVEN}"), (1, "nosuch <int>"),
        (3, "throw {APP E<digit>} <word>"), (2, "expr {<int> / 0}"), (1, "expr {<int> + {x}}"),
        (1, "log $u"), (1, "incr l"), (1, "set r <int>"), (1, "set a(1) <int>"),
        (1, "dict get $d none"), (1, "lindex $l x"), (1, "<proc> 1 2 3"), (1, "set"),
        (1, "expr {<int> +}"), (1, "if {$s} {}"), (1, 'eval {log 1; log "x}'),
    ])
    g.add("exit", [
        (3, "return <int>"), (3, "return -code <code> <int>"), (1, "<jump>"),
        (2, "return -level <return_level> -code <code> <int>"), (1, "return -level 2 <int>"),
        (1, "return -code error -errorcode {APP R} -errorinfo given <int>"),
        (1, "return -extra <int> <int>"),
    ])
    # A constructor or destructor is not a command, so tclsh puts off its tail call until the
    # command that ran it has ended.
    g.add("exit", [(1, "tailcall <call>")], excludes=IN_LIFECYCLE)
    g.names("return_level", "0 0 1 2")


def add_procedures(g: Grammar) -> None:
    g.add("fuel", [(1, "if {[incr ::calls] > 8} {return 0}")])
    g.add("definition", [(1, "proc <proc> <parameters> {<body>}")])
    for name in "pqf":
        g.add(f"define_{name}", [(1, f"proc {name} <parameters> {{<body>}}")])
    g.add("call", [
        (10, "<proc> <int>"), (5, "<proc> <int> <int>"), (1, "<proc> {*}[list <int> 1]"),
        (1, "::<proc> <int>"), (1, "[lindex {p q f} <index>] <int>"),
    ])
    g.add("statement", [
        (8, "<call>"), (6, "log [<call>]"), (3, "set <var> [<call>]"),
        (3, "log [apply {<parameters> {<small_body>}} <int>]"),
        (1, "set code {<parameters> {<small_body>}}; apply $code <int>"),
    ])
    g.add("statement", [
        (4, "if {<test>} {return <int>}"), (2, "if {<test>} {<exit>}"),
        (3, "uplevel 1 {<script>}"), (1, "uplevel 1 [list <proc> <int>]"),
        (2, "if {$a > 0} {log [<proc> [expr {$a - 1}]]}"),
    ], IN_PROCEDURE)
    g.add("result", [(5, "expr {<expr>}"), (3, "set <var>"), (1, "incr <var>"), (1, "<call>")])
    g.add("result", [(6, "return <int>"), (1, "<exit>")], IN_PROCEDURE)
    g.add("result", [(2, "tailcall <call>")], IN_PROCEDURE, IN_LIFECYCLE)
    step = "set calls 0; report [catch {<action>} msg opts] $msg $opts"
    g.add("step", [(1, f"settled; {step}")], excludes=COROUTINES)
    # A suspended coroutine may still be running code that an earlier step made tclsh recompile.
    g.add("step", [(1, step)], COROUTINES)
    g.add("action", [(4, "<call>"), (3, "<block>")])
    g.add("summary", [
        (1, "foreach k {a b c s l d u} {log $k [catch {set $k} msg] $msg}; log [array get r]"),
    ])


def add_idioms(g: Grammar) -> None:
    """Adds the forms that our compiler treats specially, though tclsh's does not."""
    g.declare(Kind.NAME, "operand")
    g.add("operand", [(6, "<int>"), (3, "-<digit>"), (1, "{1 + 2}"), (1, "{$a}"), (1, "{ 7 }")] + [
        (1, text) for text in "0x10 -0x10 010 08 1.5 -2.5 1e3 Inf x true {} <wide>".split()])
    g.names("wide", "0x7fffffffffffffff -9223372036854775808 4611686018427387904 0xffffffff "
            "6364136223846793005 0x13000000000000001 -1 33")
    g.names("arithmetic", "+ + - - * * / % < == & && ||")
    g.names("wrapping", "+ - * * ^ |")
    g.add("statement", [
        (3, "set s <operand>; set u <operand>; log [expr $s <arithmetic> $u]"),
        (1, "set s <operand>; log [expr -$s ** 2] [expr $a-$s]"),
        (1, 'set s <operand>; log [expr "$s <arithmetic> <int> * $s"]'),
        (2, "set s <wide>; log [expr {($s <wrapping> <wide> <wrapping> <int>) & 0xffffffff}]"),
        (1, "set s <operand>; log [expr {(($s << 40) <wrapping> $s * <wide>) & 0xffffffff}]"),
        (1, "eval set <scalar> <int>"), (1, "eval log $l $s <word>"), (1, "eval <proc> $a"),
        (1, 'eval "incr <scalar> $a; log <int>"'), (1, 'set code "<proc> $a"; eval $code <int>'),
        (1, "uplevel <own_level> incr <scalar> <int>"),
        (1, "foreach k [set u [list a 1 b <int>]] {log $k [dict size $u]; <loop>}"),
        (1, "foreach k [set u [list 1 2 <int>]] {log $k [string index $u 2]; append u 0; <loop>}"),
        (1, "foreach {k <scalar>} $d {dict set d $k <digit>; <loop>}"),
        (1, "<copy>foreach k {1 2} {dict with <bound> {incr a; <leave>}}; log $<bound>"),
        (1, "<copy>foreach k {1 2} {dict update <bound> a u {incr u; <leave>}}; log $<bound>"),
        (1, "if {[is_settled]} {log [dict map {k u} $d {if {$k eq {b}} {<leave>}; set u}]}"),
    ])
    g.add("leave", [(2, "<jump>"), (1, "<exit>"), (1, "<failure>")])
    g.add("statement", [
        (1, "uplevel 1 set <scalar> <int>"), (1, 'uplevel 1 "<proc> $a"'),
        (1, "uplevel log $l {$a}"), (1, "variable e <int> g <digit>; log $e $g"),
        (1, "variable [namespace current]::e; log [incr e]"),
        (1, "set k ::; variable ${k}e <int> g; log $e"),
        (1, "upvar <level> <var> e <any_var> g; log [incr e] [info exists g]"),
        (1, "namespace upvar :: <scalar> e <any_var> g w <local>; log [incr e]"),
    ], IN_PROCEDURE)


def add_rules(g: Grammar) -> None:
    g.declare(Kind.WORD, "int word short list")
    g.declare(Kind.EXPRESSION, "expr test")
    g.declare(Kind.NAME, "call")
    g.declare(Kind.STATEMENT, """statement outcome failure exit leave result fuel definition
        define_p define_q define_f step action summary globals global_array locals local_b local_c
        local_s local_l local_d local_r""")
    add_shapes(g)
    add_names(g)
    add_values(g)
    add_variables(g)
    add_control(g)
    add_exceptions(g)
    add_procedures(g)
    add_idioms(g)
