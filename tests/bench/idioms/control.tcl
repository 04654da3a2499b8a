# Calls, code that is built at run time, errors, traces, namespaces, objects,
# coroutines and child interpreters. See harness.tcl.

idiom call_defaults {proc f {a {b 2} args} {expr {$a + $b}}} {incr r [f $i]}
idiom call_expanded {proc f args {llength $args}; set l [words 10]} {incr r [f {*}$l]}
idiom call_prefix {proc f {a b} {expr {$a + $b}}; set p [list f 1]} {incr r [{*}$p $i]}
idiom call_by_name {proc f0 x {set x}; proc f1 x {incr x}} {incr r [f[expr {$i % 2}] $i]}
idiom call_recursive {proc f k {expr {$k ? [f [expr {$k - 1}]] + 1 : 0}}} {incr r [f 20]}
idiom call_tail {proc f k {if {$k} {tailcall f [incr k -1]}; return 1}} {incr r [f 10]}
idiom call_alias {proc f {a b} {set b}; interp alias {} g {} f 1} {incr r [g $i]}
idiom call_unknown {proc ::unknown args {llength $args}} {incr r [missing $i]}
idiom call_returns_list {proc add {l x} {lappend l $x}} {set r [add $r $i]}
idiom call_returns_list_by_k {proc add {l x} {lappend l $x}} {set r [add $r[set r {}] $i]}
idiom define_procs {} {proc f$i x {incr x}; incr r [f$i 1]}
idiom redefine_proc {} {proc f x "expr {\$x + $i}"; incr r [f 1]}
idiom rename_wrapper {proc f {} {return 1}} {rename f g; incr r [g]; rename g f}
idiom info_level {proc f x {lindex [info level 0] 1}} {incr r [f $i]}
idiom info_commands_exact {} {proc f$i {} {}; incr r [llength [info commands f$i]]}
idiom info_commands_glob {} {incr r [llength [info commands lse*]]}
idiom info_procs_exact {} {proc f$i {} {}; incr r [llength [info procs f$i]]}
idiom info_vars_exact {} {set ::v$i 1; incr r [llength [info vars ::v$i]]}
idiom info_body_args {proc f {a b} {list $a $b}} {set r [info args f][info body f]}
idiom info_complete {} {incr r [info complete "if {$i} {puts \[x\]}"]}
idiom info_frame {proc f {} {dict get [info frame -1] type}} {set r [f]}
idiom dynamic_locals {} {set v$i $i; incr r [set v$i]}
idiom global_counter {proc f {} {global g; incr g}} {set r [f]}

