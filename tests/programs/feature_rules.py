"""Rules for the features that only some programs have.

A feature adds statements and forms of <call>. Most also have a table named setup_*, which the
generator puts near the top of the program. core_rules.py says what every rule must keep to.
"""

from tests.programs.core_rules import NEW_FRAME
from tests.programs.grammar import (COROUTINES, IN_COROUTINE, IN_LIFECYCLE, IN_METHOD,
                                    IN_PROCEDURE, NAMESPACES, OBJECTS, RECURSION, REDEFINITION,
                                    ROOM, TRACES, Grammar, Kind, Shape)


def add_namespaces(g: Grammar) -> None:
    g.declare(Kind.STATEMENT, "setup_namespaces namespace_procedure ensemble")
    g.add("setup_namespaces", [(1, """namespace eval n {
  variable a 7 v 8; namespace export *
  <namespace_procedure>
  <ensemble>
}
interp alias {} short {} <target>""")])
    g.add("namespace_procedure", [(1, "proc g <parameters> {<body>}")])
    g.add("ensemble", [
        (2, "namespace ensemble create"),
        (1, "namespace ensemble create -map {g g go {::p 1}}"),
        (1, "namespace ensemble create -subcommands g -prefixes 0"),
    ])
    g.declare(Kind.NAME, "target")
    g.add("target", [(2, "<proc>"), (1, "<proc> 1"), (1, "n::g"), (1, "n g"), (1, "incr c")])
    g.names("var", "::n::v", NAMESPACES)
    g.add("call", [(4, "::n::g <int>"), (5, "n g <int>"), (4, "short <int>"),
                   (1, "namespace inscope ::n g <int>")], NAMESPACES)
    # tclsh forgets the words of a forwarded call if it folds a constant while it compiles the
    # procedure. So the call that fails comes second.
    g.add("failure", [(1, "n none"), (1, "catch {n g}; n g"),
                      (1, "catch {short 1 2 3}; short 1 2 3")], NAMESPACES)
    g.add("statement", [
        (8, "namespace eval ::n {<script>}"), (1, "namespace eval inner {<script>}"),
        (2, "log [apply {<parameters> {<small_body>} ::n} <int>]"),
        (2, "eval [namespace code {<script>}]"), (2, "namespace upvar ::n v e; log [incr e]"),
        (2, "variable v; log [incr v]"),
        # If the current namespace is being deleted, tclsh imports into a new one of that name.
        (2, "if {[namespace exists [namespace current]]} {namespace import -force ::n::g}; "
            "log [g <int>]"),
        (1, "namespace forget ::n::g"), (1, "recompiling; namespace path ::n; log [g <int>]"),
        (1, "log [namespace which g] [namespace which -variable v] [namespace origin <proc>]"),
        (1, "if {<test>} {namespace delete ::n}"), (1, "interp alias {} short {} <target>"),
        (1, "namespace ensemble configure ::n -map {g ::<proc>}"),
        (1, "interp alias {} run {} eval; run {<block>}"),
        (1, "namespace ensemble create -command ::do -map {it ::if}; do it {<test>} {<block>}"),
        # The handler ignores its namespace, which differs on purpose for an alias's target.
        (1, "proc ::unknown args {log unknown [lindex $args 0]; return 1}"),
        (1, "namespace unknown {log missing}; nosuch <int>"),
    ], NAMESPACES)


def add_traces(g: Grammar) -> None:
    g.shapes["callback"] = Shape((0, 1, 1), ("fuel", "callback_locals"),
                                 ("callback_effect", "callback_end"), IN_PROCEDURE, NEW_FRAME)
    g.declare(Kind.STATEMENT, "setup_traces callback_locals callback_effect callback_end")
    g.declare(Kind.STATEMENT, "variable_trace")
    g.declare(Kind.NAME, "operations variable_callback")
    g.add("callback_locals", [(1, "count_callback 1 $args; upvar 1 a a b b c c s s l l d d r r")])
    g.add("callback_end", [(1, "count_callback -1 $args")])
    g.add("callback_effect", [(4, "set <var> <int>"), (2, "incr <var>"), (1, "unset <any_var>"),
                              (1, "<failure>"), (2, "log [info level] [lindex $args end]")])
    g.add("setup_traces", [(1, "proc watch args {<callback>}\n<variable_trace>")])
    g.add("operations", [(3, "read"), (3, "write"), (1, "unset"), (2, "{read write unset}"),
                         (1, "{array write}")])
    g.add("variable_callback", [(4, "log"), (4, "watch"), (1, "{set <scalar> <digit>;#}")])
    g.add("variable_trace", [(1, "trace add variable <any_var> <operations> <variable_callback>")])
    g.names("execution", "enter leave")
    g.names("traced_builtin", "set incr expr if foreach llength catch try append")
    g.add("statement", [
        (22, "<variable_trace>"), (2, "log [trace info variable <any_var>]"),
        (3, "trace remove variable <any_var> <operations> <variable_callback>"),
        (3, "trace add execution <proc> {enter leave} log"),
        (2, "trace add execution <proc> <execution> watch"),
        (1, "trace remove execution <proc> {enter leave} log"),
        (1, "trace add command <proc> {rename delete} log"),
        (1, "trace add command <proc> {rename delete} watch"),
        # A step trace makes tclsh recompile. It ends early if a nested call at the same level has
        # the same text as the first, so only this call is traced, and no other has its text. It
        # never ends if an enter trace fails.
        (1, "if {[trace info execution <Proc>] eq {}} {"
            "recompiling; trace add execution <Proc> <Execution>step brief; "
            "try {<Proc> [set k <int>]} finally "
            "{trace remove execution <Proc> <Execution>step brief}}"),
        (1, "recompiling; trace add execution <traced_builtin> <execution> brief"),
        (1, "rename <Proc> old; rename old <Proc>"),
    ], TRACES)


def add_redefinition(g: Grammar) -> None:
    # The wrapper of a built-in keeps its meaning, so loops and <fuel> still work.
    g.names("wrapped", """set incr if while for foreach expr catch try switch append lappend
        llength lindex dict lassign eval string info""")
    # The methods of tclsh's oo::Slot are written in Tcl, and would call these wrappers.
    g.names("wrapped", "list uplevel", excludes=OBJECTS)
    # No loop's end depends on these commands, so they can change their meaning or vanish.
    g.names("replaced", "append llength lindex lassign lset lrange expr switch lmap subst")
    g.declare(Kind.STATEMENT, "redefinition")
    g.add("redefinition", [
        (3, "rename <Proc> {}; proc <Proc> {a args} {log new <Proc>; return <digit>}"),
        (1, "rename <Proc> old; rename old <Proc>"), (1, "rename <proc> {}"),
        (1, "rename p old; rename q p; rename old q"),
    ])
    g.add("redefinition", [(weight, f"recompiling; {change}") for weight, change in [
        (6, "if {[namespace which ::_<Wrapped>] eq {}} {rename ::<Wrapped> ::_<Wrapped>; "
            "proc ::<Wrapped> args {log in <Wrapped>; tailcall ::_<Wrapped> {*}$args}}"),
        (2, "proc ::<Replaced> args {log new <Replaced>; return <digit>}"),
        (1, "proc <Replaced> args {log shadow <Replaced>; return <digit>}"),
        (1, "rename <replaced> {}"), (1, "rename <Replaced> old; rename old <Replaced>"),
        (4, "proc ::tcl::mathfunc::<function> x {log function $x; return <digit>}"),
        (1, "rename ::tcl::mathfunc::<function> {}"),
        (1, "namespace eval tcl::mathfunc {proc <function> x {return 9}}"),
        (1, "proc ::tcl::dict::<dict_subcommand> args {return <digit>}"),
        (1, "proc ::tcl::string::length args {return <digit>}"),
    ]])
    g.names("dict_subcommand", "get size incr set")
    g.add("statement", [(24, "<redefinition>")], REDEFINITION)
    g.add("statement", [(6, "<definition>"), (2, "proc ::tcl::mathfunc::abs a {<small_body>}")],
          REDEFINITION | ROOM)
    g.add("int", [(3, "[<redefinition>; log <digit>]")], REDEFINITION)