idiom eval_list {} {eval [list incr r $i]}
idiom eval_words {set c {incr r}} {eval $c $i}
idiom eval_linsert {set l [words 5]} {set r [eval [linsert $l 0 list $i]]}
idiom eval_same_script {set s {incr r; set x [expr {$r * 2}]}} {eval $s}
idiom eval_new_script {} {eval "set x $i; incr r \$x"}
idiom eval_lappend {} {eval [list lappend r $i]}
idiom eval_large_argument {set l [words $n]} {incr r [eval [list llength $l]]}
idiom uplevel_loop_body {proc repeat {k body} {while {[incr k -1] >= 0} {uplevel 1 $body}}} {repeat 5 {incr r}}
idiom uplevel_list {proc put {name x} {uplevel 1 [list set $name $x]}} {put r $i}
idiom uplevel_global {} {set r [uplevel #0 [list set g $i]]}
idiom apply_literal {} {incr r [apply {x {expr {$x * 2}}} $i]}
idiom apply_closure {} {set f [list apply {{a b} {expr {$a + $b}}} $i]; incr r [{*}$f 1]}
idiom apply_new_body {} {incr r [apply [list x "expr {\$x + $i}"] 1]}
idiom apply_in_namespace {namespace eval ns {variable v 2}} {incr r [apply {{} {variable v; set v} ns}]}
idiom subst_template {set name x} {set r [subst {Dear $name, [expr {$i + 1}] of $n\n}]}
idiom subst_new_template {set name x} {set r [subst -nocommands "item $i: \$name"]}
idiom expr_unbraced {} {set r [expr $r + $i % 7]}
idiom expr_in_variable {set e {$i * 2 + 1}} {incr r [expr $e]}
idiom expr_joined {set l [numbers 10]} {incr r [expr [join $l +]]}
idiom expr_functions {} {set r [expr {round(hypot($i, 3)) + max($i, 5) + int(fmod($i, 3))}]}
idiom expr_own_function {proc tcl::mathfunc::twice x {expr {2 * $x}}} {incr r [expr {twice($i)}]}
idiom if_unbraced {} {set c [expr {$i % 2}]; if $c {incr r}}
idiom if_body_in_variable {set b {incr r}} {if {$i % 2} $b}
idiom switch_built {set cases {0 {incr r} 1 {incr r 2} default {incr r 3}}} {switch [expr {$i % 3}] $cases}
idiom global_code {uplevel #0 [list for {set j 0} "\$j < $n" {incr j} {incr total $j}]; set r $::total} {}

idiom catch_success {} {catch {incr r}}
idiom catch_error {} {incr r [catch {error "bad $i"} message]}
idiom catch_options {} {catch {throw {A B} bad} message options; set r [dict get $options -errorcode]}
idiom catch_missing_variable {} {incr r [catch {set a($i)}]}
idiom catch_arithmetic {} {incr r [catch {expr {$i / 0}}]}
idiom catch_deep {proc f k {if {$k} {f [incr k -1]} else {error bad}}} {incr r [catch {f 10}]}
idiom catch_then_lappend {proc f l {error bad}} {catch {f $r}; lappend r $i}
idiom catch_with_large_word {set l [words $n]; proc f l {error bad}} {incr r [catch {f $l}]}
idiom catch_bad_index {set l [words $n]} {incr r [catch {lset l -1 x}]}
idiom try_finally {} {try {incr r} finally {incr r}}
idiom try_trap {} {try {throw {A B} bad} trap {A C} {} {incr r 2} trap A m {incr r}}
idiom rethrow {proc f {} {catch {error bad} m o; return -options $o $m}} {incr r [catch f]}
idiom return_code {proc f {} {return -code break}} {while 1 {incr r; f}}

idiom trace_write {proc t args {incr ::g}; trace add variable x write t} {set x $i; set r $::g}
idiom trace_read {proc t args {}; set x 1; trace add variable x read t} {incr r $x}
idiom trace_lappend {proc t args {}; trace add variable r write t} {lappend r $i}
idiom trace_dict_set {proc t args {}; set r {}; trace add variable r write t} {dict set r $i x}
idiom trace_array {proc t args {}; trace add variable a write t} {set a($i) 1; incr r}
idiom trace_as_destructor {proc t args {incr ::g}; proc f {} {set x 1; trace add variable x unset t}} {f; set r $::g}
idiom trace_add_remove {proc t args {}} {trace add variable r write t; trace remove variable r write t; incr r}
idiom trace_execution {proc t args {}; proc f x {set x}; trace add execution f {enter leave} t} {incr r [f $i]}
idiom trace_other_command {proc t args {}; proc f {} {}; trace add execution f enter t} {set r [expr {($r + $i) % 1000}]}

idiom namespace_variable {namespace eval ns {variable v 0; proc f {} {variable v; incr v}}} {set r [ns::f]}
idiom namespace_qualified {namespace eval a::b {variable v 0}} {set r [incr ::a::b::v]}
idiom namespace_eval {namespace eval ns {variable v 0}} {set r [namespace eval ns {incr v}]}
idiom namespace_upvar {namespace eval ns {variable v 0}; proc f {} {namespace upvar ::ns v v; incr v}} {set r [f]}
idiom namespace_code {namespace eval ns {proc f x {set x}}; set c [namespace eval ns {namespace code f}]} {incr r [{*}$c $i]}
idiom namespace_ensemble {namespace eval ns {proc f x {set x}; namespace export f; namespace ensemble create}} {incr r [ns f $i]}
idiom namespace_import {namespace eval ns {proc f x {set x}; namespace export f}; namespace import ns::f} {incr r [f $i]}
idiom namespace_path {namespace path ::tcl::mathop} {set r [+ $r [* $i 2]]}
idiom namespace_as_object {} {namespace eval o$i {variable v 1; proc get {} {variable v; set v}}; incr r [o${i}::get]}
idiom namespace_create_delete {} {namespace eval o$i {variable v 1}; namespace delete o$i; incr r}
idiom namespace_names {} {set r [namespace tail ::a::b$i][namespace qualifiers ::a::b][namespace which set]}
idiom package_present {package provide mine 1.2} {set r [package require mine 1]}

idiom method_call {oo::class create C {variable v; method m {} {incr v}}; set o [C new]} {set r [$o m]}
idiom method_my {oo::class create C {method m x {my P $x}; method P x {set x}}; set o [C new]} {incr r [$o m $i]}
idiom method_next {oo::class create B {method m x {set x}}; oo::class create C {superclass B; method m x {next $x}}; set o [C new]} {incr r [$o m $i]}
idiom method_mixin_filter {oo::class create M {method F args {next {*}$args}; filter F}; oo::class create C {mixin M; method m x {set x}}; set o [C new]} {incr r [$o m $i]}
idiom method_forward {oo::class create C {forward m string length}; set o [C new]} {incr r [$o m $i]}
idiom method_unknown {oo::class create C {method unknown args {llength $args}}; set o [C new]} {incr r [$o m$i]}
idiom method_lappend {oo::class create C {variable l; method add x {lappend l $x; return}; method size {} {llength $l}}; set o [C new]} {$o add $i; set r [$o size]}
idiom method_my_variable {oo::class create C {method m {} {my variable v; incr v}}; set o [C new]} {set r [$o m]}
idiom object_create_destroy {oo::class create C {variable v; constructor x {set v $x}; destructor {incr ::g}}} {[C new $i] destroy; set r $::g}
idiom object_many {oo::class create C {method m {} {return 1}}} {incr r [[C new] m]}
idiom object_destroy_oldest {oo::class create C; set l [lmap x [numbers $n] {C new}]} {[lindex $l $i] destroy; incr r}
idiom object_own_method {oo::class create C} {set o [C new]; oo::objdefine $o method m {} {return 1}; incr r [$o m]}
idiom object_is_a {oo::class create C; set o [C new]} {incr r [info object isa typeof $o C]}
idiom object_copy {oo::class create C {variable v; constructor {} {set v 1}}; set o [C new]} {[oo::copy $o] destroy; incr r}

idiom coroutine_generator {coroutine g apply {{} {while 1 {yield [incr k]}}}} {incr r [g]}
idiom coroutine_short {proc f {} {yield 1; return 2}} {incr r [coroutine g f]; incr r [g]}
idiom coroutine_pipeline {
    coroutine g0 apply {{} {while 1 {yield [incr k]}}}
    foreach k {1 2 3} {coroutine g$k apply {from {yield; while 1 {yield [$from]}}} g[expr {$k - 1}]}
} {incr r [g3]}
idiom coroutine_yieldto {coroutine g apply {{} {while 1 {yieldto string cat [incr k]}}}} {incr r [g]}
idiom coroutine_deep {proc f k {if {$k} {f [incr k -1]} else {while 1 {yield 1}}}; coroutine g f 50} {incr r [g]}
idiom event_idle {} {after idle {incr ::g}; update; set r $::g}
idiom event_vwait {} {after 0 {incr ::g}; vwait ::g; set r $::g}
idiom event_cancel {} {after cancel [after 100000 {}]; incr r}

idiom child_eval {interp create c} {set r [c eval {incr x}]}
idiom child_eval_list {interp create -safe c} {set r [c eval [list set x $i]]}
idiom child_alias {interp create -safe c; proc f x {set x}; c alias f f} {incr r [c eval {f 1}]}
idiom child_large_argument {interp create c; set l [words $n]} {incr r [c eval [list llength $l]]}
idiom child_create {} {interp delete [interp create -safe]; incr r}
idiom child_command_limit {
    interp create c; interp limit c commands -value 2000000000
    c eval {proc f {} {for {set j 0} {$j < 20} {incr j} {incr s $j}; set s}}
} {incr r [c eval f]}

idiom helper_defined_each_call {} {
    proc helper a {expr {$a + 1}}
    set r [helper $r]
}
idiom read_trace_begins {} {
    if {$i == 0} {trace add variable ::elsewhere read list}
    set r [expr {($r + $i) % 1000}]
}
idiom objects_among_classes {
    for {set k 0} {$k < 500} {incr k} {oo::class create ::K$k}
} {[K1 new] destroy}
program info_frame_at_depth {
    proc down {depth n} {
        if {$depth} {return [down [incr depth -1] $n]}
        for {set i 0} {$i < $n} {incr i} {incr r [dict size [info frame 0]]}
        expr {$r > 0}
    }
    down 500 $n
}
idiom info_vars_of_one_name {} {
    set v$i 1
    incr r [llength [info vars v$i]]
}
idiom info_complete_growing {set text "proc p {} \{\n"} {
    append text "set a {b c}\n"
    incr r [info complete $text]
}