def add_coroutines(g: Grammar) -> None:
    g.shapes["generator"] = Shape((1, 2, 3), ("fuel", "locals", "pause"), ("result",),
                                  IN_PROCEDURE | IN_COROUTINE, NEW_FRAME)
    g.declare(Kind.STATEMENT, "setup_coroutines start pause resume drain")
    g.names("coroutine", "::co ::co ::other")
    g.add("setup_coroutines", [(1, "proc gen <parameters> {<generator>}")])
    g.add("pause", [
        (8, "yield <int>"), (6, "set <var> [yield <int>]"),
        (2, "if {[outside_callbacks]} {log [yieldto log <int>]}"),
        (1, "if {[outside_callbacks]} {log [yieldto <call>]}"),
        (1, "if {[outside_callbacks]} {yieldto return -level 0 -code <code> <int>}"),
    ])
    g.add("start", [(5, "log [coroutine <coroutine> gen <int>]"),
                    (2, "log [coroutine <coroutine> <call>]")])
    g.add("start", [(1, "coroutine <coroutine> apply {<parameters> {<generator>}} <int>")], ROOM)
    g.add("resume", [(1, "if {[namespace which <Coroutine>] ne {}} {log [<Coroutine> <int>]}")])
    g.add("drain", [(1, "foreach k {1 2 3 4 5} {if {[namespace which ::co] ne {}} {log [co $k]}}")])
    g.add("action", [(8, "<start>; <drain>"), (2, "<start>; <block>"), (2, "<drain>")], COROUTINES)
    g.add("statement", [
        (3, "<start>"), (8, "<resume>"), (1, "log [info coroutine]"),
        (2, "if {[namespace which <Coroutine>] ne {}} {rename <Coroutine> {}}"),
    ], COROUTINES)
    g.add("statement", [(20, "if {[info coroutine] ne {}} {<pause>}")], COROUTINES | IN_PROCEDURE)
    g.add("statement", [(90, "<pause>"), (1, "rename [info coroutine] {}")], IN_COROUTINE)
    g.add("statement", [
        (3, "package forget k; package ifneeded k 1 "
            "{catch {<script>}; log [yield 1]; package provide k 1}; log [package require k]"),
        (3, "proc ::unknown args {yield [lindex $args 0]}; log [nosuch <int>]"),
    ], IN_COROUTINE)
    g.add("int", [(12, "[yield <digit>]")], IN_COROUTINE)
    g.add("failure", [(1, "yield"), (1, "co 1 2"),
                      (1, "lsort -command {apply {{a b} yield}} {2 1}")], COROUTINES)


def add_objects(g: Grammar) -> None:
    # Every object is given a name, since automatic names differ on purpose.
    g.shapes["method"] = Shape((0, 1, 1, 2), ("fuel", "locals"), ("method_result",),
                               IN_PROCEDURE | IN_METHOD, NEW_FRAME)
    g.shapes["lifecycle"] = g.shapes["method"]._replace(
        sets=IN_PROCEDURE | IN_METHOD | IN_LIFECYCLE)
    g.declare(Kind.STATEMENT, "setup_objects class_part base_part slot method_result")
    g.names("object", "::x ::y ::y")
    g.names("class", "A B M")
    g.names("message", "m m k")
    g.add("setup_objects", [(1, """oo::class create A {
  method m <parameters> {<method>}
  method k {a args} {my variable v; incr v $a}
  method Filter args {log filter [self target]; next {*}$args}
  <base_part>
}
oo::class create B {superclass -set A; method <message> <parameters> {<method>}}
oo::class create M {method <message> args {log mixin [self]; next {*}$args}}
A create x; B create y
<slot>""")])
    g.add("base_part", [
        (2, "constructor {{a 1}} {<lifecycle>}"), (2, "destructor {set a 1; <lifecycle>}"),
        (1, "method unknown {name {a 1} args} {<method>}"), (1, "forward k <proc>"),
        (1, "forward k my m"), (2, "variable -set v u"),
    ])
    g.add("class_part", [
        (5, "method <message> <parameters> {<method>}"), (1, "forward k <proc>"),
        (1, "deletemethod <message>"), (1, "renamemethod k j"), (1, "unexport <message>"),
        (1, "export <message>"),
    ])
    # In tclsh, the methods of oo::Slot are written in Tcl, and add lines to errorInfo. So a
    # change to a slot logs only its message. It names the operation, since the default one runs
    # commands that a program can trace or redefine.
    g.add("slot", [(weight, f"log [catch {{{change}}} msg] $msg") for weight, change in [
        (2, "oo::define B mixin -set M"), (2, "oo::objdefine <object> mixin -set M"),
        (2, "oo::define A filter -set Filter"), (1, "oo::objdefine <object> filter -set Filter"),
        (1, "oo::define <class> filter -set"), (1, "oo::define B mixin -set"),
        (1, "oo::define B superclass -set M A"),
    ]])
    g.add("method_result", [
        (4, "<result>"), (4, "if {[self next] ne {}} {next <int>} else {return <int>}"),
        (1, "next <int>"),
    ])
    g.add("method_result", [(1, "tailcall my k <int>")], excludes=IN_LIFECYCLE)
    g.add("call", [(20, "<object> <message> <int>"), (2, "[lindex {::x ::y} 1] m <int>")], OBJECTS)
    g.add("call", [(16, "my <message> <int>"), (4, "[self] <message> <int>"), (3, "next <int>"),
                   (1, "nextto A <int>")], IN_METHOD)
    g.add("failure", [(1, "<object> none"), (1, "<object> m"), (1, "A create ::x")], OBJECTS)
    g.add("statement", [
        (4, "oo::define <class> {<class_part>}"), (2, "oo::objdefine <object> <class_part>"),
    ], OBJECTS | ROOM)
    g.add("statement", [
        (2, "<Object> destroy; B create <Object>"), (1, "if {<test>} {<class> destroy}"),
        (1, "oo::objdefine <object> class <class>"), (1, "log [info object call <object> m]"),
        (1, "oo::objdefine <Object> export eval; <Object> eval {<script>}"),
    ], OBJECTS)
    # Objects of one class share the code of its methods, until one's namespace differs.
    g.add("statement", [
        (2, "proc [info object namespace <object>]::<proc> args {log own; return <digit>}"),
        (1, "rename [info object namespace <object>]::my {}"),
        (1, "namespace eval [info object namespace <object>] {proc my args {return <digit>}}"),
        (3, "log [::x <Message> 1] [::y <Message> 1]"),
    ], OBJECTS)
    g.add("redefinition", [
        (4, "recompiling; proc [info object namespace <object>]::<replaced> args {return <digit>}"),
    ], OBJECTS)
    # tclsh copies an object with a method that is written in Tcl, so a program could trace or
    # redefine its commands. It also copies the mark that an object's destructor has run, so the
    # copy is given a class that has none.
    g.add("statement", [
        (2, "oo::copy <object> ::z; log [z m <int>]; oo::objdefine z class oo::object; z destroy"),
    ], OBJECTS, excludes=TRACES | REDEFINITION)
    # A step trace would show the commands inside oo::Slot's methods.
    g.add("statement", [(4, "<slot>")], OBJECTS, excludes=TRACES)
    g.add("statement", [
        (14, "log [self] [self class] [self method] [self next]"), (4, "log [self call]"),
        (12, "my variable v; log [incr v]"), (6, "my destroy"), (6, "my eval {<script>}"),
        (14, "if {[self next] ne {}} {log [next <int>]}"), (3, "log [self caller]"),
        (8, "oo::define A method <message> args {log redefined; return <digit>}"),
    ], IN_METHOD)


def add_recursion(g: Grammar) -> None:
    # The procedure `dive` has no <fuel>. It calls itself once, until the limit stops it.
    g.declare(Kind.STATEMENT, "setup_recursion descent")
    g.names("limit", "30 31 32 33 47")
    g.add("setup_recursion", [(1, "proc dive n {\n  set ::depth [incr n]\n  <descent>\n}")])
    g.add("descent", [(12, "dive $n"), (1, "eval [list dive $n]"), (1, "[set cmd dive] $n"),
                      (1, "expr {1 + [dive $n]}"), (1, "uplevel 1 [list dive $n]"),
                      (1, "interp alias {} again {} dive; again $n"),
                      (1, "namespace ensemble create -command ::go -map {on ::dive}; go on $n"),
                      (1, "coroutine deep$n dive $n"),
                      (1, "namespace eval ::deep [list dive $n]")])
    g.add("descent", [(1, form) for form in [
        "if {$n} {<descent>}", "foreach e 1 {<descent>}", "while 1 {<descent>; break}",
        "switch 1 {1 {<descent>}}", "try {<descent>} finally {}", "eval {<descent>}",
        "try {<descent>} on break {} {}", "try {error x} on error {} {<descent>}",
        # Each `catch` has its own variable. tclsh inlines one in a nested script if it happens to
        # know the variables from the procedure's body, and it then takes no level.
        "catch {<descent>} <Counter> opts; return -options $opts $<Counter>", "subst {[<descent>]}",
        "apply {n {<descent>}} $n", "set d {}; dict with d {<descent>}", "uplevel 0 {<descent>}",
        "dict for {k v} {1 1} {<descent>}", "[set cmd if] 1 {<descent>}", "list [<descent>]",
        "[set cmd foreach] e 1 {<descent>}", "lsort -command {apply {{n m} {dive $n}}} [list $n 0]",
        "trace add variable e write {dive $n;#}; set e 1",
    ]])
    g.add("descent", [
        (3, "oo::objdefine ::x method down n {<descent>}; ::x down $n"),
        (1, "oo::objdefine ::x forward ahead dive; ::x ahead $n"),
    ], OBJECTS)
    # With a local for its result, `catch` would take a level or not, depending on whether tclsh
    # had compiled that name elsewhere in the procedure. Code that it has recompiled takes more.
    g.add("action", [(8, """interp recursionlimit {} <limit>
if {[is_settled] && [outside_callbacks]} {
  log [catch {dive 0} ::msg] $::msg $::errorCode $::depth
}
interp recursionlimit {} 200""")], RECURSION)
    g.add("statement", [(3, """interp recursionlimit {} 50
if {[is_settled] && [outside_callbacks]} {log [catch {dive 0} ::msg] $::msg $::depth}
interp recursionlimit {} 200""")], RECURSION)


def add_rules(g: Grammar) -> None:
    add_namespaces(g)
    add_traces(g)
    add_redefinition(g)
    add_coroutines(g)
    add_objects(g)
    add_recursion(g)
